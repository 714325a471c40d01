import { encode } from 'fast-png';
import jpeg from 'jpeg-js';
import { DataTexture, FloatType, RGBAFormat } from 'three';
import { EXRExporter } from 'three/addons/exporters/EXRExporter.js';
import { expect, test } from 'vitest';
import { loadScene } from '../../src/io/load-scene.js';
import { projectPath, readBytes } from '../support/data.js';
import { failureOf } from '../support/files.js';
import { intercept } from '../support/spies.js';
import { colorsIn } from '../support/statistics.js';
import { imageOf } from '../support/studio.js';

const load = (scene, files) =>
  loadScene([
    new File([JSON.stringify({ objects: [], ...scene })], 'a.json'),
    ...Object.entries(files).map(([name, bytes]) => new File([bytes], name)),
  ]);
const withTexture = (bytes) =>
  load({ materials: { a: { type: 'diffuse', texture: 'a.img' } } }, bytes ? { 'a.img': bytes } : {});
const withEnvironment = (bytes) =>
  load({ lights: [{ type: 'environment', url: 'a.img' }] }, { 'a.img': bytes });
const texelsOf = async (bytes) => (await withTexture(bytes)).materials.a.texture.data;
const firstTexelOf = async (bytes) => [...(await texelsOf(bytes)).subarray(0, 4)];

test.each([
  ['RGB', { channels: 3, data: Uint8Array.of(1, 2, 3, 4, 5, 6) }, [1, 2, 3, 255, 4, 5, 6, 255]],
  ['grey with alpha', { channels: 2, data: Uint8Array.of(1, 2, 3, 0) }, [1, 1, 1, 2, 3, 3, 3, 0]],
  [
    '16 bits',
    { channels: 1, depth: 16, data: Uint16Array.of(257 * 7, 65535) },
    [7, 7, 7, 255, 255, 255, 255, 255],
  ],
  ['one bit', { channels: 1, depth: 1, data: Uint8Array.of(0b01000000) }, [0, 0, 0, 255, 255, 255, 255, 255]],
  [
    'a palette',
    {
      channels: 1,
      palette: [
        [9, 8, 7],
        [6, 5, 4],
      ],
      data: Uint8Array.of(1, 0),
    },
    [6, 5, 4, 255, 9, 8, 7, 255],
  ],
])('a PNG of %s is read', async (_kind, image, texels) => {
  expect([...(await texelsOf(encode({ width: 2, height: 1, ...image })))]).toEqual(texels);
});

/** Its left block is orange, and its right block is black. */
const JPEG = jpeg.encode(
  {
    width: 16,
    height: 8,
    data: Buffer.from(imageOf(16, 8, (x) => (x < 8 ? [200, 100, 20, 255] : [0, 0, 0, 255])).data),
  },
  100,
).data;
const ORANGE = [200, 100, 20, 255].map((byte) => expect.closeTo(byte, -0.5));

test('a JPEG is read where WebAssembly is forbidden', async () => {
  const instantiate = intercept(WebAssembly, 'instantiate', () =>
    Promise.reject(new WebAssembly.CompileError('forbidden')),
  );
  expect(await firstTexelOf(JPEG)).toEqual(ORANGE);
  expect(instantiate).toHaveBeenCalled();
});

test('a JPEG is not turned by its EXIF orientation', async () => {
  const upsideDown = Buffer.from(
    'ffe100224578696600004d4d002a000000080001011200030000000100030000' + '00000000',
    'hex',
  );
  expect(await firstTexelOf(Buffer.concat([JPEG.subarray(0, 2), upsideDown, JPEG.subarray(2)]))).toEqual(
    ORANGE,
  );
});

test('a JPEG and a WebP are read', async () => {
  expect(await firstTexelOf(JPEG)).toEqual(ORANGE);
  // The first ball in this texture has the colour #f2b600.
  const ball = await firstTexelOf(await readBytes(projectPath('scenes/textures/billiard-balls.webp')));
  expect(ball).toEqual([0xf2, 0xb6, 0, 255].map((byte) => expect.closeTo(byte, -0.8)));
});

test('an HDR and an EXR are read, top row first', async () => {
  const hdr = Buffer.concat([
    Buffer.from('#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 1\n'),
    Buffer.of(128, 64, 32, 131, 0, 0, 128, 128),
  ]);
  // A three.js texture starts with its bottom row.
  const exr = await new EXRExporter().parse(
    new DataTexture(Float32Array.of(0, 0, 0.5, 1, 4, 2, 1, 1), 1, 2, RGBAFormat, FloatType),
  );
  for (const bytes of [hdr, exr]) {
    expect([...colorsIn((await withEnvironment(bytes)).lights[0])]).toEqual(
      [4, 2, 1, 0, 0, 0.5].map((value) => expect.closeTo(value, 5)),
    );
  }
});

test('a JPEG that is cut short is used, with a warning', async () => {
  const { materials, warnings } = await withTexture(JPEG.subarray(0, -6));
  expect([...materials.a.texture.data.subarray(0, 4)]).toEqual(ORANGE);
  expect(warnings).toEqual([expect.stringContaining('a.img: this JPEG file is damaged or cut short')]);
});

test.each([
  ['TGA', '000002000000000000000000010002001800' + '030201060504'],
  ['BMP', '424d22000000000000001a0000000c0000000100020001001800' + '0302010006050400'],
])('a %s is read, top row first', async (_format, hex) => {
  expect([...(await texelsOf(Buffer.from(hex, 'hex')))]).toEqual([4, 5, 6, 255, 1, 2, 3, 255]);
});

test('a blue EXR in tiles with DWAA compression is read', async () => {
  const exr = Buffer.from(
    'di8xAQICAABjaGFubmVscwBjaGxpc3QANwAAAEIAAQAAAAAAAAABAAAAAQAAAEcAAQAAAAAAAAABAAAAAQAAAFIAAQAAAAAAAAABAAAAAQAAAABjaHVua0NvdW50AGludAAEAAAAAQAAAGNvbXByZXNzaW9uAGNvbXByZXNzaW9uAAEAAAAIZGF0YVdpbmRvdwBib3gyaQAQAAAAAAAAAAAAAAA/AAAAHwAAAGRpc3BsYXlXaW5kb3cAYm94MmkAEAAAAAAAAAAAAAAAPwAAAB8AAABsaW5lT3JkZXIAbGluZU9yZGVyAAEAAAAAcGl4ZWxBc3BlY3RSYXRpbwBmbG9hdAAEAAAAAACAP3NjcmVlbldpbmRvd0NlbnRlcgB2MmYACAAAAAAAAAAAAAAAc2NyZWVuV2luZG93V2lkdGgAZmxvYXQABAAAAAAAgD90aWxlcwB0aWxlZGVzYwAJAAAAQAAAAEAAAAAAdHlwZQBzdHJpbmcACgAAAHRpbGVkaW1hZ2UAjgEAAAAAAAAAAAAAAAAAAAAAAAAAAAAAnAAAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA0AAAAAAAAAKQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAABgAAAAAAAAAGAAAAAAAAAAAQAAAAAAAAAOAFIAFAFHACQBQgA0AXjaY/jPMKQhAN7NX6F4XlvQgArWofE3ofGvofHZ0PhL0Pg70PhtBPjf0fhVaHx+ND4As7xgxQ==',
    'base64',
  );
  const { data } = (await withEnvironment(exr)).lights[0];
  expect([...data.subarray(0, 3)]).toEqual([0, 0, 1].map((value) => expect.closeTo(value, 1)));
});

const PNG = encode({ width: 2, height: 1, channels: 1, data: Uint8Array.of(1, 2) });

test.each([
  [undefined, 'it is not among the files given'],
  [PNG.subarray(0, 45), 'this PNG file is damaged, cut short'],
  [Buffer.from(PNG).fill(127, 16, 18), 'over the limit of 16,384 pixels per side'],
  [Buffer.from(PNG).fill(0, 29, 33), 'this PNG file is damaged'],
  [JPEG.subarray(0, 200), 'this JPEG file is damaged, cut short'],
  [
    Buffer.from(JPEG).fill(62, JPEG.indexOf('ffc0', 0, 'hex') + 5, JPEG.indexOf('ffc0', 0, 'hex') + 9),
    'claims 15934 × 15934 pixels',
  ],
  [
    Buffer.from(JPEG).fill(127, JPEG.indexOf('ffc0', 0, 'hex') + 5, JPEG.indexOf('ffc0', 0, 'hex') + 9),
    'is 32639 × 32639, over the limit',
  ],
  ['<html>404', 'found an HTML page'],
  ['GIF89a', 'expected an image: PNG, JPEG, WebP'],
])(
  'a texture that cannot be read is left out with a warning, but such an environment map is an error (%#)',
  async (bytes, message) => {
    const { materials, warnings } = await withTexture(bytes);
    expect([materials.a.texture, warnings]).toEqual([
      undefined,
      [expect.stringMatching(new RegExp(`materials.a.texture: a.img: .*${message}`))],
    ]);
    if (bytes) expect((await failureOf(withEnvironment(bytes))).message).toContain(message);
  },
);
