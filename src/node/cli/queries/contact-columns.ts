// The columns that describe a point on a surface, which `cast` and `distance` share.
import type { OutputColumn } from '../../../io/tables/table.js';
import type { Contacts, Scene, ScenePart } from '../../index.js';

type Found = Pick<Contacts, 'object' | 'part' | 'primitive' | 'position' | 'normal'>;

const AXES = ['x', 'y', 'z'];

export const vectorColumns = (prefix: string, at: (row: number, axis: number) => number): OutputColumn[] =>
  AXES.map((name, axis) => ({ name: prefix + name, type: 'float64', at: (row) => at(row, axis) }));

/** Where nothing was found, the indices are -1 and the position and the normal are missing. */
export function contactColumns(
  { object, part, primitive, position, normal }: Found,
  { objects }: Scene,
  parts: readonly ScenePart[],
  positionPrefix: string,
): OutputColumn[] {
  return [
    { name: 'object', type: 'int32', at: (row) => object[row] },
    {
      name: 'object_name',
      type: 'text',
      at: (row) => (object[row] < 0 ? '' : (objects[object[row]].name ?? '')),
    },
    { name: 'part', type: 'int32', at: (row) => part[row] },
    { name: 'part_name', type: 'text', at: (row) => (part[row] < 0 ? '' : (parts[part[row]].name ?? '')) },
    { name: 'primitive', type: 'int32', at: (row) => primitive[row] },
    ...vectorColumns(positionPrefix, (row, axis) => (object[row] < 0 ? NaN : position[3 * row + axis])),
    // A normal is computed in f32, so its later digits are noise.
    ...vectorColumns('n', (row, axis) =>
      object[row] < 0 ? NaN : Math.round(1e7 * normal[3 * row + axis]) / 1e7,
    ),
  ];
}
