// Chi-square tests that the BSDFs and the lights sample directions with the pdfs that they report.
// Sampled directions are counted in bins, and each count is compared with the integral of the pdf over its bin.
import { expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { radians } from '../../src/core/math/scalar.js';
import { readVec3, scale } from '../../src/core/math/vec3.js';
import { Vector } from '../../src/core/math/vector.js';
import { evaluateBsdf, sampleBsdf } from '../../src/cpu/shading/bsdf-sampling.js';
import { bsdfOf } from '../../src/cpu/shading/bsdf.js';
import { isHitOnEmitter } from '../../src/cpu/shading/emitters.js';
import { escapedRadiance, emitterHitPdf, sampleLight } from '../../src/cpu/shading/light-sampling.js';
import { evaluateMaterial } from '../../src/cpu/shading/material.js';
import { FAR } from '../../src/geometry/shapes/ray.js';
import { encodeDispatch } from '../../src/gpu/single-dispatch.js';
import { readBuffer, storageBuffer } from '../support/buffers.js';
import { SAMPLES } from '../support/samples.js';
import { ON_GPU, once, tracerFor } from '../support/setting.js';
import { pathKernels, shadingOf } from '../support/shading.js';
import { matrixOf, vector } from '../support/solids.js';
import { chiSquareScore } from '../support/statistics.js';
import { PATCHY_SKY } from '../support/studio.js';

/** The sphere is split into ROWS × COLUMNS bins of equal area, and each is integrated over FINE × FINE strata. */
const [ROWS, COLUMNS, FINE] = [12, 24, 24];
const COUNT = ROWS * COLUMNS * FINE ** 2;
const DRAWS = 30_000;

/** The bins are tilted, so that no lobe lies along their edges. */
const TILT = matrixOf({ rotate: [70, 20, 0] });
const UNTILT = TILT.clone().invert();

/**
 * Eight numbers per item: four random numbers, a direction and one more random number. The directions fill one bin
 * after another.
 */
const inputs = once(() => {
  const random = randomStream(7);
  const list = new Float32Array(8 * COUNT).map(random);
  for (let item = 0; item < COUNT; item++) {
    const [bin, part] = [Math.floor(item / FINE ** 2), item % FINE ** 2];
    const z = (2 * (Math.floor(bin / COLUMNS) + (Math.floor(part / FINE) + random()) / FINE)) / ROWS - 1;
    const angle = 2 * Math.PI * (((bin % COLUMNS) + ((part % FINE) + random()) / FINE) / COLUMNS - 0.5);
    vector([Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z])
      .applyMatrix4(TILT)
      .toArray(list, 8 * item + 4);
  }
  return list;
});

/** The same inputs as plain arrays, which the CPU's functions take. */
const cpuInputs = once(() => ({
  randoms: Array.from({ length: DRAWS }, (_, item) => [...inputs().subarray(8 * item, 8 * item + 4)]),
  directions: Array.from({ length: COUNT }, (_, item) => readVec3(inputs(), 8 * item + 4)),
}));

// The first DRAWS invocations store a sampled direction, or zeros, and the other COUNT store the pdf of a given direction.
// Both kinds share one call of `intersect`, because the compiler inlines every call and that takes most of the time.
// No function returns the pdf of the sky, so it is recovered from the MIS weight against a pdf of 1.
const WGSL = `
@group(1) @binding(3) var<storage, read> inputs: array<vec4f>;
const DRAWS = ${DRAWS}u;
fn material(id: u32) {
  if (id >= arrayLength(&pixels)) { return; }
  let seen = intersect(settings.origin, settings.forward, true);
  let bsdf = bsdfOf(evaluateMaterial(seen, settings.forward, 0.0, ALL_SLOTS), seen.surface, -settings.forward, 0.0);
  if (id < DRAWS) {
    let drawn = sampleBsdf(bsdf, inputs[2u * id].xy, inputs[2u * id].zw);
    pixels[id].color = vec4f(drawn.direction * f32(drawn.pdf > 0.0 && largest(drawn.weight) > 0.0), 0);
  } else {
    pixels[id].color.w = evaluateBsdf(bsdf, inputs[2u * (id - DRAWS) + 1u].xyz).pdf;
  }
}
fn light(id: u32) {
  if (id >= arrayLength(&pixels)) { return; }
  let receiver = LightSampleContext(settings.origin, settings.forward);
  var drawn = LightSample();
  if (id < DRAWS) { drawn = sampleLight(receiver, inputs[2u * id].xy, inputs[2u * id + 1u].w); }
  else { drawn.direction = inputs[2u * (id - DRAWS) + 1u].xyz; }
  let direction = drawn.direction;
  let seen = intersect(settings.origin, direction, true);
  if (id < DRAWS) {
    let arrives = select(abs(select(FAR, seen.distance, seen.found) / drawn.distance - 1.0) < 1e-3, seen.found && isHitOnEmitter(drawn.emitter, seen), drawn.emitter != 0u);
    pixels[id].color = vec4f(direction * f32(arrives && drawn.pdf > 0.0), 0);
  } else {
    let sky = sqrt(max(escapedRadiance(receiver, direction, 0.0, false, false).x / max(escapedRadiance(receiver, direction, 1.0, false, false).x, TINY) - 1.0, 0.0));
    pixels[id].color.w = select(sky, emitterHitPdf(seen, receiver, direction), seen.found);
  }
}`;

const vectorOf = (vec3) => new Vector().fromVec3(vec3);

const ON_CPU = {
  material({ context, appearance, settings: { view } }) {
    const forward = vectorOf(view.forward);
    const seen = context.intersect(vectorOf(view.origin), forward);
    evaluateMaterial(appearance, seen, forward, 0);
    const bsdf = bsdfOf(appearance, seen, vectorOf(scale(view.forward, -1)));
    return {
      draw: ([a, b, c, d]) => [sampleBsdf(bsdf, [a, b], [c, d])].find((drawn) => drawn?.pdf > 0)?.direction,
      pdf: (direction) => evaluateBsdf(bsdf, direction).pdf,
    };
  },
  light({ context, appearance, settings: { view } }) {
    const origin = vectorOf(view.origin);
    const receiver = { position: origin, normal: vectorOf(view.forward) };
    const escaped = (direction, pdf) =>
      escapedRadiance(context, { direction, pdf, vertex: receiver, bounces: 1 }, new Vector()).x;
    return {
      draw([a, b, c]) {
        const drawn = sampleLight(context, receiver, [a, b], c);
        const found = context.intersect(origin, drawn.direction);
        const arrives = drawn.emitter
          ? found && isHitOnEmitter(appearance, drawn.emitter, found)
          : Math.abs((found?.distance ?? FAR) / drawn.distance - 1) < 1e-3;
        return arrives && drawn.pdf > 0 ? drawn.direction : undefined;
      },
      pdf(direction) {
        const seen = context.intersect(origin, direction);
        if (seen) return emitterHitPdf(appearance, seen, receiver, direction);
        const radiance = escaped(direction, 0);
        return radiance && (Math.sqrt(radiance / escaped(direction, 1) - 1) || 0);
      },
    };
  },
};

/** Returns four numbers per item: first DRAWS sampled directions in xyz, and then COUNT pdfs in w. */
async function sampleAndEvaluate(kind, scene) {
  const tracer = await tracerFor(scene, { accelerator: 'none' });
  const shading = await shadingOf(tracer);
  if (!ON_GPU) {
    const { draw, pdf } = ON_CPU[kind](shading);
    const { randoms, directions } = cpuInputs();
    const results = new Float32Array(4 * (DRAWS + COUNT));
    randoms.forEach((random, item) => results.set(draw(random)?.toVec3() ?? [], 4 * item));
    directions.forEach((direction, item) => (results[4 * (DRAWS + item) + 3] = pdf(vectorOf(direction))));
    return results;
  }
  const { device, pipelines, bind } = await pathKernels(
    tracer,
    shading,
    WGSL,
    [kind],
    ['storage', 'read-only-storage'],
  );
  const results = storageBuffer(device, new Float32Array(4 * (DRAWS + COUNT)));
  const encoder = device.createCommandEncoder();
  encodeDispatch(
    encoder,
    pipelines[0],
    bind([results, storageBuffer(device, inputs())]),
    Math.ceil((DRAWS + COUNT) / 64),
  );
  device.queue.submit([encoder.finish()]);
  return new Float32Array(await readBuffer(device, results));
}

async function expectSamplesToMatchPdf(kind, scene) {
  const results = await sampleAndEvaluate(kind, scene);
  // The last bin holds the draws that returned no direction.
  const [observed, expected] = [0, 1].map(() => new Array(ROWS * COLUMNS + 1).fill(0));
  for (let item = 0; item < COUNT; item++)
    expected[Math.floor(item / FINE ** 2)] += (results[4 * (DRAWS + item) + 3] * 4 * Math.PI * DRAWS) / COUNT;
  expected[ROWS * COLUMNS] = Math.max(DRAWS - expected.reduce((sum, count) => sum + count), 0);
  for (let item = 0; item < DRAWS; item++) {
    const { x, y, z } = vector(results.subarray(4 * item)).applyMatrix4(UNTILT);
    observed[
      x || y || z
        ? COLUMNS * Math.floor((ROWS * (z + 1)) / 2) +
          Math.floor(COLUMNS * (Math.atan2(y, x) / (2 * Math.PI) + 0.5))
        : ROWS * COLUMNS
    ]++;
  }
  expect(observed.at(-1)).toBeLessThan(0.8 * DRAWS);
  // The integral is accurate only to about 1%, so it cannot predict that last bin when the bin is nearly empty.
  if (Math.max(observed.at(-1), expected.at(-1)) < DRAWS / 100) expected[ROWS * COLUMNS] = observed.at(-1);
  expect(chiSquareScore(observed, expected)).toBeLessThan(3.7);
  // The test must be able to fail: a pdf that is off by 15% in every bin has to be rejected.
  expect(
    chiSquareScore(
      observed,
      expected.map((count, bin) => count * (bin % 2 ? 1.15 : 0.85)),
    ),
  ).toBeGreaterThan(3.7);
}

test.each([
  ['diffuse', { type: 'diffuse' }, 40],
  ['phong', { type: 'phong', specular: 0.4 }, 40],
  ['metal, head on', { type: 'metal', roughness: 0.4 }, 1],
  ['metal, grazing', { type: 'metal', roughness: 0.8 }, 82],
  ['glass, from outside', { type: 'glass', roughness: 0.7 }, 60],
  ['glass, from inside', { type: 'glass', roughness: 0.6 }, 145],
  ['plastic', { type: 'pbr', color: [0.1, 0.2, 0.1], metallic: 0, roughness: 0.4 }, 65],
  ['a thin wall', { type: 'pbr', metallic: 0, roughness: 0.5, transmission: 0.8 }, 50],
  ['brushed metal', { type: 'pbr', roughness: 0.4, anisotropy: 0.8, anisotropyRotation: 30 }, 55],
  [
    'sheen over plastic',
    { type: 'pbr', metallic: 0, roughness: 0.5, sheenColor: [1, 0.5, 0], sheenRoughness: 0.5 },
    70,
  ],
  [
    'a thin film on glass',
    {
      type: 'pbr',
      metallic: 0,
      roughness: 0.6,
      transmission: 0.7,
      thickness: 1,
      iridescence: 1,
      iridescenceIor: 2,
      anisotropy: 0.5,
    },
    50,
  ],
  [
    'a specular colour',
    { type: 'pbr', metallic: 0, roughness: 0.5, transmission: 0.5, specularColor: [12, 4, 1] },
    40,
  ],
  [
    'all lobes at once',
    {
      type: 'pbr',
      metallic: 0.3,
      roughness: 0.7,
      transmission: 0.5,
      thickness: 1,
      clearcoat: 1,
      clearcoatRoughness: 0.4,
    },
    70,
  ],
])('the material %s is sampled by its pdf', (_name, material, degrees) =>
  expectSamplesToMatchPdf('material', {
    camera: { position: [Math.sin(radians(degrees)), 0, Math.cos(radians(degrees))] },
    objects: [{ type: 'plane', normal: [0, 0, 1], material }],
  }),
);

const emissive = (object, intensity = 1) => ({ ...object, material: { type: 'emissive', intensity } });

test.each([
  ['a triangle', { objects: [emissive(SAMPLES.triangle)] }],
  ['a mesh', { objects: [emissive(SAMPLES.polygon)] }],
  ['a sphere', { objects: [emissive(SAMPLES.sphere)] }],
  ['an ellipsoid', { objects: [emissive(SAMPLES.ellipsoid)] }],
  ['a disk', { objects: [emissive(SAMPLES.disk)] }],
  [
    'an instance',
    {
      definitions: { ball: SAMPLES.mesh },
      objects: [emissive({ type: 'instance', of: 'ball', transform: { scale: [1, 0.7, 0.8] } })],
    },
  ],
  [
    'spheres of two powers',
    { objects: [emissive(SAMPLES.sphere), emissive({ type: 'sphere', center: [2, 0, 2], radius: 1 }, 3)] },
  ],
  [
    'a row of lamps, some of them behind',
    {
      objects: [-4, -2, -1, 1, 3, 5, 8].map((z) =>
        emissive({ type: 'sphere', center: [3, z / 2, z], radius: 0.5 }, 9 + z),
      ),
    },
  ],
  [
    'a wide distant disk',
    { objects: [], lights: [{ type: 'directional', direction: [1, -2, 1], angle: 70 }] },
  ],
  ['an environment', { objects: [], lights: [{ ...PATCHY_SKY, rotate: 50 }] }],
])('the light of %s is sampled by its pdf', (_name, scene) =>
  expectSamplesToMatchPdf('light', { camera: { position: [0.4, 0.5, 1.5] }, ...scene }),
);
