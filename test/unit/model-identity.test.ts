// A loaded mesh keeps the way back to its file: the numbers of its vertices, and the names of its parts.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { deferredOf } from '../../src/scene/deferred-mesh.js';
import { dataTest, sharedPath } from '../support/data.js';
import { loadText } from '../support/files.js';
import { facet, gltfOf, joined } from '../support/models.js';
import { ray, raysOf } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';

/** Vertex 0 is unused, and vertex 6 lies on vertex 2. The faces meet at right angles, so normals split their vertices. */
const POINTS = [
  [9, 9, 9],
  [0, 0, 1],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
  [0, 0, 0],
  [1, 0, 0],
];
const TRIANGLES = [
  [5, 2, 3],
  [5, 3, 4],
  [5, 1, 6],
];
const objOf = (...faces) => [...POINTS.map((point) => `v ${point.join(' ')}`), ...faces].join('\n');
const plyOf = (faces) =>
  `ply\nformat ascii 1.0\nelement vertex 7\nproperty float x\nproperty float y\nproperty float z
element face ${faces.length}\nproperty list uchar int vertex_indices\nend_header
${[...POINTS, ...faces.map((face) => [face.length, ...face])].map((line) => line.join(' ')).join('\n')}\n`;
const solidOf = (name, triangles) =>
  `solid ${name}\n${triangles.map((corners) => facet(...corners.map((at) => POINTS[at].join(' ')))).join('')}endsolid\n`;
const buffer = joined(new Uint8Array(Float32Array.from(POINTS.flat()).buffer), TRIANGLES.flat());
const GLTF = gltfOf({
  meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
  accessors: [
    { bufferView: 0, componentType: 5126, count: 7, type: 'VEC3' },
    { bufferView: 1, componentType: 5121, count: 9, type: 'SCALAR' },
  ],
  bufferViews: [
    { buffer: 0, byteLength: 84 },
    { buffer: 0, byteOffset: 84, byteLength: 9 },
  ],
  buffers: [{ byteLength: 93, uri: `data:;base64,${Buffer.from(buffer).toString('base64')}` }],
});

const fileCorners = ({ indices, vertexIds }) =>
  Array.from(indices, (vertex) => vertexIds?.[vertex] ?? vertex);

function finished(deferred) {
  for (const steps = deferred.finish(); ;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

describe('vertexIds', () => {
  test.each([
    ['a.obj', objOf('vt 0 0', 'vt 1 1', 'f 6/1 3/1 4/1 5/1', 'f 6/2 2/2 -1/2'), TRIANGLES.flat()],
    ['materials.obj', objOf('usemtl a', 'f 6 3 4 5', 'usemtl b', 'f 6 2 7'), TRIANGLES.flat()],
    ['triangles.ply', plyOf(TRIANGLES), TRIANGLES.flat()],
    ['quad.ply', plyOf([[5, 2, 3, 4], TRIANGLES[2]]), TRIANGLES.flat()],
    // Each facet has three vertices of its own, and those at one position take the number of the first.
    ['a.stl', solidOf('', TRIANGLES), [0, 1, 2, 0, 2, 5, 0, 7, 1]],
    // Without normals it would stay flat. The positions serve as normals here.
    ['a.gltf', JSON.stringify(GLTF).replaceAll('"POSITION":0', '"POSITION":0,"NORMAL":0'), TRIANGLES.flat()],
  ])(
    'of %s give the same corners before and after the normals, and in a copy',
    async (name, text, expected) => {
      const scene = await loadText(name, text);
      const deferred = scene.objects.map(deferredOf);
      expect(deferred.flatMap(({ bare }) => fileCorners(bare))).toEqual(expected);
      expect(deferred.map(finished).flatMap(fileCorners)).toEqual(expected);
      const { objects } = await loadScene(structuredClone(scene));
      expect(objects.flatMap(fileCorners)).toEqual(expected);
      for (const { vertexIds, positions } of objects) expect(3 * vertexIds.length).toBe(positions.length);
    },
  );

  dataTest("lead from Spot's 3,773 vertices back to the file's 2,930", async () => {
    const path = sharedPath('spot_triangulated');
    const lines = readFileSync(path, 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/\s+/));
    const valuesOf = (keyword) => lines.filter(([first]) => first === keyword).map((words) => words.slice(1));
    const [mesh] = (await loadScene(path)).objects;
    expect([mesh.vertexIds.length, new Set(mesh.vertexIds).size]).toEqual([3773, 2930]);
    expect(fileCorners(mesh)).toEqual(
      valuesOf('f')
        .flat()
        .map((corner) => parseInt(corner) - 1),
    );
    const points = valuesOf('v');
    expect([...mesh.positions]).toEqual([...mesh.vertexIds].flatMap((id) => points[id].map(Number)));
  });

  test('are there for a mesh that stays flat', async () => {
    const [mesh] = (await loadText('a.obj', objOf('s off', 'f 6 3 4 5', 'f 6 2 7'))).objects;
    expect([mesh.normals, fileCorners(mesh)]).toEqual([undefined, TRIANGLES.flat()]);
  });

  test('that no longer fit a mesh whose geometry was replaced are left out, with a warning', async () => {
    const scene = await loadText('a.obj', objOf('g a', 'f 6 3 4 5', 'g b', 'f 6 2 7'));
    const flat = { indices: undefined, normals: undefined, faceIds: undefined };
    Object.assign(scene.objects[0], flat, { positions: [0, 0, 2, 1, 0, 2, 0, 1, 2] });
    const tracer = await tracerFor(scene);
    expect((await tracer.intersect(raysOf([ray([0.2, 0.2, 5], [0, 0, -1])]))).t[0]).toBeCloseTo(3);
    expect(tracer.stats.warnings).toEqual([
      'objects[0].vertexIds: expected one number per vertex; the list is left out',
      'objects[0].partIds: expected one number per triangle; the list is left out',
    ]);
  });
});

describe('names', () => {
  const partsOf = ({ name, partNames, partIds }) => [name, partNames, partIds && [...partIds]];
  const [QUAD, TRIANGLE] = ['f 6 3 4 5', 'f 6 2 7'];

  test.each([
    ['no name', [QUAD, 'g', TRIANGLE], [[undefined, undefined, undefined]]],
    ['one object', ['g empty', 'o Küche #2 # a comment', QUAD], [['Küche #2', ['Küche #2'], undefined]]],
    ['a continued name', ['g left \\', ' door', QUAD], [['left door', ['left door'], undefined]]],
    ['a comment for a name', ['g # none', QUAD], [[undefined, undefined, undefined]]],
    [
      'a group that is reopened',
      [TRIANGLE, 'g a', QUAD, 'g b', TRIANGLE, 'g a', TRIANGLE],
      [[undefined, ['', 'a', 'b'], [0, 1, 1, 2, 1]]],
    ],
    [
      'equal groups of two objects',
      ['o car', TRIANGLE, 'g wheel', TRIANGLE, 'o van', 'g wheel', TRIANGLE],
      [[undefined, ['car', 'wheel', 'wheel'], [0, 1, 2]]],
    ],
    [
      'materials across objects',
      ['o pot', 'usemtl clay', QUAD, 'o lid', TRIANGLE, 'usemtl gold', TRIANGLE],
      [
        ['clay', ['pot', 'lid'], [0, 0, 1]],
        ['gold', ['lid'], undefined],
      ],
    ],
  ])('of an OBJ file with %s', async (_, lines, expected) => {
    expect((await loadText('a.obj', objOf(...lines))).objects.map(partsOf)).toEqual(expected);
  });

  test("of an STL file's solids stay with a mesh that a scene names", async () => {
    const text = solidOf('base plate', TRIANGLES.slice(0, 2)) + solidOf('fin', TRIANGLES.slice(2));
    const scene = JSON.stringify({ objects: [{ type: 'mesh', url: 'a.stl', name: 'rocket' }] });
    const { objects } = await loadScene([new File([scene], 'a.json'), new File([text], 'a.stl')]);
    expect(objects.map(partsOf)).toEqual([['rocket', ['base plate', 'fin'], [0, 0, 1]]]);
  });

  test("of a glTF file's nodes and meshes reach every leaf", async () => {
    const primitive = { attributes: { POSITION: 0 } };
    const { objects, definitions } = await loadText(
      'a.gltf',
      JSON.stringify(
        gltfOf({
          scenes: [{ nodes: [0, 1, 2, 3, 4] }],
          nodes: [
            { name: 'left', mesh: 0 },
            { name: 'right', mesh: 0 },
            { name: 'body', mesh: 1 },
            { name: 'roof', mesh: 2 },
            { mesh: 3 },
          ],
          meshes: [
            { name: 'wheel', primitives: [primitive] },
            { name: 'shell', primitives: [primitive, primitive] },
            { primitives: [primitive, primitive] },
            { name: 'aerial', primitives: [primitive] },
          ],
        }),
      ),
    );
    const namesOf = ({ name, children = [], of }) => [
      name,
      ...(of ? [definitions[of]] : children).map((leaf) => leaf.name),
    ];
    expect(objects.map(namesOf)).toEqual([
      ['left', 'wheel'],
      ['right', 'wheel'],
      ['body', 'shell', 'shell'],
      ['roof', 'roof', 'roof'],
      ['aerial'],
    ]);
  });
});
