// The flags of `render` that stage a picture, its names, and its lossy formats.
import { readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decode } from 'fast-png';
import { gzipSync } from 'fflate';
import jpeg from 'jpeg-js';
import { expect, onTestFinished, test } from 'vitest';
import { ANIMATED_FILES } from '../support/animated-model.js';
import { outputOf, workplaceWith } from '../support/command.js';
import { serve, temporaryFolder } from '../support/machine.js';
import { near } from '../support/models.js';

const { loadScene } = createRequire(import.meta.url)('../../dist/node.js');

const TRIANGLE = 'v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n';
const BALL = { objects: [{ type: 'sphere', radius: 1 }] };
const SMALL = '--size 16x16 --backend cpu --threads 0';
/** A Radiance HDR of two pixels, each with the radiance (0.5, 0.25, 0). */
const SKY = Buffer.from(
  '#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x80\x40\x00\x80\x80\x40\x00\x80',
  'latin1',
);

function workplace(files) {
  const folder = workplaceWith({ 'a.obj': TRIANGLE, 'sky.hdr': SKY, ...files });
  const run = (line) => folder.cellwalkInHost(`render ${line} ${SMALL}`);
  const render = async (line) => JSON.parse(await outputOf(run(`${line} --json`)));
  const pixels = (name) => [...decode(folder.read(name)).data];
  return { ...folder, run, render, pixels };
}

test('with no -o, a model gets the picture that the printed flags give, and so does --photo', async () => {
  const { run, render, pixels } = workplace();
  const [, flags] = /^Photo: (.*)/m.exec((await run('a.obj')).stderr);
  expect(flags).toMatch(
    /--stage studio --integrator path .*--noise .*--time-limit .*--denoise.* --tone-mapping neutral/,
  );
  await render(`a.obj -o flags.png ${flags}`);
  await render('a.obj -o photo.png --photo');
  expect([pixels('flags.png'), pixels('photo.png')]).toEqual([pixels('a.png'), pixels('a.png')]);
  expect(await render('a.obj -o plain.png')).toMatchObject({ integrator: 'whitted', samples: 4 });
  expect(await run('a.obj --samples 1 --quiet')).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('a close-up fills four fifths of the picture with the outline, where the box would leave it small', async () => {
  // A thin cross fills little of its box.
  const bar = (axis) => ({
    type: 'box',
    min: [0, 1, 2].map((each) => (each === axis ? -1 : -0.05)),
    max: [0, 1, 2].map((each) => (each === axis ? 1 : 0.05)),
  });
  const { cellwalkInHost, read } = workplace({
    'cross.json': JSON.stringify({ objects: [0, 1, 2].map(bar) }),
  });
  await outputOf(
    cellwalkInHost(
      'render cross.json -o a.png --view close-up --transparent --size 200x100 --backend cpu --threads 0',
    ),
  );
  const { data } = decode(read('a.png'));
  const rows = [...Array(100).keys()].filter((row) =>
    data.subarray(800 * row, 800 * (row + 1)).some((value, at) => at % 4 === 3 && value > 0),
  );
  expect([rows[0], rows.at(-1)]).toEqual([expect.closeTo(10, -0.5), expect.closeTo(89, -0.5)]);
});

test('a white model gets a dark backdrop, and --background shows even before a panorama', async () => {
  const painted = (color) => ({
    [`${color}.obj`]: `mtllib ${color}.mtl\nusemtl a\n${TRIANGLE}`,
    [`${color}.mtl`]: `newmtl a\nKd 1 ${color} ${color}\n`,
  });
  const { run, render, pixels } = workplace({ ...painted(0), ...painted(1) });
  const cornerOf = async (line) => {
    await render(`${line} --samples 1 -o out.png`);
    return pixels('out.png').slice(0, 3);
  };
  expect(Math.min(...(await cornerOf('0.obj --photo')))).toBeGreaterThan(200);
  expect(Math.max(...(await cornerOf('1.obj --photo')))).toBeLessThan(120);
  expect(await cornerOf('1.obj --environment sky.hdr --background #2080C0')).toEqual([0x20, 0x80, 0xc0]);
  expect(await run('1.obj --background white')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('six hexadecimal digits'),
  });
});

test("a scene's own settings win over those of a photo, and flags win over both", async () => {
  const lit = {
    ...BALL,
    lights: [{ type: 'ambient' }],
    render: { integrator: 'path', samples: 2, toneMapping: 'aces' },
  };
  const tuned = { ...BALL, render: { samples: 3 } };
  const { run, render, pixels } = workplace({
    'lit.json': JSON.stringify(lit),
    'tuned.json': JSON.stringify(tuned),
  });
  expect((await run('lit.json')).stderr).toMatch(
    /Photo: --integrator path --size 16x16 --samples 2 --denoise.* --tone-mapping aces\n/,
  );
  expect((await run('lit.json --samples 1 --no-denoise --stage outdoor')).stderr).toContain(
    'Photo: --stage outdoor --integrator path --size 16x16 --samples 1 --tone-mapping aces\n',
  );
  await render('tuned.json');
  await render('tuned.json -o named.png');
  expect(pixels('tuned.png')).toEqual(pixels('named.png'));
  expect(await render('tuned.json --photo --samples 1')).toMatchObject({ integrator: 'path' });
});

test('the output is named after a file, a URL or a gallery scene, and replaces only its own kind', async () => {
  const { cwd, run, render, read } = workplace({
    ...ANIMATED_FILES,
    'a.png': 'holiday',
    'b.v2.OBJ.gz': gzipSync(Buffer.from(TRIANGLE)),
  });
  const server = await serve({ '/': temporaryFolder({ 'my model.obj': TRIANGLE }) });
  onTestFinished(server.close);
  for (const [scene, output] of [
    ['b.v2.OBJ.gz', 'b.v2.png'],
    ['b.v2.OBJ.gz', 'b.v2.png'],
    [`${server.url}/my%20model.obj?v=a/b`, 'my model.png'],
    ['cornell', 'cornell.png'],
    ['a.obj', 'a-render.png'],
    ['flag.gltf', 'flag-render.png'],
  ])
    expect(await render(`${scene} --samples 1`)).toMatchObject({ output });
  expect(await run('flag.gltf -o flag.png')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('it is an input'),
  });
  expect([String(read('a.png')), read('flag.png')]).toEqual([
    'holiday',
    Buffer.from(ANIMATED_FILES['flag.png']),
  ]);
  // A picture that the command has named is kept too, once it is a texture.
  writeFileSync(`${cwd}/flag.png`, read('cornell.png'));
  expect(await render('flag.gltf --samples 1')).toMatchObject({ output: 'flag-render.png' });
});

test('the camera flags take negative numbers, and may look straight down', async () => {
  const { render } = workplace();
  const cameraOf = async (flags) => (await render(`a.obj -o a.png --samples 1 ${flags}`)).camera;
  expect(await cameraOf('--camera -3,-1e0,-.5')).toMatchObject({
    position: [-3, -1, -0.5],
    lookAt: [1, 1, 0],
  });
  expect(await cameraOf('--camera -1,5,0 --look-at -1,0,0')).toMatchObject({
    lookAt: [-1, 0, 0],
    up: [0, 0, -1],
  });
  const { position } = await cameraOf('--view back');
  expect([position[0], position[1], Math.sign(position[2])]).toEqual(near([1, 1, -1]));
});

test("an environment takes the place of a model's plain lights, and shows behind it", async () => {
  const { render, pixels } = workplace();
  await render('a.obj -o a.png --environment sky.hdr --integrator path --samples 2');
  const colors = pixels('a.png');
  expect(colors.slice(0, 3).map((value) => Math.round(value / 4))).toEqual([47, 34, 0]);
  expect(colors.filter((value, at) => at % 3 === 2 && value > 0)).toEqual([]);
});

test('parts differ if any flag that changes the picture does', async () => {
  const { cellwalkInHost, render, read } = workplace();
  await render('a.obj --samples 1 --part 1/2 -o 1');
  for (const [flags, message] of [
    [
      '--stage none',
      'it has the stage none, not auto; to match a file from an older cellwalk, pass --stage none',
    ],
    ['--stage outdoor', 'it has the stage outdoor'],
    ['--environment sky.hdr', 'it differs in --environment'],
    ['--background ffffff', 'it differs in --background'],
    ['--view top', 'it differs in --view'],
    ['--camera 1,2,3', 'it differs in --camera'],
    ['--look-at 1,2,3', 'it differs in --look-at'],
    ['--up z', 'it comes from another scene'],
  ]) {
    await render(`a.obj --samples 1 --part 2/2 -o 2 ${flags}`);
    expect((await cellwalkInHost('merge 1 2 -o a.png')).stderr).toContain(message);
  }
  // An older cellwalk must not take a staged part for one of its own.
  expect(String(read('1'))).toContain('"version":2');
});

test('a part joins those that an older cellwalk rendered under the plain lights', async () => {
  const { cwd, cellwalkInHost, render, read } = workplace();
  await render('a.obj --part 1/2 -o 1.part --stage none');
  await render('a.obj --part 2/2 -o 2.part');
  expect((await cellwalkInHost('merge 1.part 2.part -o a.png')).status).toBe(1);
  // Only this field tells the first part from one of the older release.
  writeFileSync(
    `${cwd}/1.part`,
    read('1.part').toString('latin1').replace('"isStageChosen":true,', ''),
    'latin1',
  );
  await render('a.obj --part 2/2 -o 2.part');
  await outputOf(cellwalkInHost('merge 1.part 2.part -o a.png'));
  await render('a.obj -o whole.png --stage none');
  expect(read('a.png')).toEqual(read('whole.png'));
});

test('--denoise takes a method but not the scene, and the CPU says that it cannot run the network', async () => {
  const { cellwalkInHost, run, render } = workplace();
  expect(await render('--denoise a.obj -o a.png --samples 1')).toMatchObject({ denoiser: 'filter' });
  await render('a.obj --denoise neural --samples 1 --part 1/1 -o 1');
  for (const result of [
    await run('a.obj --denoise neural --samples 1'),
    await cellwalkInHost('merge 1 -o b.png --backend cpu'),
  ])
    expect(result).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('the filter is used instead'),
    });
});

test('a JPEG is laid over white, a WebP keeps its alpha, and the quality decides their sizes', async () => {
  const glowing = {
    camera: { position: [0, 0, 4] },
    objects: [{ ...BALL.objects[0], material: { type: 'emissive', color: '#c86432' } }],
  };
  const { cwd, cellwalkInHost, run, render, read, pixels } = workplace({ 'a.json': JSON.stringify(glowing) });
  const line = 'a.json --transparent --samples 1';
  expect((await run(`${line} -o a.jpg --layers depth`)).stderr).toContain(
    'warning: a JPEG has no transparency',
  );
  const { data } = jpeg.decode(read('a.jpg'));
  const errors = [255, 255, 255, 200, 100, 50].map((value, at) =>
    Math.abs(value - data[at < 3 ? at : 4 * (8 * 16 + 8) + at - 3]),
  );
  expect(Math.max(...errors)).toBeLessThan(16);
  expect(readdirSync(cwd)).toContain('a.depth.png');

  await render(`${line} -o a.png`);
  await render(`${line} -o 1 --part 1/1`);
  await outputOf(cellwalkInHost('merge 1 -o a.webp --quality 100'));
  const { materials } = await loadScene({
    materials: { a: { type: 'diffuse', texture: `${cwd}/a.webp` } },
    objects: [],
  });
  const visible = (values) => [...values].map((value, at) => (values[at | 3] > 0 ? value : 0));
  expect(visible(materials.a.texture.data)).toEqual(visible(pixels('a.png')));

  for (const extension of ['jpeg', 'webp']) {
    for (const quality of [10, 95])
      await outputOf(cellwalkInHost(`merge 1 -o ${quality}.${extension} --quality ${quality}`));
    expect(read(`10.${extension}`).length).toBeLessThan(read(`95.${extension}`).length);
  }
});
