// Small model files for the tests of the parsers.
import { expect } from 'vitest';

const NOTCHED = ['0 0 0', '2 0 0', '2 2 0', '1 0.5 0', '0 2 0', '0 0 -1'];

export const facet = (...corners) =>
  `facet normal 0 0 0\n outer loop\n${corners.map((corner) => `  vertex ${corner}\n`).join('')} endloop\nendfacet\n`;

export const TRIANGLE = Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0);

/** Returns the JSON of a glTF of one triangle. `changes` replaces top-level keys. */
export const gltfOf = (changes = {}) => ({
  asset: { version: '2.0' },
  scenes: [{ nodes: [0] }],
  nodes: [{ name: 'café', mesh: 0 }],
  meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
  accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3' }],
  bufferViews: [{ buffer: 0, byteLength: 36 }],
  buffers: [
    {
      byteLength: 36,
      uri: `data:application/octet-stream;base64,${btoa(String.fromCharCode(...new Uint8Array(TRIANGLE.buffer)))}`,
    },
  ],
  ...changes,
});

/** The OBJ and the PLY hold a triangle and then a concave pentagon. */
export const MODEL_TEXTS = {
  'a.obj': `# café\n${NOTCHED.map((point) => `v ${point}\n`).join('')}f 1 2 6\nf 1 2 3 4 5\n`,
  'a.ply': `ply
format ascii 1.0
comment café
element vertex 6
property float x
property float y
property float z
element face 2
property list uchar int vertex_indices
end_header
${NOTCHED.join('\n')}
3 0 1 5
5 0 1 2 3 4
`,
  'a.stl': `solid café\n${facet('0 0 0', '1 0 0', '0 1.5e0 0')}endsolid café\n`,
  'a.gltf': `${JSON.stringify(gltfOf(), null, 1)}\n`,
};

const SETTERS = {
  char: 'Int8',
  uchar: 'Uint8',
  short: 'Int16',
  ushort: 'Uint16',
  int: 'Int32',
  uint: 'Uint32',
  float: 'Float32',
  double: 'Float64',
};

/** Encodes numbers as bytes. Each entry of `numbers` is a PLY type followed by its values. */
function packed(numbers, isLittle = true) {
  return Uint8Array.from(
    numbers.flatMap(([type, ...values]) =>
      values.flatMap((value) => {
        const view = new DataView(new ArrayBuffer(parseInt(SETTERS[type].replace(/\D+/, '')) / 8));
        view[`set${SETTERS[type]}`](0, value, isLittle);
        return [...new Uint8Array(view.buffer)];
      }),
    ),
  );
}

/** Concatenates strings and bytes. */
export function joined(...parts) {
  const chunks = parts.map((part) => (typeof part === 'string' ? new TextEncoder().encode(part) : part));
  const bytes = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** A PLY of one quad, with properties of every type in an unusual order. Its data begins with a line feed's byte. */
export function binaryPly(isLittle = true, lineEnd = '\n', vertices = 4) {
  const header = [
    'ply',
    `format binary_${isLittle ? 'little' : 'big'}_endian 1.0`,
    `element vertex ${vertices}`,
    'property uchar red',
    'property double z',
    'property short x',
    'property list char ushort unknown',
    'property float y',
    'property uchar blue',
    'property uchar green',
    'element edge 1',
    'property int vertex1',
    'element face 1',
    'property char flags',
    'property list ushort uint vertex_index',
    'end_header',
    '',
  ];
  const corner = (x, y) => [
    ['uchar', 10],
    ['double', 0.1],
    ['short', x],
    ['char', 2],
    ['ushort', 7, 8],
    ['float', y],
    ['uchar', 255, 0],
  ];
  return joined(
    header.join(lineEnd),
    packed(
      [
        ...corner(-300, 0),
        ...corner(300, 0),
        ...corner(300, 0.5),
        ...corner(-300, 0.5),
        ['int', 1],
        ['char', -1],
        ['ushort', 4],
        ['uint', 0, 1, 2, 3],
      ],
      isLittle,
    ),
  );
}

export const binaryStl = (title, count = 1) =>
  joined(
    title.padEnd(80),
    packed([
      ['uint', count],
      ['float', 0, 0, 0, ...TRIANGLE],
      ['ushort', 0],
    ]),
  );

/** Returns the attribute `key` at each corner of each triangle. */
export function cornersOf(mesh, key = 'positions') {
  const width = (3 * mesh[key].length) / mesh.positions.length;
  return Array.from(mesh.indices, (vertex) => [...mesh[key].subarray(width * vertex, width * (vertex + 1))]);
}

/** Matches a number, or nested arrays of numbers, to `digits` decimal places. */
export const near = (value, digits = 5) =>
  Array.isArray(value) ? value.map((part) => near(part, digits)) : expect.closeTo(value, digits);

const base64UrlOf = (array) => `data:;base64,${btoa(String.fromCharCode(...new Uint8Array(array.buffer)))}`;

/** Builds a glTF of one triangle. `describe` gets a function that adds an accessor, and returns top-level keys. */
export function buildGltf(describe) {
  const lists = { accessors: [], bufferViews: [], buffers: [] };
  const add = (type, values, Type = Float32Array) => {
    const [array, index] = [Type.from(values), lists.buffers.length];
    const count = values.length / { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT4: 16 }[type];
    lists.buffers.push({ byteLength: array.byteLength, uri: base64UrlOf(array) });
    lists.bufferViews.push({ buffer: index, byteLength: array.byteLength });
    lists.accessors.push({
      bufferView: index,
      type,
      count,
      componentType: Type === Uint8Array ? 5121 : 5126,
    });
    return index;
  };
  add('VEC3', TRIANGLE);
  return JSON.stringify(gltfOf({ ...describe(add), ...lists }));
}
