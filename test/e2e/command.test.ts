import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { FloatType, Triangle } from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import { describe, expect, test } from 'vitest';
import { commandPath, workplaceWith } from '../support/command.js';
import { dataPath, dataTest, projectPath, sharedPath } from '../support/data.js';
import { run, temporaryFolder } from '../support/machine.js';
import { CUBE_CAGE, NURBS_SPHERE } from '../support/patches.js';
import { openEdges, volumeOf } from '../support/tessellated.js';

const SCENE = JSON.stringify({
  camera: { position: [0, 0, 1], fov: 90 },
  background: [0, 0, 0.5],
  objects: [
    { type: 'box', min: [0, 0, -0.001], max: [9, 9, 0], material: { type: 'emissive', color: [2, 0.18, 0] } },
  ],
});
const FILES = { 'a.json': SCENE, 'bad.json': '{ "objects": [{ "type": "sphere" }] }', 'old.png': 'earlier' };

const workplace = () => workplaceWith(FILES);

describe('render', () => {
  test.each(['cpu', 'gpu'])('writes a PNG on the %s, and names the device', async (backend) => {
    const { cellwalk, read } = workplace();
    const { status, stdout, stderr } = await cellwalk(
      `render a.json -o old.png --size 2x2 --samples 1 --accelerator octree --backend ${backend} --json`,
    );
    expect(status, stderr).toBe(0);
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ width: 2, height: 2, backend, accelerator: 'octree' });
    expect(stderr).toContain(`on ${backend === 'cpu' ? 'the CPU' : result.adapter.name}`);
    expect([...decode(read('old.png')).data]).toEqual([0, 0, 188, 255, 118, 0, 0, 0, 188, 0, 0, 188]);
  });

  test('writes a PFM with the linear values, bottom row first', async () => {
    const { cellwalkInHost, read } = workplace();
    await cellwalkInHost('render a.json -o a.pfm --size 2x2 --samples 1 --backend cpu');
    expect(read('a.pfm')).toEqual(
      Buffer.concat([
        Buffer.from('PF\n2 2\n-1.0\n'),
        Buffer.from(Float32Array.of(0, 0, 0.5, 0, 0, 0.5, 0, 0, 0.5, 2, 0.18, 0).buffer),
      ]),
    );
  });

  test.each([
    ['hdr', HDRLoader, 0],
    ['exr', EXRLoader, 9],
  ])('writes an .%s that three.js reads', async (extension, Loader, top) => {
    const { cellwalkInHost, read } = workplace();
    await cellwalkInHost(
      `render a.json -o a.${extension} --size 9x2 --samples 1 --backend cpu --layers depth`,
    );
    const { data } = new Loader()
      .setDataType(FloatType)
      .parse(Uint8Array.from(read(`a.${extension}`)).buffer);
    const colorAt = (pixel) => [...data.subarray(4 * pixel, 4 * pixel + 3)];
    expect([colorAt(top), colorAt(top + 8), colorAt(17 - top)]).toEqual(
      [
        [0, 0, 0.5],
        [2, 0.18, 0],
        [0, 0, 0.5],
      ].map((color) => color.map((value) => expect.closeTo(value, 1.7))),
    );
  });

  test('writes AOVs beside a PNG, and a transparent background', async () => {
    const { cellwalkInHost, read } = workplace();
    await cellwalkInHost(
      'render a.json -o a.png --size 2x2 --integrator path --denoise --transparent --layers normal,depth',
    );
    expect([...decode(read('a.png')).data.slice(0, 8)]).toEqual([0, 0, 0, 0, 255, 118, 0, 255]);
    expect([...decode(read('a.normal.png')).data.slice(3, 6)]).toEqual([128, 128, 255]);
    expect([...decode(read('a.depth.png')).data.slice(0, 6)]).toEqual([0, 0, 0, 255, 255, 255]);
  });

  // spd-counts.test.ts checks the GPU's counts.
  dataTest('prints the published ray counts with --spd', async () => {
    const { stdout } = await workplace().cellwalkInHost(
      'render --spd --json --backend cpu --threads 0',
      sharedPath('tetra'),
    );
    const { tetra } = JSON.parse(readFileSync(dataPath('spd/published-counts.json'), 'utf8'));
    const { rays } = JSON.parse(stdout);
    expect(Object.keys(rays)).toEqual(['eyeHits', 'reflection', 'refraction', 'shadow']);
    for (const [kind, count] of Object.entries(rays))
      expect(Math.abs(count - tetra[kind])).toBeLessThanOrEqual(0.01 * tetra[kind]);
  });
});

test.each([
  [
    'render bad.json -o old.png',
    1,
    'bad.json:1:15: objects[0].radius: expected a finite number, found nothing',
  ],
  ['render gone.json -o old.png', 1, 'gone.json: cannot be read: there is no such file or folder'],
  [
    'render a.json -o nowhere/a.png',
    1,
    'nowhere/a.png: cannot be written: there is no such file or folder as nowhere',
  ],
  ['render a.json --turntable -o a.mp4', 2, 'cannot write "a.mp4": frames are numbered pictures'],
  ['render a.json --environment studio', 2, 'did you mean --stage studio?'],
  ['compare a.json bad.json --html old.png', 1, 'bad.json:1:15'],
  ['render a.json --part 1/2', 2, 'expected -o FILE'],
  ['render cornel', 1, 'unknown gallery scene "cornel"; did you mean "cornell"?'],
  [
    'render a.json --view top --camera 1,2,3',
    2,
    "'--view <side>' cannot be used with option '--camera <x,y,z>'",
  ],
  ['render a.json --camera 1,2', 2, 'Expected three numbers'],
  ['render a.json --camera 0,0,0 --backend cpu', 2, 'the camera looks at its own position'],
  ['render a.json --environment gone.hdr', 1, '--environment: gone.hdr: cannot be read'],
  ['render a.json --frames 2', 2, 'is not a glTF file with an animation; add --turntable'],
  ['render a.json --frames 2 --time 1', 2, 'give only one of them'],
  ['render a.json --turntable --frames 2 --part 1/3', 2, '2 frames cannot be split into 3 parts'],
  ['render a.json --turntable --spd', 2, 'cannot be used with --turntable'],
  ['render a.json -o old.png --quality 50', 2, '--quality applies only to a .jpg or .webp file'],
  ['render a.json -o a.webp --size 20000x1', 2, 'at most 16,383 pixels per side'],
  ['render a.json -o a.gif', 2, 'expected a name that ends in .png, .pfm, .hdr, .exr'],
  ['render a.json -o old.png --size 99999x9', 2, 'width: expected a number of at most 32,768'],
  ['info a.json --build leafSize=2', 2, 'name that with --accelerator'],
  ['render a.json -o old.png --accelerator grid --build densty=2', 2, 'did you mean "density"?'],
  ['compare a.json --suite', 2, 'expected either scenes or'],
  ['compare --suite --repeats 3', 2, 'cannot be used with'],
  ['compare --suite -o missing/report.json', 1, 'missing/report.json'],
  ['compare a.json --accelerator kd', 2, 'unknown accelerator "kd"'],
  ['export a.json -o a.stl', 2, 'expected a name that ends in .obj or .ply'],
  ['render a.json -o 1.part --part 0/2', 2, 'Expected a part number and the number of parts'],
  ['render a.json -o old.png --part 1/2', 2, 'a part is not an image'],
  ['render a.json -o 1.part --part 1/2 --time-limit 1', 2, 'all parts must take the same number of samples'],
  ['merge a.json -o old.png', 1, 'a.json: expected a part or a checkpoint'],
  ['view gone.json', 1, 'gone.json: cannot be read: there is no such file or folder'],
  ['rendr a.json', 2, 'Did you mean render?'],
])('`%s` exits with status %i and changes no file', async (line, status, message) => {
  const { cellwalkInHost, expectUntouched } = workplace();
  const result = await cellwalkInHost(line);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^ +at /m);
  expectUntouched();
});

test.each([
  ['render bad.json -o old.png', 1],
  ['rendr a.json', 2],
])('`%s` exits with status %i in a process of its own too', async (line, status) => {
  expect(await workplace().cellwalk(line)).toMatchObject({ status, stdout: '' });
});

test('info describes a scene and its acceleration structure, and with --json also an error', async () => {
  const { cellwalkInHost } = workplace();
  const summary = {
    primitives: 1,
    triangles: 0,
    bounds: { min: [0, 0, -0.001], max: [9, 9, 0] },
    warnings: [],
  };
  expect(JSON.parse((await cellwalkInHost('info a.json --json')).stdout)).toMatchObject(summary);
  expect((await cellwalkInHost('info a.json --accelerator bvh')).stdout).toMatch(
    /primitives +1\n.*structure +bvh, valid/s,
  );
  expect(JSON.parse((await cellwalkInHost('info bad.json --json')).stdout).error).toMatchObject({
    code: 'invalid-scene',
    problems: [{ line: 1, column: 15 }],
  });
});

test('compare prints a table, JSON or CSV, and writes a report', async () => {
  const { cellwalkInHost, read } = workplace();
  const brief = '--rays 256 --repeats 2';
  const quick = `${brief} --accelerator grid,kd-tree`;
  expect((await cellwalkInHost(`compare a.json ${quick} --html a.html -o report.json`)).stdout).toMatch(
    /fastest.*\nkdtree +#+ .*structure +camera.*\nkdtree .*same hits/s,
  );
  expect(String(read('a.html'))).toMatch(/^<!doctype html>.*<svg.*<table>/s);
  expect(JSON.parse(read('report.json')).reports).toMatchObject([{ version: 2, repeats: 2 }]);
  const ready = await cellwalkInHost(`compare --experiment spheres ${quick}`);
  expect(ready.stdout).toMatch(/^Even spheres: 5,000 primitives/);
  // This pair is the quickest to compile, since the reference tracer uses a BVH too.
  const onGpu = await cellwalkInHost(`compare a.json ${brief} --accelerator bvh,none --json --backend gpu`);
  expect(JSON.parse(onGpu.stdout).reports).toMatchObject([{ backend: 'gpu', agree: true }]);
  const csv = (await cellwalkInHost(`compare --generator tree --sizes 10,100 ${quick} --csv`)).stdout;
  expect(
    csv
      .trim()
      .split('\n')
      .map((row) => row.split(',')[1]),
  ).toEqual(['primitives', '10', '10', '100', '100']);
});

test.each([
  ['obj', (bytes) => new OBJLoader().parse(String(bytes)).children.map(({ geometry }) => geometry)],
  ['ply', (bytes) => [new PLYLoader().parse(Uint8Array.from(bytes).buffer).toNonIndexed()]],
])('export writes a closed .%s that three.js reads, and names what it left out', async (extension, parse) => {
  const { cellwalkInHost, read } = workplace();
  const objects = [
    { ...NURBS_SPHERE, transform: { scale: [-1, 1, 1] } },
    { type: 'plane', name: 'floor', normal: [0, 1, 0] },
    { ...CUBE_CAGE, levels: 0, transform: { translate: [4, 0, 0] } },
  ];
  const folder = temporaryFolder({ 'shapes.json': JSON.stringify({ objects }) });
  const { stdout, stderr } = await cellwalkInHost(
    `export -o out.${extension} --json`,
    `${folder}/shapes.json`,
  );
  expect(stderr).toContain('warning: objects[1]: plane "floor": left out an unbounded plane');
  const triangles = parse(read(`out.${extension}`)).flatMap(({ attributes: { position } }) =>
    Array.from({ length: position.count / 3 }, (_, at) =>
      new Triangle().setFromAttributeAndIndices(position, 3 * at, 3 * at + 1, 3 * at + 2),
    ),
  );
  expect(JSON.parse(stdout)).toMatchObject({
    triangles: triangles.length,
    leftOut: [expect.stringContaining('floor')],
  });
  expect(openEdges(triangles)).toEqual([]);
  expect(volumeOf(triangles)).toBeCloseTo(8 + (4 * Math.PI) / 3, 1);
});

test("--version prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
  expect((await workplace().cellwalkInHost('--version')).stdout).toBe(`${version}\n`);
});

test('a terminal gets a progress bar with the time left, and a pipe gets none', async () => {
  const { cwd, cellwalkInHost } = workplace();
  const line = 'render a.json -o a.png --size 64x64 --backend cpu --threads 0 --time-limit';
  const asTerminal = ['--import', 'data:text/javascript,process.stderr.isTTY=true', commandPath()];
  const bar = /render \[#+-+\] \d+%, \d+ s left/;
  const onTerminal = run(process.execPath, [...asTerminal, ...line.split(' '), '5'], { cwd });
  // The render is stopped as soon as it has drawn the bar.
  onTerminal.child.stderr.on('data', (text) => bar.test(text) && onTerminal.child.kill('SIGKILL'));
  expect((await onTerminal).stderr).toMatch(bar);
  // A bar would first be drawn after 0.1 s.
  expect((await cellwalkInHost(`${line} 0.5`)).stderr).toMatch(/^Tracing [^\r%]*: a\.png\n$/);
});
