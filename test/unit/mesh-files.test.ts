import { encode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { loadScene } from '../../src/index.js';
import { failureOf, loadText } from '../support/files.js';
import { colorCount } from '../support/images.js';
import { serve, temporaryFolder } from '../support/machine.js';
import {
  binaryPly,
  binaryStl,
  cornersOf,
  facet,
  joined,
  MODEL_TEXTS,
  near,
  TRIANGLE,
} from '../support/models.js';
import { ray, raysOf } from '../support/rays.js';
import { sized, tracerFor } from '../support/setting.js';

const meshOf = async (name, content) => (await loadText(name, content)).objects[0];
const CORNERS = 'v 0 0 0\nv 1 0 0\nv 0 1 0\n';
const RED_DOT = encode({ width: 1, height: 1, data: Uint8Array.of(255, 0, 0, 255) });

test.each(['a.obj', 'a.ply'])('a concave face of %s keeps its notch and its index', async (name) => {
  const tracer = await tracerFor(await loadText(name, MODEL_TEXTS[name]));
  const { primitive } = await tracer.intersect(raysOf([0.2, 1, 1.8].map((x) => ray([x, 1, 1], [0, 0, -1]))));
  expect([...primitive]).toEqual([1, -1, 1]);
});

test.each(Object.keys(MODEL_TEXTS))(
  '%s is framed and lit when opened alone, and transformed when a scene refers to it',
  async (name) => {
    const model = new File([MODEL_TEXTS[name]], name);
    const image = await (await tracerFor(model)).render({ width: 24, height: 24, transparent: true });
    const brightness = image.data.filter((_, at) => at % 4 === 0);
    expect(brightness[0]).toBeLessThan(0.05);
    expect(brightness.filter((value) => value > 0.1).length).toBeGreaterThan(24);

    const scene = JSON.stringify({
      objects: [{ type: 'mesh', url: name, transform: { translate: [0, 0, 2] } }],
    });
    const tracer = await tracerFor([new File([scene], 'scene.json'), model]);
    expect((await tracer.intersect(raysOf([ray([0.1, 0.1, 5], [0, 0, -1])]))).t[0]).toBeCloseTo(3, 5);
  },
);

describe('OBJ', () => {
  test('accepts negative indices, every form of corner, and continued lines', async () => {
    const mesh = await meshOf(
      'a.obj',
      'v 0 0 0\nv 1 0 0 1\nv 0 1 0\nvt 0.5 0.25\nvn 0 1 0\ng a\nf -3/1/1 \\\n -2/-1 3//1\n',
    );
    expect([...mesh.positions]).toEqual([0, 0, 0, 1, 0, 0, 0, 1, 0]);
    expect([...mesh.uvs]).toEqual([0.5, 0.25, 0.5, 0.25, 0, 0]);
    expect([...mesh.normals]).toEqual([0, 1, 0, 0, 0, 1, 0, 1, 0]);
  });

  test('reads vertex colours as sRGB', async () => {
    const mesh = await meshOf('a.obj', 'v 0 0 0 1 0.5 0\nv 1 0 0 0 0 1\nv 0 1 0 0 1 0\nf 1 2 3');
    expect(cornersOf(mesh, 'colors')).toEqual(
      near([
        [1, 0.21404, 0],
        [0, 0, 1],
        [0, 1, 0],
      ]),
    );
  });

  test.each([
    [30, '', undefined, 15],
    [50, '', undefined, 0],
    [50, '', 60, 25],
    [30, 's off', undefined, 0],
    [90, 's 1', undefined, 45],
    [90, 's 1', 10, 0],
  ])(
    'a fold of %i° under "%s" and creaseAngle %s tilts the normals on it by %i°',
    async (fold, group, creaseAngle, tilt) => {
      const [angle, tilted] = [fold, tilt].map((degrees) => (degrees * Math.PI) / 180);
      const text = `v 0 0 0\nv 0 1 0\nv -1 0 0\nv ${Math.cos(angle)} 0 ${-Math.sin(angle)}\n${group}\nf 1 2 3\nf 1 4 2\n`;
      const scene = JSON.stringify({ objects: [{ type: 'mesh', url: 'a.obj', creaseAngle }] });
      const tracer = await tracerFor([new File([scene], 'a.json'), new File([text], 'a.obj')]);
      const camera = { position: [-1e-5, 0.5, 1], lookAt: [-1e-5, 0.5, 0] };
      const { data } = await tracer.render({ width: 1, height: 1, integrator: 'normals', camera });
      expect([2 * data[0] - 1, 2 * data[2] - 1]).toEqual(near([Math.sin(tilted), Math.cos(tilted)], 3));
    },
  );

  const MODEL = `mtllib My Paints.MTL\n${CORNERS}vt 0 0\nusemtl red paint\nf 1/1 2/1 3/1\nusemtl lamp\nf 3 2 1\n`;
  const MTL =
    'newmtl red paint\nKd 0.5 0.25 0\nd 0.5\nmap_Kd -s 2 3 1 -clamp on MAPS\\Red Dot.png\nnewmtl lamp\nKe 4 4 2\n';
  const FILES = { 'a.obj': MODEL, 'my paints.mtl': MTL, 'maps/red dot.png': RED_DOT };

  test.each(
    Object.entries({
      'on disk': () => loadScene(`${temporaryFolder(FILES)}/a.obj`),
      'among picked files': () =>
        loadScene(
          Object.entries(FILES).map(([path, content]) => new File([content], path.split('/').at(-1))),
        ),
      async 'on a server'() {
        const { url, close } = await serve({ '/': temporaryFolder(FILES) });
        return loadScene(`${url}/a.obj`).finally(close);
      },
    }),
  )('finds materials and textures %s, despite spaces, backslashes and letter case', async (_, load) => {
    const { objects, materials, warnings } = await load();
    expect(warnings).toEqual([]);
    expect(objects.map(({ material, faceIds }) => [materials[material], ...faceIds])).toMatchObject([
      [
        {
          color: [0.5, 0.25, 0],
          alpha: 0.5,
          texture: { data: Uint8Array.of(255, 0, 0, 255), scale: [2, 3], wrap: 'clamp' },
        },
        0,
      ],
      [{ emissive: [4, 4, 2] }, 1],
    ]);
  });

  test.each([
    ['my paints.mtl', 'My Paints.MTL: cannot be read'],
    ['maps/red dot.png', 'Red Dot.png: cannot be read'],
  ])('without %s it warns, and still renders', async (gone, warning) => {
    const folder = temporaryFolder(
      Object.fromEntries(Object.entries(FILES).filter(([path]) => path !== gone)),
    );
    const tracer = await tracerFor(`${folder}/a.obj`);
    expect(tracer.stats).toMatchObject({ triangles: 2, warnings: [expect.stringContaining(warning)] });
    expect(colorCount(await tracer.render({ width: 8, height: 8 }))).toBeGreaterThan(1);
  });

  test("an object's own material overrides the file's", async () => {
    const scene = JSON.stringify({ objects: [{ type: 'mesh', url: 'a.obj', material: { type: 'metal' } }] });
    expect(await loadScene([new File([scene], 'a.json'), new File([MODEL], 'a.obj')])).toMatchObject({
      objects: [{ type: 'mesh', material: { type: 'metal' } }],
      warnings: [],
    });
  });
});

describe('binary PLY', () => {
  test.each([
    [true, '\n'],
    [false, '\n'],
    [true, '\r\n'],
    [false, '\r'],
  ])('is read with little-endian %s and lines that end in %j', async (isLittle, lineEnd) => {
    const mesh = await meshOf('a.ply', binaryPly(isLittle, lineEnd));
    expect([...mesh.positions]).toEqual([-300, 0, 0.1, 300, 0, 0.1, 300, 0.5, 0.1, -300, 0.5, 0.1]);
    expect([...mesh.indices]).toEqual([0, 1, 2, 0, 2, 3]);
    expect(cornersOf(mesh, 'colors')[0]).toEqual(near([0.00304, 0, 1]));
  });
});

describe('STL', () => {
  test.each(['binary', 'solid but binary'])('with the title "%s" is read as binary', async (title) => {
    expect([...(await meshOf('a.stl', binaryStl(title))).positions]).toEqual([...TRIANGLE]);
  });

  test('may hold several solids', async () => {
    const solid = (z) => `SOLID part ${z}\n${facet(`0 0 ${z}`, `1 0 ${z}`, `0 1 ${z}`)}endsolid\n`;
    expect(cornersOf(await meshOf('a.stl', solid(1) + solid(2))).map((corner) => corner[2])).toEqual([
      1, 1, 1, 2, 2, 2,
    ]);
  });
});

const { 'a.ply': PLY, 'a.stl': STL } = MODEL_TEXTS;

test.each([
  ['a.obj', 'v 0 0 0\nf 1 1 7\n', 'a.obj:2:7: vertex index 7 is out of range: the file has 1'],
  ['a.obj', 'v 0 0 0\nf 0 1 1\n', 'a.obj:2:3: vertex index 0 is out of range: OBJ counts from 1'],
  ['a.obj', 'v 0 nan 0\n', 'a.obj:1:5: expected a number for a vertex, found "nan"'],
  ['a.obj', 'v 0 3.1+e2 0\n', 'found "3.1+e2"'],
  ['a.obj', 'v 0,5 1 2\n', 'write decimals with a point'],
  ['a.obj', 'v 0 0 0\nv 1 1', 'a.obj:2:6: expected a number for a vertex, found the end of the file'],
  ['a.obj', `${CORNERS}f 1 2\n`, 'a.obj: the file has no surfaces'],
  ['a.ply', PLY.replace('vertex_indices', 'corners'), 'a.ply: the file has no surfaces'],
  ['a.ply', PLY.replace('0 1 5', '0 1 6'), 'face 0: index 6 is out of range: the file has 6 vertices'],
  ['a.ply', PLY.replace('float x', 'flaot x'), 'a.ply:5:10: unknown type "flaot"; did you mean "float"?'],
  ['a.ply', PLY.replace('2 0 0', '2 0 0 1'), 'a.ply:12:7: expected the end of the line'],
  ['a.ply', PLY.slice(0, -4), 'a.ply:18:'],
  [
    'a.ply',
    binaryPly(true, '\n', 4e9),
    'the header declares a count of 4,000,000,000 for "vertex", but the file is too small',
  ],
  ['a.ply', binaryPly().subarray(0, -1), 'a list that the file has room for'],
  [
    'a.stl',
    joined(binaryStl('solid', 4e6), 'cut'),
    'the header declares 4,000,000 facets, but the file has room for 1',
  ],
  ['a.stl', STL.replace('endsolid', 'finish'), 'expected "facet" or "endsolid", found "finish"'],
  ['a.stl', 'solid\nendsolid\n', 'a.stl: the file has no surfaces'],
])('a bad %s is rejected with the cause (%#)', async (name, content, message) => {
  expect((await failureOf(loadText(name, content))).message).toContain(message);
});

test.each([
  ...['a.obj', 'a.ply', 'a.stl', 'a.gltf'].map((name) => [name, joined(MODEL_TEXTS[name])]),
  ['a.ply', binaryPly()],
  ['a.stl', binaryStl('solid')],
  [
    'a.mtl',
    joined('newmtl a\nKd 1 0.5 0\nNs 9\nNi 1.5\nillum 7\nTf 1 1 1\nmap_Kd -o 1 2 -bm 3 dot.png\nKe 1\n'),
  ],
])(
  'a mutated %s loads as a valid scene, or fails with an error that names the file (%#)',
  async (name, bytes) => {
    const random = randomStream(bytes.length);
    const below = (count) => Math.floor(random() * count);
    const WORDS = ['-', '\n', ' ', '/', '\\', '0', '99999999999', '1e39', 'nan', '-1', '.5'];
    const companions =
      name === 'a.mtl'
        ? [new File([`mtllib a.mtl\nusemtl a\n${CORNERS}f 1 2 3`], 'a.obj'), new File([RED_DOT], 'dot.png')]
        : [];
    const outcomes = new Set();
    const usualWarnings = (await loadScene([new File([bytes], name), ...companions])).warnings.length;
    for (let round = 0; round < sized(400, 20_000); round++) {
      let mutant = bytes;
      for (let left = 1 + below(2); left > 0; left--) {
        const at = below(mutant.length);
        const middle = [[], [below(256)], WORDS[below(WORDS.length)], mutant.subarray(below(at), at)][
          below(4)
        ];
        mutant = joined(
          mutant.subarray(0, at),
          middle,
          mutant.subarray(at + [0, 1, 1, 4, Infinity][below(5)]),
        );
      }
      const outcome = await loadScene([new File([mutant], name), ...companions]).catch((error) => error);
      const isError = outcome instanceof Error;
      outcomes.add(isError || outcome.warnings.length > usualWarnings);
      if (isError)
        expect(outcome, `round ${round}`).toMatchObject({
          name: 'CellwalkError',
          message: expect.stringContaining(name),
        });
      for (const { positions, indices = [], normals = [] } of outcome.objects ?? []) {
        expect([...positions, ...normals].every(Number.isFinite), `round ${round}`).toBe(true);
        expect(3 * Math.max(...indices), `round ${round}`).toBeLessThan(positions.length);
      }
    }
    // Some mutants must have loaded cleanly, and some not.
    expect(outcomes.size).toBe(2);
  },
);
