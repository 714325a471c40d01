// The commands for geometric queries. Other programs read their files: three.js, glTF-Transform and linkedom.
import { once } from 'node:events';
import { linkSync, readdirSync, writeFileSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { DOMParser } from 'linkedom';
import Papa from 'papaparse';
import { Color } from 'three';
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import { describe, expect, test } from 'vitest';
import { outputOf, workplaceWith } from '../support/command.js';

const { PI, sqrt } = Math;
const sceneOf = (...objects) => JSON.stringify({ objects });
const box = (min, max, more) => ({ type: 'box', min, max, ...more });
const near = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));
const rowsOf = (text) =>
  Papa.parse(String(text), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;

const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((at) => [10 * (at & 1), at & 2, 5 * (at & 4)]);
const QUADS = [
  [1, 3, 4, 2],
  [5, 6, 8, 7],
  [1, 2, 6, 5],
  [3, 7, 8, 4],
  [1, 5, 7, 3],
  [2, 4, 8, 6],
];
/** The vertices and faces of a plate of 10 × 2 × 20, in an OBJ file that has `before` vertices already. */
const plate = (before = 0, lift = 0) => [
  ...CORNERS.map(([x, y, z]) => `v ${x} ${y + lift} ${z}`),
  ...QUADS.flatMap((quad, at) => [
    `usemtl m${at % 2}`,
    `f ${quad.map((vertex) => vertex + before).join(' ')}`,
  ]),
];
const MAP = [500_000, 5_400_000, 0];

const FILES = {
  'a.json': sceneOf(
    { type: 'sphere', name: '=ball', radius: 1, mask: 2 },
    box([-1, -1, -4], [1, 1, -1.5], { name: 'a "box", <b>&' }),
  ),
  'map.json': sceneOf(box([0, 0, 0], [4, 2, 1], { transform: { translate: MAP } })),
  'plate.obj': ['v 7 7 7', ...plate(1)].join('\n'),
  'stack.obj': ['o low', ...plate(), 'o high', ...plate(8, 2.25)].join('\n'),
  'rays.csv': 'id,dx,dy,dz,ox,oy,oz\nhit,0,0,-2,0,0,5\nmiss,0,1,0,0,0,5\n',
  'points.xyz': '0 0 0.25 255\n0 4 0 255\n0 90 0 255\n',
};
const workplace = (more) => workplaceWith({ ...FILES, ...more });

function readPly(bytes, property) {
  const loader = new PLYLoader();
  loader.setCustomPropertyNameMapping({ value: [property] });
  const { attributes, index } = loader.parse(Uint8Array.from(bytes).buffer);
  // The loader rounds colours after making them linear, so they are read from the file: they follow three doubles.
  const start = bytes.indexOf('end_header\n') + 'end_header\n'.length + 24;
  const colorOf = (vertex) => bytes.toString('hex', start + 35 * vertex, start + 35 * vertex + 3);
  return { positions: [...attributes.position.array], values: [...attributes.value.array], colorOf, index };
}

describe('cast', () => {
  test.each(['cpu', 'gpu'])(
    'gives the nearest hits on the %s, and carries other columns',
    async (backend) => {
      const rows = rowsOf(
        await outputOf(workplace().cellwalkInHost(`cast a.json rays.csv --backend ${backend}`)),
      );
      expect(rows).toMatchObject([
        {
          id: 'hit',
          t: expect.closeTo(2, 5),
          object: 0,
          object_name: "'=ball",
          part: 0,
          z: expect.closeTo(1, 5),
          nz: 1,
        },
        { id: 'miss', t: 'inf', object: -1, x: null },
      ]);
    },
  );

  test('--all lists each crossing of what the mask sees', async () => {
    const rows = rowsOf(await outputOf(workplace().cellwalkInHost('cast a.json rays.csv --all --mask 0x1')));
    expect(rows).toMatchObject([
      { id: 'hit', ray: 0, t: expect.closeTo(3.25, 5), object_name: 'a "box", <b>&', front: 1 },
      { id: 'hit', ray: 0, t: expect.closeTo(4.5, 5), z: expect.closeTo(-4, 5), front: 0 },
    ]);
  });

  test('writes the dialect that it read', async () => {
    const rays = Buffer.from('\ufefft;ox;oy;oz;dx;dy;dz\r\nü;0,25;0;-6,5;0;0;1\r\n', 'utf16le');
    const { cellwalkInHost, read } = workplace({ 'excel.csv': rays });
    await outputOf(cellwalkInHost('cast a.json excel.csv -o out.csv'));
    expect(read('out.csv').toString('utf16le')).toMatch(
      /^\ufeffinput_t;t;object;.*\r\nü;2,\d+;1;.*;0,25;0;.*\r\n$/,
    );
  });
});

describe('distance', () => {
  test('colours a scan, and sums it up without the points that are out of range', async () => {
    const { cellwalkInHost, read } = workplace();
    const { stderr } = await cellwalkInHost(
      'distance a.json points.xyz --signed --max-distance 9 -o o.ply --legend o.svg',
    );
    expect(stderr).toContain(
      `min -0.75, max 3, mean 1.125, RMS ${sqrt((0.75 ** 2 + 9) / 2).toPrecision(7)}\n`,
    );
    expect(stderr).toContain('No surface is in range of 1 point');
    const { values, colorOf } = readPly(read('o.ply'), 'distance');
    expect(values).toEqual([-0.75, 3, Infinity]);
    // The first is the red end of ColorBrewer's RdBu.
    expect([colorOf(1), colorOf(2)]).toEqual(['67001f', '808080']);
    expect(String(read('o.svg'))).toMatch(/>-3<.*>3</s);
  });

  test('keeps millimetres in map coordinates', async () => {
    const { cellwalkInHost } = workplace({ 'p.csv': '500001,5400002.003,0.5' });
    const [row] = rowsOf(await outputOf(cellwalkInHost('distance map.json p.csv')));
    expect(row).toMatchObject({ y: 5_400_002.003, distance: expect.closeTo(0.003, 6), closest_y: 5_400_002 });
  });

  test('keeps the faces of a mesh, and states the tolerance of a CSG object', async () => {
    const children = [box([-9, -9, -9], [30, -1, 30]), { type: 'sphere', center: [0, -9, 0], radius: 1 }];
    const { cellwalkInHost, read } = workplace({
      'csg.json': sceneOf({ type: 'csg', operation: 'difference', children }),
    });
    await outputOf(cellwalkInHost('export plate.obj -o scan.ply'));
    const { stderr } = await cellwalkInHost('distance csg.json scan.ply --tolerance 0.1 -o o.ply');
    const tolerance = Number(/tolerance (\S+)/.exec(stderr)[1]);
    expect(tolerance).toBeLessThanOrEqual(0.1);
    const { index, positions, values } = readPly(read('o.ply'), 'distance');
    expect(index.count).toBe(36);
    for (const [vertex, value] of values.entries())
      expect(Math.abs(value - (positions[3 * vertex + 1] + 1))).toBeLessThan(tolerance);
  });
});

describe('clash', () => {
  test('exits with 3 only if there is one', async () => {
    const { cellwalkInHost, read } = workplace();
    expect(await cellwalkInHost('clash a.json --clearance 0.4')).toMatchObject({ status: 0, stdout: '' });
    expect(await cellwalkInHost('clash a.json --clearance 0.6 --mask 1')).toMatchObject({ status: 0 });
    expect(await cellwalkInHost('clash a.json --clearance 0.6 -o o.csv')).toMatchObject({ status: 3 });
    const [distance, a_z, b_z] = near([0.5, -1, -1.5]);
    expect(rowsOf(read('o.csv'))).toMatchObject([
      { a_name: "'=ball", b_name: 'a "box", <b>&', distance, a_z, b_z },
    ]);
  });

  test('pairs up the groups of a model, whatever their materials', async () => {
    const { cellwalkInHost, read } = workplace();
    const { stderr } = await cellwalkInHost('clash stack.obj --clearance 1 -o o.json');
    expect(stderr).toContain('so its parts are checked');
    expect(JSON.parse(read('o.json')).clashes).toMatchObject([
      { nameA: 'low', nameB: 'high', distance: 0.25 },
    ]);
  });
});

describe('section', () => {
  const svgOf = (bytes) => new DOMParser().parseFromString(String(bytes), 'image/svg+xml');
  const loopsOf = (path) =>
    path
      .getAttribute('d')
      .split('M')
      .slice(1)
      .map((loop) =>
        loop
          .replace('Z', '')
          .split('L')
          .map((point) => point.split(' ').map(Number)),
      );
  const areaOf = (loop) =>
    loop.reduce((sum, [x, y], at) => sum + (x * loop.at(at - 1)[1] - y * loop.at(at - 1)[0]) / 2, 0);

  // A small cube lies at the greatest x, y and z of a large one. Each pair says whether it is drawn right, and at the top.
  test.each([
    ['z=3.5', [true, true]],
    ['y=3.5', [true, false]],
    ['x=3.5', [false, true]],
    ['y=3.5 --up z', [true, true]],
    ['x=3.5 --up z', [true, true]],
    ['0,0,3.5:0,0,-2', [false, true]],
  ])('the plane %s is the right way round', async (plane, expected) => {
    const { cellwalkInHost, read } = workplace({
      's.json': sceneOf(box([0, 0, 0], [4, 4, 4]), box([3, 3, 3], [4, 4, 4])),
    });
    await outputOf(cellwalkInHost(`section s.json -o o.svg --plane ${plane}`));
    const [[x, y]] = loopsOf(svgOf(read('o.svg')).querySelectorAll('path')[1])[0];
    expect([x > 2, y < 2]).toEqual(expected);
  });

  test('leaves holes and open lines unfilled, escapes names, and warns of a plane', async () => {
    const { cellwalkInHost, read } = workplace({
      's.json': sceneOf(
        { type: 'torus', name: '<b>&"', majorRadius: 2, minorRadius: 1 },
        {
          type: 'triangle',
          vertices: [
            [5, -1, 0],
            [7, -1, 0],
            [5, 1, 0],
          ],
        },
        { type: 'plane', normal: [1, 0, 0] },
      ),
    });
    const { stdout, stderr } = await cellwalkInHost('section s.json --plane y=0 -o o.svg --json');
    const [length, area] = near([8 * PI + 1, 8 * PI]);
    expect(JSON.parse(stdout).sections).toMatchObject([{ loops: 3, open: 1, length, area }]);
    expect(stderr).toContain('objects[2]: "plane-2" has an unbounded shape');
    const svg = svgOf(read('o.svg'));
    const [ring, line] = svg.querySelectorAll('path');
    expect(ring.parentNode.querySelector('title').textContent).toBe('<b>&"');
    expect(Math.abs(loopsOf(ring).reduce((sum, loop) => sum + areaOf(loop), 0))).toBeCloseTo(8 * PI, 1);
    expect(line.getAttribute('fill')).toBe('none');
  });

  test('slices at true scale in map coordinates', async () => {
    const { cellwalkInHost, read } = workplace();
    const stdout = await outputOf(
      cellwalkInHost('section map.json --plane z=0.1:0.3:0.1 --scale 10 -o o.svg'),
    );
    expect(stdout).toMatch(/z=0.1 .*\nz=0.2 .*\nz=0.3 +1 +0 +12 +8\n$/);
    const svg = svgOf(read('o.svg')).documentElement;
    expect(parseFloat(svg.getAttribute('width')) / svg.getAttribute('viewBox').split(' ')[2]).toBeCloseTo(
      10,
      9,
    );
    expect(svg.querySelector('g').getAttribute('data-origin')).toBe('500000 5400002 0.1');
    expect(loopsOf(svg.querySelector('path'))[0]).toEqual(
      expect.arrayContaining([
        [0, 0],
        [4, 2],
      ]),
    );
  });
});

describe('bake', () => {
  test("keeps a file's vertices, and gives the corners of a plate its thickness", async () => {
    const mirrored = { type: 'mesh', url: 'plate.obj', transform: { scale: [1, -1.5, 1] } };
    const { cellwalkInHost, read } = workplace({ 's.json': sceneOf(mirrored) });
    for (const [scene, scale] of [
      ['plate.obj', 1],
      ['s.json', -1.5],
    ]) {
      await outputOf(cellwalkInHost(`bake ${scene} --thickness -o o.ply`));
      const { positions, values } = readPly(read('o.ply'), 'thickness');
      expect(positions).toEqual(near([[7, 7, 7], ...CORNERS].flatMap(([x, y, z]) => [x, scale * y, z])));
      expect(values).toEqual([NaN, ...near(CORNERS.map(() => 2 * Math.abs(scale)))]);
    }
  });

  test('a glTF file has finite values and linear colours, and keeps its vertices when it is baked again', async () => {
    const { cellwalkInHost, read } = workplace();
    const attributesOf = async (name) => {
      const [primitive] = (await new NodeIO().readBinary(read(name)))
        .getRoot()
        .listMeshes()[0]
        .listPrimitives();
      return (key) => [...primitive.getAttribute(key).getArray()];
    };
    await outputOf(cellwalkInHost('bake plate.obj --thickness --range 0,1 -o o.glb'));
    const first = await attributesOf('o.glb');
    expect(first('_THICKNESS')).toEqual(near([-1, ...CORNERS.map(() => 2)]));
    // This is the yellow end of viridis.
    expect(first('COLOR_0').slice(3, 6)).toEqual(near(new Color('#fde725').toArray()));
    await outputOf(cellwalkInHost('bake o.glb --thickness --max-distance 1 -o p.glb'));
    const second = await attributesOf('p.glb');
    expect(second('POSITION')).toEqual([7, 7, 7, ...CORNERS.flat()]);
    expect(second('_THICKNESS')[1]).toBe(Math.fround(3.4028234e38));
  });

  test('an STL file has three vertices per facet', async () => {
    const triangles = QUADS.flatMap(([a, b, c, d]) => [
      [a, b, c],
      [a, c, d],
    ]).map((own) => own.map((at) => CORNERS[at - 1]));
    const facets = triangles.map(
      (own) =>
        `facet normal 0 0 0 outer loop ${own.map((point) => `vertex ${point.join(' ')}`).join(' ')} endloop endfacet`,
    );
    const { cellwalkInHost, read } = workplace({ 'a.stl': ['solid', ...facets, 'endsolid'].join('\n') });
    await outputOf(cellwalkInHost('bake a.stl --thickness -o o.ply'));
    const { positions, values } = readPly(read('o.ply'), 'thickness');
    expect(positions).toEqual(triangles.flat(2));
    expect(values).toEqual(near([20, 20, 2, 2, 10, 10].flatMap((depth) => new Array(6).fill(depth))));
  });

  test('instances of an exact shape over a floor see the share of the sky that their normals give', async () => {
    const objects = [
      { type: 'plane', point: [0, -2, 0], normal: [0, 1, 0] },
      { type: 'instance', of: 'ball' },
      { type: 'instance', of: 'ball', mask: 2, transform: { translate: [0, 3, 0] } },
    ];
    const definitions = { ball: { type: 'sphere', radius: 1 } };
    const { cellwalkInHost, read } = workplace({ 's.json': JSON.stringify({ definitions, objects }) });
    await outputOf(cellwalkInHost('bake s.json --ao --samples 4096 --sides 8 --mask 1 -o o.ply'));
    const { positions, values } = readPly(read('o.ply'), 'ao');
    expect(values.length).toBeGreaterThan(20);
    expect(values).toEqual(
      near(
        values.map((_, vertex) => (1 + positions[3 * vertex + 1]) / 2),
        2,
      ),
    );
  });

  test('a wall to the east takes the morning, and the polar night takes the whole day', async () => {
    const ground = {
      type: 'triangle',
      vertices: [
        [0, 0, 0],
        [0.1, 0, 0],
        [0, 0.1, 0],
      ],
    };
    const { cellwalkInHost, read } = workplace({
      's.json': sceneOf(ground, box([1, -1e4, -1], [2, 1e4, 1e4])),
    });
    const hoursAt = async (flags) => {
      await outputOf(cellwalkInHost(`bake s.json --up z --step 1 -o o.ply --sun ${flags}`));
      return readPly(read('o.ply'), 'sun_hours').values[0];
    };
    // Refraction lengthens each half of the day at the equator by two minutes.
    expect(await hoursAt('0,0,2025-03-20')).toBeCloseTo(6 + 2 / 60, 1);
    expect(await hoursAt('80,0,2025-06-21 --mask 1 --max-distance 0.5')).toBeCloseTo(24, 3);
    expect(await hoursAt('-80,0,2025-06-21')).toBe(0);
    // With the wall to the north, it hides nothing from the winter sun, which is up for 8.285 hours by the sunrise equation.
    expect(await hoursAt('48,0,2025-12-21 --north x')).toBeCloseTo(8.285, 1);
  });
});

test('info --measure gives the closed forms', async () => {
  const { cellwalkInHost } = workplace();
  const { measure } = JSON.parse(await outputOf(cellwalkInHost('info a.json --measure --json')));
  const [area, volume, ball, moment] = near([4 * PI + 28, (4 * PI) / 3 + 10, (4 * PI) / 3, (8 * PI) / 15]);
  expect(measure).toMatchObject({ area, volume, closed: true });
  expect(measure.objects).toMatchObject([
    {
      name: '=ball',
      volume: ball,
      inertia: [moment, ...near([0, 0, 0]), moment, ...near([0, 0, 0]), moment],
    },
    { area: expect.closeTo(28, 9), centroid: near([0, 0, -2.75]) },
  ]);
  expect(await outputOf(cellwalkInHost('info a.json --measure --mask 1'))).toMatch(/^volume +10\n[^=]*$/m);
});

test.each([
  ['cast a.json rays.csv -o rays.csv', 2, 'it is an input'],
  ['cast absent.json rays.csv -o absent/o.csv', 1, 'absent/o.csv: cannot be written'],
  ['cast a.json points.xyz', 1, 'points.xyz:1: expected 6 numbers'],
  ['distance a.json points.xyz -o o.txt', 2, 'ends in .csv or .npy or .ply'],
  ['distance a.json points.xyz --range 0,1', 2, 'need -o FILE.ply'],
  ['clash a.json -o a.json', 2, 'it is an input'],
  ['section a.json --plane z=1:0:1', 2, 'Expected a range'],
  ['section a.json --plane 0,0,0:0,0,0', 2, 'The normal is zero'],
  ['bake a.json -o o.ply', 2, 'expected --ao, --thickness or --sun'],
  ['bake a.json -o o.ply --ao --thickness', 2, 'cannot be used with'],
  ['bake a.json -o o.ply --sun 0,0,2025-02-30', 2, 'There is no date'],
  ['bake a.json -o o.ply --sun 0,0,2025-02-03 --north y', 2, 'north cannot be y'],
  ['info a.json --mask 1', 2, 'need --measure'],
])('%s fails, and writes nothing', async (line, status, message) => {
  const { cellwalkInHost, expectUntouched } = workplace();
  expect(await cellwalkInHost(line)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expectUntouched();
});

test('a model that the scene refers to is not replaced, under any name', async () => {
  const { cwd, cellwalkInHost } = workplace();
  await outputOf(cellwalkInHost('export plate.obj -o model.ply'));
  linkSync(`${cwd}/model.ply`, `${cwd}/link.ply`);
  writeFileSync(`${cwd}/s.json`, sceneOf({ type: 'mesh', url: 'model.ply' }));
  for (const line of ['bake s.json --ao -o model.ply', 'distance s.json points.xyz -o link.ply'])
    expect(await cellwalkInHost(line)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('it is an input'),
    });
});

test('Ctrl-C stops a bake, which leaves no file', async () => {
  const { cwd, cellwalk } = workplace();
  const running = cellwalk('bake a.json --ao --samples 1000000 --backend cpu -o o.ply');
  await once(running.child.stderr, 'data');
  running.child.kill('SIGINT');
  expect(await running).toMatchObject({ status: 'SIGINT', stderr: expect.stringContaining('Interrupted') });
  expect(readdirSync(cwd)).not.toContain('o.ply');
});
