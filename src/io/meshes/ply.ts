// Parses PLY files, in text or in binary.
import { formatProblem } from '../../core/errors.js';
import { formatCount, quote } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import type { Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import { openPly, reserve, type Column, type PlyData } from './ply-data.js';
import type { PlyHeader } from './ply-header.js';
import { linearColors, type Attribute, type Polygons } from './polygons.js';

/** The property names that exporters use for each attribute, in order of preference. */
const ATTRIBUTE_NAMES = {
  positions: [['x', 'y', 'z']],
  normals: [
    ['nx', 'ny', 'nz'],
    ['normal_x', 'normal_y', 'normal_z'],
  ],
  uvs: [
    ['s', 't'],
    ['u', 'v'],
    ['texture_u', 'texture_v'],
    ['texture_s', 'texture_t'],
  ],
  colors: [
    ['red', 'green', 'blue'],
    ['diffuse_red', 'diffuse_green', 'diffuse_blue'],
    ['r', 'g', 'b'],
  ],
};
const CORNER_LISTS = ['vertex_indices', 'vertex_index'];
const BATCH = 8192;

function readItems(data: PlyData, columns: Column[], first: number, end: number): void {
  for (let item = first; item < end; item++) {
    data.startItem();
    for (const column of columns) {
      const { name, type, countType, sizes } = column;
      if (!countType || !sizes) {
        column.values[column.length++] = data.read(type, name);
        continue;
      }
      const size = data.read(countType, name);
      if (!Number.isInteger(size) || size < 0 || size * data.sizeOf(type) > data.remaining())
        data.fail(`expected the length of a list that the file has room for, found ${size}`);
      sizes[item] = size;
      reserve(data, column, size);
      for (let entry = 0; entry < size; entry++) column.values[column.length++] = data.read(type, name);
    }
    data.endItem();
  }
}

function* readElements(
  { elements }: PlyHeader,
  data: PlyData,
  file: string,
): Coroutine<Map<string, Column[]>> {
  // Check the header's counts against the file's size before allocating anything.
  const total = data.remaining();
  let minBytes = 0;
  for (const { name, count, properties } of elements) {
    minBytes +=
      count * properties.reduce((sum, { type, countType }) => sum + data.sizeOf(countType ?? type), 0);
    if (minBytes > total)
      throw fileError(
        file,
        `the header declares a count of ${formatCount(count)} for ${quote(name)}, but the file is too small for that; it may be cut short`,
      );
  }
  const found = new Map<string, Column[]>();
  for (const { name, count, properties } of elements) {
    const columns = properties.map((property) => ({
      ...property,
      values: data.arrayFor(property.type, property.countType ? 3 * count : count),
      length: 0,
      sizes: property.countType && new Uint32Array(count),
    }));
    for (let item = 0; item < count && columns.length > 0; item += BATCH) {
      const end = Math.min(item + BATCH, count);
      if (!data.readAlike?.(columns, item, end)) readItems(data, columns, item, end);
      yield 1 - data.remaining() / total;
    }
    if (count > 0) found.set(name, columns);
  }
  return found;
}

/**
 * Interleaves the columns of an attribute, if the element has them all. Colours are converted to linear RGB.
 */
function interleaved(columns: Column[], kind: keyof typeof ATTRIBUTE_NAMES): ArrayLike<number> | undefined {
  const chosen = ATTRIBUTE_NAMES[kind]
    .map((names) =>
      names.flatMap((name) => columns.find((column) => column.name === name && !column.sizes) ?? []),
    )
    .find((list) => list.length === ATTRIBUTE_NAMES[kind][0].length);
  if (!chosen) return undefined;
  const isSingle = kind === 'positions' && chosen.every((column) => column.values instanceof Float32Array);
  const values = new (isSingle ? Float32Array : Float64Array)(chosen.length * chosen[0].length);
  chosen.forEach(({ values: own, length }, part) => {
    for (let item = 0, at = part; item < length; item++, at += chosen.length) values[at] = own[item];
  });
  if (kind !== 'colors') return values;
  const { type } = chosen[0];
  return linearColors(
    type.startsWith('float') ? values : values.map((value) => value / (type === 'uint16' ? 65_535 : 255)),
  );
}

/** Converts triangle strips to triangles. An index of -1 starts a new strip. */
function trianglesOfStrips({
  values,
  sizes = new Uint32Array(),
}: Column): Pick<Polygons, 'corners' | 'faceSizes'> {
  const corners: number[] = [];
  let at = 0;
  for (const size of sizes) {
    for (let end = at + size, run = 0; at < end; at++) {
      run = values[at] === -1 ? 0 : run + 1;
      if (run >= 3) corners.push(values[at - 1 - (run % 2)], values[at - 2 + (run % 2)], values[at]);
    }
  }
  return { corners, faceSizes: new Uint8Array(corners.length / 3).fill(3) };
}

function checkPositions(positions: ArrayLike<number>, file: string): void {
  for (let at = 0; at < positions.length; at++)
    if (!(Math.abs(positions[at]) <= LIMITS.coordinate))
      throw fileError(
        file,
        `vertex ${Math.floor(at / 3)}: expected a finite coordinate, found ${positions[at]}`,
      );
}

/** Throws if an index is out of range. Returns whether every face is a triangle. */
function checkFaces(
  { corners, faceSizes }: Pick<Polygons, 'corners' | 'faceSizes'>,
  vertices: number,
  file: string,
): boolean {
  let hasOnlyTriangles = true;
  for (let face = 0, at = 0; face < faceSizes.length; face++) {
    hasOnlyTriangles &&= faceSizes[face] === 3;
    for (const end = at + faceSizes[face]; at < end; at++)
      if (corners[at] !== corners[at] >>> 0 || corners[at] >= vertices)
        throw fileError(
          file,
          `face ${face}: index ${corners[at]} is out of range: the file has ${vertices} vertices`,
        );
  }
  return hasOnlyTriangles;
}

export function* parsePly(bytes: Uint8Array, file: string): Coroutine<Polygons> {
  // Read every element, and find the faces and the positions.
  const { header, data } = openPly(bytes, file);
  const elements = yield* readElements(header, data, file);
  const warnings = data.hasMore()
    ? [
        formatProblem({
          file,
          message: 'the file holds more data than its header declares; the rest is left out',
        }),
      ]
    : [];
  const [vertices = [], faces = [], strips = []] = ['vertex', 'face', 'tristrips'].map((name) =>
    elements.get(name),
  );
  const [polygons, strip] = [faces, strips].map((columns) =>
    columns.find(({ name, sizes }) => sizes && CORNER_LISTS.includes(name)),
  );
  const shape = polygons?.sizes
    ? { corners: polygons.values.subarray(0, polygons.length), faceSizes: polygons.sizes }
    : strip && trianglesOfStrips(strip);
  if (!shape)
    throw fileError(
      file,
      'the file has no surfaces: expected an element "face" with a list "vertex_indices"',
    );
  const positions = interleaved(vertices, 'positions');
  if (!positions) throw fileError(file, 'expected an element "vertex" with the properties x, y and z');

  const { corners, faceSizes } = shape;
  checkPositions(positions, file);
  const hasOnlyTriangles = checkFaces(shape, positions.length / 3, file);

  // Collect the attributes. Uvs may also be stored per corner, and colours per face.
  const vertexAttribute = (kind: keyof typeof ATTRIBUTE_NAMES) =>
    [interleaved(vertices, kind)].map((values) => values && { values })[0];
  const cornerUvs = faces.find(({ name, length }) => name === 'texcoord' && length === 2 * corners.length);
  const faceColors = interleaved(faces, 'colors');
  const faceOfCorners = () =>
    Array.from(faceSizes, (size, face) => new Array<number>(size).fill(face)).flat();
  const uvs = cornerUvs
    ? { values: cornerUvs.values, indices: new Uint32Array(corners.length).map((_, corner) => corner) }
    : vertexAttribute('uvs');
  const colors: Attribute | undefined =
    vertexAttribute('colors') ?? (faceColors && polygons && { values: faceColors, indices: faceOfCorners() });
  const isWords = corners instanceof Int32Array || corners instanceof Uint32Array;
  return {
    positions,
    corners: isWords ? new Uint32Array(corners.buffer, 0, corners.length) : new Uint32Array(corners),
    faceSizes,
    normals: vertexAttribute('normals'),
    uvs,
    colors,
    isTriangleList: hasOnlyTriangles && !uvs && !colors?.indices,
    texture: header.texture,
    warnings,
  };
}
