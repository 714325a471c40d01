// Reads the vertices of a PLY file as points. The file may be a point cloud or a mesh.
import { formatCount, quote } from '../../core/format.js';
import { inBatches, type Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import { meshInFileOrder } from '../meshes/file-order.js';
import { openPly } from '../meshes/ply-data.js';
import { Repairs } from '../repairs.js';
import { POINT_LAYOUT } from './layouts.js';
import { PLAIN_DIALECT, type InputTable } from './table.js';

const AXES = ['x', 'y', 'z'];

export function* readPlyPoints(bytes: Uint8Array, file: string): Coroutine<InputTable> {
  const { header, data } = openPly(bytes, file);
  const table = (values: Float64Array, warnings: string[]): InputTable => ({
    count: values.length / 3,
    values,
    carried: [],
    dialect: PLAIN_DIALECT,
    warnings,
  });
  if (header.elements.some(({ name, count }) => ['face', 'tristrips'].includes(name) && count > 0)) {
    const { positions, indices, warnings } = yield* meshInFileOrder(bytes, file, 'ply');
    return { ...table(positions, warnings), triangles: indices };
  }

  const vertices = header.elements.find(({ name }) => name === 'vertex');
  if (
    !vertices ||
    !AXES.every((axis) => vertices.properties.some((own) => own.name === axis && !own.countType))
  )
    throw fileError(file, 'expected an element "vertex" with the properties x, y and z', 'read-failed');
  if (3 * vertices.count > data.remaining())
    throw fileError(
      file,
      `the header declares ${formatCount(vertices.count)} vertices, but the file is too small for that; it may be cut short`,
      'read-failed',
    );
  const values = new Float64Array(3 * vertices.count);
  for (const element of header.elements.filter(({ properties }) => properties.length > 0)) {
    const { count, properties } = element;
    const axes = properties.map(({ name }) => (element === vertices ? AXES.indexOf(name) : -1));
    yield* inBatches(count, (start, end) => {
      for (let item = start; item < end; item++) {
        data.startItem();
        for (let at = 0; at < properties.length; at++) {
          const { name, type, countType } = properties[at];
          for (let left = countType ? data.read(countType, name) : 1; left > 0; left--) {
            const value = data.read(type, name);
            if (axes[at] >= 0) values[3 * item + axes[at]] = value;
          }
        }
        const fault = element === vertices && POINT_LAYOUT.faultOf(values, 3 * item);
        if (fault) data.fail(`vertex ${item}: ${fault}`);
        data.endItem();
      }
    });
  }
  const repairs = new Repairs(file);
  for (const [name, problem] of data.notFinite)
    repairs.note(`the property ${quote(name)} is not used`, () => problem);
  if (data.hasMore())
    repairs.note('the rest is left out', () => 'the file holds more data than its header declares');
  return table(values, repairs.warnings);
}
