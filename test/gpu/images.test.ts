// Compares the GPU's mip maps and image lookups with exact ones. One small kernel serves all the tests.
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { completeMipMaps } from '../../src/compile/appearance/mip-maps.js';
import { TexelStore } from '../../src/compile/appearance/texel-store.js';
import { addTexture } from '../../src/compile/appearance/textures.js';
import { randomStream } from '../../src/core/math/random.js';
import { Task } from '../../src/core/task.js';
import { WordList } from '../../src/core/words.js';
import { imageAt } from '../../src/cpu/shading/images.js';
import { GpuContext } from '../../src/gpu/context.js';
import { encodeDispatch } from '../../src/gpu/single-dispatch.js';
import { AppearanceHolder, appearanceLayout } from '../../src/gpu/render/appearance.js';
import { SHADING_DECLARATIONS } from '../../src/gpu/render/constants.js';
import '../../src/gpu/render/kernel.js';
import { RECORD_READERS } from '../../src/gpu/render/records.js';
import { codeOf, generated, shaderFiles } from '../../src/gpu/wgsl/source.js';
import { textureUnion } from '../../src/scene/texture-schema.js';
import { readBuffer, storageBuffer } from '../support/buffers.js';
import { once, sharedDevice } from '../support/setting.js';
import { intercept } from '../support/spies.js';
import { decodeSrgb, lookupErrorBound } from '../support/texture-bound.js';

const encodeSrgb = (value) => 255 * (value <= 0.0031308 ? 12.92 * value : 1.055 * value ** (1 / 2.4) - 0.055);

const LOOKUP_CODE = codeOf(
  shaderFiles(['gpu/images/atlas-layout', 'compile/appearance/coverage', 'cpu/shading/images'], {}),
);

/** A request is [operation, texture record, a, b] and then a footprint's two axes. */
const [LOOK_UP, COUNT_SAMPLES, LOAD, LOAD_ENVIRONMENT] = [0, 1, 2, 3];
const PROBE = `
  ${[...SHADING_DECLARATIONS, ...RECORD_READERS].join('\n')}
  ${codeOf(shaderFiles(['compile/appearance/layout'], {})).replaceAll('@group(2)', '@group(1)')}
  ${LOOKUP_CODE.replaceAll('textureSampleLevel(', 'countedSample(')}
  @group(0) @binding(0) var<storage, read> requests: array<mat2x4f>;
  @group(0) @binding(1) var<storage, read_write> answers: array<vec4f>;
  var<private> samples: f32;

  fn countedSample(atlas: texture_2d_array<f32>, how: sampler, point: vec2f, layer: u32, level: f32) -> vec4f {
    samples += 1.0;
    return textureSampleLevel(atlas, how, point, layer, level);
  }

  fn answer(operation: u32, at: u32, point: vec2f, axes: vec4f) -> vec4f {
    if (operation == ${LOAD_ENVIRONMENT}) { return environmentTexel(at); }
    if (operation == ${LOAD}) {
      let place = atlasPlace(textureImage(at), u32(axes.x), u32(axes.y), vec2u(point));
      if (textureIsSrgb(at)) { return textureLoad(srgbAtlas, place.xy, place.z, 0); }
      return textureLoad(linearAtlas, place.xy, place.z, 0);
    }
    let value = imageAt(at, point, mat2x2f(axes.xy, axes.zw));
    return select(value, vec4f(samples), operation == ${COUNT_SAMPLES});
  }

  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    if (id.x >= arrayLength(&requests)) { return; }
    let request = requests[id.x];
    answers[id.x] = answer(u32(request[0].x), u32(request[0].y), request[0].zw, request[1]);
  }`;

const sharedContext = async () => GpuContext.of(await sharedDevice());

const probed = new AppearanceHolder();
afterAll(() => probed.close());

/** Uploads the appearance unless it was the last one, and returns four numbers for each request. */
async function probe(appearance, requests) {
  const context = await sharedContext();
  const { device } = context;
  const layouts = () => [
    context.layoutOf('probe', ['read-only-storage', 'storage']),
    appearanceLayout(context),
  ];
  const pipeline = await context.pipeline(PROBE, () => generated('probe', [PROBE]), layouts);
  const { bindGroup } = await probed.of(context, appearance);
  const input = new Float32Array(8 * requests.length);
  requests.forEach((request, index) => input.set(request, 8 * index));
  const buffers = [input, new Float32Array(4 * requests.length)].map((content) => ({
    buffer: storageBuffer(device, content),
  }));
  const encoder = device.createCommandEncoder();
  const groups = [context.bindGroup('probe', layouts()[0], buffers), bindGroup];
  encodeDispatch(encoder, pipeline, groups, Math.ceil(requests.length / 64));
  device.queue.submit([encoder.finish()]);
  const answers = new Float32Array(await readBuffer(device, buffers[1].buffer));
  for (const { buffer } of buffers) buffer.destroy();
  return answers;
}

/** Random texels make every wrong neighbour, weight or mip level show. */
function noiseImage(width, height) {
  const random = randomStream(width + height);
  return { width, height, data: new Uint8Array(4 * width * height).map(() => 256 * random()) };
}

/** Packs textures as a scene's materials would. Each comes back with the offset of its record. */
function packed(descriptions, store = new TexelStore()) {
  const table = new WordList();
  const textures = descriptions.map((description) => {
    const texture = textureUnion.parse(description);
    const isSrgb = texture.colorSpace === 'srgb';
    return {
      ...texture,
      isSrgb,
      at: addTexture(table, store, texture, false),
      image: store.addImage(texture, isSrgb),
    };
  });
  const { images, environmentMap } = store;
  return { textures, appearance: { table: table.finish(), images, environmentMap } };
}

/** These have odd and even sides, end just before, at and after a tile's edge, and are wider than any layer. */
const SIZES = [
  [1, 1],
  [2, 2],
  [7, 3],
  [64, 64],
  [254, 5],
  [255, 2],
  [3, 256],
  [301, 260],
  [1, 1023],
  [16384, 1],
];
const WRAPS = [
  ['repeat', 'repeat'],
  ['clamp', 'mirror'],
  ['mirror', 'clamp'],
];

const assortment = once(() =>
  packed(
    SIZES.map((size) => noiseImage(...size)).flatMap((image) =>
      ['linear', 'srgb'].flatMap((colorSpace) =>
        WRAPS.flatMap((wrap) =>
          ['linear', 'nearest'].map((filter) => ({ ...image, colorSpace, wrap, filter })),
        ),
      ),
    ),
  ),
);

function sizesOfLevels({ width, height }) {
  const next = { width: Math.ceil((width - 1) / 2) || 1, height: Math.ceil((height - 1) / 2) || 1 };
  return [[width, height], ...(width * height > 1 ? sizesOfLevels(next) : [])];
}

/** Reads back the bytes of every mip level, and returns them in the form of the CPU's images. */
const gpuImages = once(async () => {
  const { textures, appearance } = assortment();
  const requests = [];
  for (const [index, image] of appearance.images.entries()) {
    const { at } = textures.find((texture) => texture.image === index);
    for (const [level, [width, height]] of sizesOfLevels(image).entries()) {
      for (let texel = 0; texel < width * height; texel++)
        requests.push([LOAD, at, texel % width, Math.floor(texel / width), level, width]);
    }
  }
  const values = await probe(appearance, requests);
  let next = 0;
  return appearance.images.map((image) => ({
    ...image,
    levels: sizesOfLevels(image).map(([width, height]) =>
      new Uint8Array(4 * width * height).map((_, at) =>
        Math.round(image.isSrgb && at % 4 < 3 ? encodeSrgb(values[next++]) : 255 * values[next++]),
      ),
    ),
  }));
});

/** Returns the source texels under one texel of a smaller side, each with the fraction of that texel that it covers. */
function overlaps(texel, size, sourceSize) {
  const [from, to] = [(texel * sourceSize) / size, ((texel + 1) * sourceSize) / size];
  return [0, 1, 2]
    .map((step) => Math.floor(from) + step)
    .map((source) => [source, (Math.min(source + 1, to) - Math.max(source, from)) / (to - from)])
    .filter(([, fraction]) => fraction > 0);
}

test('level 0 arrives unchanged, and each mip level is the rounded mean of the area that it covers in the last', async () => {
  for (const [index, image] of (await gpuImages()).entries()) {
    const { levels, isSrgb } = image;
    const [original] = assortment().appearance.images[index].levels;
    expect(levels[0].findIndex((byte, at) => byte !== original[at])).toBe(-1);
    const sizes = sizesOfLevels(image);
    let worst = 0;
    for (let level = 1; level < sizes.length; level++) {
      const [[width, height], [sourceWidth, sourceHeight]] = [sizes[level], sizes[level - 1]];
      for (let texel = 0; texel < width * height; texel++) {
        const columns = overlaps(texel % width, width, sourceWidth);
        const rows = overlaps(Math.floor(texel / width), height, sourceHeight);
        for (let channel = 0; channel < 4; channel++) {
          const meanBy = (valueOf) => {
            let sum = 0;
            for (const [y, rowFraction] of rows) {
              for (const [x, fraction] of columns)
                sum +=
                  rowFraction * fraction * valueOf(levels[level - 1][4 * (y * sourceWidth + x) + channel]);
            }
            return sum;
          };
          // A texture unit may decode each sRGB byte half a step too low or too high.
          const [low, high] = [-0.5, 0.5].map((error) =>
            isSrgb && channel < 3
              ? encodeSrgb(meanBy((byte) => decodeSrgb(byte + error)))
              : meanBy((byte) => byte),
          );
          const byte = levels[level][4 * texel + channel];
          worst = Math.max(worst, low - byte, byte - high);
        }
      }
    }
    expect(worst, `${image.width}×${image.height}, sRGB: ${isSrgb}`).toBeLessThan(0.501);
  }
});

/** Returns coordinates within a texel of the image's edges and of its first tile's, in several repetitions of it. */
function awkwardCoordinate(size, random, isFromTop) {
  const texel = [0, size, Math.min(255, size), size * random()][Math.floor(4 * random())] + 2 * random() - 1;
  return Math.floor(4 * random()) - 2 + (isFromTop ? 1 - texel / size : texel / size);
}

/** Returns lookups in all the textures, each with the coarsest mip level that it can read. */
const lookups = once(() => {
  const random = randomStream(1);
  return assortment().textures.flatMap((texture) =>
    Array.from({ length: 60 }, (_, index) => {
      const { at, width, height, filter } = texture;
      let uv = [awkwardCoordinate(width, random, false), awkwardCoordinate(height, random, true)];
      // Nearest filtering jumps at the edge of a texel, so it gets coordinates with which f32 calculates exactly.
      if (filter === 'nearest') uv = uv.map((coordinate) => Math.round(4096 * coordinate) / 4096);
      // The footprint's axes are measured in texels here.
      const shorter =
        index % 2 === 0 ? 0 : 2.1 * Math.max(width, height) ** random() - (filter === 'nearest' ? 0 : 2);
      const [longer, angle] = [shorter * (1.1 + 5 * random()), 7 * random()];
      const axes = [
        (longer * Math.cos(angle)) / width,
        (longer * Math.sin(angle)) / height,
        (-shorter * Math.sin(angle)) / width,
        (shorter * Math.cos(angle)) / height,
      ];
      const level = Math.min(
        Math.ceil(Math.log2(Math.max(shorter, longer / 3, 1))),
        sizesOfLevels(texture).length - 1,
      );
      return { texture, level, request: [LOOK_UP, at, ...uv, ...axes].map(Math.fround) };
    }),
  );
});

/** Returns the first lookups in which the GPU is further from the CPU's filter over `images` than the bound allows. */
async function beyondBound(images, levelsApart) {
  const { appearance } = assortment();
  const answers = await probe(
    appearance,
    lookups().map(({ request }) => request),
  );
  const found = lookups().flatMap(
    ({ texture: { width, height, isSrgb, wrap, filter }, level, request }, index) => {
      const [, at, u, v, ...axes] = request;
      const exact = imageAt({ ...appearance, images }, at, [u, v], [axes.slice(0, 2), axes.slice(2)]);
      // The kernel's coordinates are f32: a few roundings of a uv below 4, and one of a position in a layer, per axis.
      const coordinateError = 2 ** -21 * (width + height) + 2 * 2 ** -13;
      return exact.flatMap((value, channel) => {
        const error = Math.abs(answers[4 * index + channel] - value);
        const bound =
          lookupErrorBound({ isSrgb: isSrgb && channel < 3, level: levelsApart ? level : 0, contrast: 1 }) +
          coordinateError;
        return error <= bound
          ? []
          : [{ width, height, isSrgb, wrap, filter, level, u, v, channel, error, bound }];
      });
    },
  );
  return found.slice(0, 5);
}

test('in the same mip levels, lookups differ only by the rounding of a texture unit', async () => {
  expect(await beyondBound(await gpuImages(), false)).toEqual([]);
});

test("in each back end's own mip levels, lookups agree within the documented bound", async () => {
  const images = structuredClone(assortment().appearance.images);
  await new Task('render').run(completeMipMaps(images));
  expect(await beyondBound(images, true)).toEqual([]);
});

test('a lookup takes from one to eight texture instructions, and no pow', async () => {
  const requests = lookups().map(({ request }) => [COUNT_SAMPLES, ...request.slice(1)]);
  const counts = [...new Set(await probe(assortment().appearance, requests))];
  expect([Math.min(...counts), Math.max(...counts)]).toEqual([1, 8]);
  expect(LOOKUP_CODE).not.toMatch(/\b(pow|exp2?|textureLoad|textureGather)\(/);
});

test('an environment map that fills more than one layer arrives exactly', async () => {
  const texels = 2 ** 20 + 1500;
  const environmentMap = new Float32Array(4 * texels);
  const indices = [0, 1023, 1024, 2 ** 20 - 1, 2 ** 20, 2 ** 20 + 1024, texels - 1];
  const pixelAt = (index) => [index, 1e18, 2 ** -24, index + 0.5].map(Math.fround);
  for (const index of indices) environmentMap.set(pixelAt(index), 4 * index);
  const { appearance } = packed([noiseImage(1, 1)]);
  const requests = indices.map((index) => [LOAD_ENVIRONMENT, index]);
  expect([...(await probe({ ...appearance, environmentMap }, requests))]).toEqual(indices.flatMap(pixelAt));
});

test('only level 0 is uploaded, and only once; other images compile nothing; closing frees the textures', async () => {
  const context = await sharedContext();
  const holder = new AppearanceHolder();
  onTestFinished(() => holder.close());
  await holder.of(context, packed([noiseImage(1, 1)]).appearance);

  const [live, counts] = [new Set(), { bytes: 0, kernels: 0 }];
  intercept(GPUQueue.prototype, 'writeTexture', (write, to, data, ...rest) => {
    counts.bytes += data.byteLength;
    write(to, data, ...rest);
  });
  intercept(
    GPUDevice.prototype,
    'createShaderModule',
    (create, module) => (counts.kernels++, create(module)),
  );
  intercept(GPUDevice.prototype, 'createTexture', (create, descriptor) => {
    const texture = create(descriptor);
    live.add(texture);
    texture.destroy = () => (live.delete(texture), GPUTexture.prototype.destroy.call(texture));
    return texture;
  });

  const store = new TexelStore();
  const image = { ...noiseImage(512, 300), colorSpace: 'srgb' };
  await holder.of(context, packed([image, { ...image, wrap: 'clamp' }], store).appearance);
  // The image is three tiles wide and two high, and each tile has a gutter of one texel.
  const afterUpload = { bytes: 4 * (512 + 3) * (300 + 2), kernels: 0 };
  expect(counts).toEqual(afterUpload);
  await holder.of(context, packed([image], store).appearance);
  expect(counts).toEqual(afterUpload);

  await holder.of(context, packed([image, noiseImage(9, 9)], store).appearance);
  expect([counts.kernels, live.size]).toEqual([0, 3]);
  holder.close();
  expect(live.size).toBe(0);
});
