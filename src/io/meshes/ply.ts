// Parses PLY files, in text or in binary.
import { formatCount, quote } from '../../core/format.js';
import type { Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import type { Repairs } from '../repairs.js';
import { openPly, reserve, type Column, type PlyData } from './ply-data.js';
import type { PlyHeader } from './ply-header.js';
import { cornerUvsOf, texturesOf } from './ply-textures.js';
import { linearColors, type Attribute, type Polygons } from './polygons.js';
import { DEFAULT_COLOR, isSound, REMEDIES, withoutUnsoundVertices, type Faces } from './unsound.js';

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
const USED_ELEMENTS = ['vertex', 'face', 'tristrips', 'edge'];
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
  const unit = type.startsWith('float') ? 1 : type === 'uint16' ? 65_535 : 255;
  return linearColors(values.map((value) => (isSound(value) ? value / unit : DEFAULT_COLOR)));
}

/** Converts triangle strips to triangles. An index of -1 starts a new strip. */
function trianglesOfStrips({ values, sizes = new Uint32Array() }: Column): Faces {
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

/** Warns of the values that are not finite, and repairs uvs and normals. Returns whether all positions are finite. */
function repairValues(elements: Map<string, Column[]>, data: PlyData, repairs: Repairs): boolean {
  const kinds = Object.keys(ATTRIBUTE_NAMES) as (keyof typeof ATTRIBUTE_NAMES)[];
  let arePositionsSound = true;
  for (const element of ['vertex', 'face'])
    for (const { name, values, length, sizes } of elements.get(element) ?? []) {
      if (values instanceof Int32Array || values instanceof Uint32Array) continue;
      const named = kinds.find((own) => ATTRIBUTE_NAMES[own].flat().includes(name));
      const kind =
        name === 'texcoord' ? 'uvs' : element === 'vertex' || named === 'colors' ? named : undefined;
      const remedy = kind ? REMEDIES[kind] : `the property ${quote(name)} is not used`;
      const describe = (at: number) => () =>
        data.notFinite.get(name) ??
        `${sizes ? '' : `${element} ${at}: `}expected a finite number for ${name}, found ${values[at]}`;
      for (let at = 0; at < length; at++) {
        if (isSound(values[at])) continue;
        repairs.note(remedy, describe(at));
        if (kind === 'uvs') values[at] = 0;
        // One NaN makes the whole normal unusable, so that it is computed.
        else if (kind === 'normals') values[at] = NaN;
        else if (kind === 'positions') arePositionsSound = false;
      }
    }
  return arePositionsSound;
}

/** Throws if an index is out of range. Returns whether every face is a triangle. */
function checkFaces({ corners, faceSizes }: Faces, vertices: number, repairs: Repairs): boolean {
  let hasOnlyTriangles = true;
  const describe = (face: number) => () =>
    `face ${face}: expected at least 3 corners, found ${faceSizes[face]}`;
  for (let face = 0, at = 0; face < faceSizes.length; face++) {
    hasOnlyTriangles &&= faceSizes[face] === 3;
    if (faceSizes[face] < 3) repairs.note(REMEDIES.corners, describe(face));
    for (const end = at + faceSizes[face]; at < end; at++)
      if (corners[at] !== corners[at] >>> 0 || corners[at] >= vertices)
        throw fileError(
          repairs.file,
          `face ${face}: index ${corners[at]} is out of range: the file has ${vertices} vertices`,
        );
  }
  return hasOnlyTriangles;
}

/** Returns the two vertices of each edge. */
function segmentsOf(edges: Column[], vertices: number, repairs: Repairs): number[] {
  const [from, to] = ['vertex1', 'vertex2'].map((wanted) =>
    edges.find(({ name, sizes }) => name === wanted && !sizes),
  );
  if (!from || !to) {
    if (edges.length > 0) repairs.note('it is skipped', () => 'the element "edge" lacks vertex1 or vertex2');
    return [];
  }
  const segments: number[] = [];
  for (let edge = 0; edge < from.length; edge++) {
    const ends = [from.values[edge], to.values[edge]];
    if (ends.every((end) => end === end >>> 0 && end < vertices)) segments.push(...ends);
    else
      repairs.note(
        'such an edge is left out',
        () => `edge ${edge}: an index is out of range: the file has ${vertices} vertices`,
      );
  }
  return segments;
}

export function* parsePly(bytes: Uint8Array, repairs: Repairs): Coroutine<Polygons> {
  const { file } = repairs;
  // Read every element, and find the faces and the positions.
  const { header, data } = openPly(bytes, file);
  const elements = yield* readElements(header, data, file);
  if (data.hasMore())
    repairs.note('the rest is left out', () => 'the file holds more data than its header declares');
  const unused = [...elements.keys()].filter((name) => !USED_ELEMENTS.includes(name));
  if (unused.length > 0)
    repairs.note('such elements are skipped', () => `found ${unused.slice(0, 10).map(quote).join(', ')}`);
  const arePositionsSound = repairValues(elements, data, repairs);
  const [vertices = [], faces = [], strips = [], edges = []] = USED_ELEMENTS.map((name) =>
    elements.get(name),
  );
  const [polygons, strip] = [faces, strips].map((columns) =>
    columns.find(({ name, sizes }) => sizes && CORNER_LISTS.includes(name)),
  );
  if (!polygons && !strip && faces.length + strips.length > 0)
    throw repairs.noSurfaces('expected an element "face" with a list "vertex_indices"');
  const shape = polygons?.sizes
    ? { corners: polygons.values.subarray(0, polygons.length), faceSizes: polygons.sizes }
    : strip
      ? trianglesOfStrips(strip)
      : { corners: [], faceSizes: [] };
  const positions = interleaved(vertices, 'positions');
  if (!positions) throw fileError(file, 'expected an element "vertex" with the properties x, y and z');

  const { corners, faceSizes } = shape;
  const hasOnlyTriangles = checkFaces(shape, positions.length / 3, repairs);

  // Collect the attributes. Uvs may also be stored per corner, and colours per face.
  const vertexAttribute = (kind: keyof typeof ATTRIBUTE_NAMES) =>
    [interleaved(vertices, kind)].map((values) => values && { values })[0];
  const uvList = polygons && faces.find(({ name }) => name === 'texcoord');
  const faceColors = interleaved(faces, 'colors');
  const faceOfCorners = () =>
    Array.from(faceSizes, (size, face) => new Array<number>(size).fill(face)).flat();
  const uvs = (uvList && cornerUvsOf(uvList, shape, repairs)) ?? vertexAttribute('uvs');
  const colors: Attribute | undefined =
    vertexAttribute('colors') ?? (faceColors && polygons && { values: faceColors, indices: faceOfCorners() });
  const isWords = corners instanceof Int32Array || corners instanceof Uint32Array;
  const parsed = {
    positions,
    corners: isWords ? new Uint32Array(corners.buffer, 0, corners.length) : new Uint32Array(corners),
    faceSizes,
    segments: segmentsOf(edges, positions.length / 3, repairs),
    normals: vertexAttribute('normals'),
    uvs,
    colors,
    isTriangleList: hasOnlyTriangles && !uvs && !colors?.indices,
    ...texturesOf(header.textures, polygons ? faces : [], { faceSizes, uvs }, repairs),
  };
  return arePositionsSound ? parsed : withoutUnsoundVertices(parsed);
}
