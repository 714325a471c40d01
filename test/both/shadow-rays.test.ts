// Counts the work of shadow rays. Under `none` a ray tests the objects in order, so the counts follow from the scene.
import { describe, expect, test } from 'vitest';
import { tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';

const OPAQUE = { type: 'diffuse' };
const CLEAR = { type: 'diffuse', alpha: 0, alphaMode: 'mask' };

// The camera sees the top of the unit sphere, and the shadow ray leaves that point along (1, 0, 1).
const inTheWay = (step, material) => ({ type: 'sphere', center: [step, 0, 1 + step], radius: 0.3, material });
const aside = (material) => ({ type: 'sphere', center: [0, 0, -9], radius: 0.3, material });
const instanceOf = (name, material) => ({ type: 'instance', of: name, material });
const wall = (material) => Array.from({ length: 20 }, (_, index) => inTheWay(index + 2, material));

const sceneWith = (...objects) => ({
  camera: { position: [0, 0, 3], fov: 0.01 },
  lights: [{ type: 'directional', direction: [-1, 0, -1] }],
  definitions: { wall: { type: 'group', children: wall() } },
  objects: [...objects, { type: 'sphere', radius: 1, material: OPAQUE }],
});

const FAINT_LAMP = { type: 'emissive', intensity: 1e-6, alpha: 0.5 };
const TEMPLATE = sceneWith(aside(FAINT_LAMP), instanceOf('wall'));

const SAMPLES = 8;

/** Returns the steps and tests per shadow ray. A path that samples the lamp casts none, as it is out of sight. */
async function render(integrator, ...objects) {
  const tracer = await tracerFor(sceneWith(...objects), { accelerator: 'none' });
  const options = { integrator, width: 1, height: 1, samples: SAMPLES, maxDepth: 1, counters: true };
  const { data, counters } = await tracer.render(options);
  // Every other ray tests each object of the TLAS, and misses the bounds of the BLAS.
  const others = SAMPLES + counters.reflection;
  const steps = (counters.steps - others) / counters.shadow;
  const tests = (counters.tests - others * (objects.length + 1)) / counters.shadow;
  return { isLit: data[0] > 1e-3, steps, tests };
}

describe.each(['whitted', 'path'])('a shadow ray of %s', (integrator) => {
  test.each([
    ['no cut-out', aside(OPAQUE)],
    ['a cut-out elsewhere', aside(CLEAR)],
    ['a cut-out lamp elsewhere', aside(FAINT_LAMP)],
    ['a cut-out that it finds first', inTheWay(30, CLEAR)],
  ])('ends at the first opaque hit, with %s', async (_name, other) => {
    shareKernels(TEMPLATE);
    expect(await render(integrator, other, ...wall(OPAQUE))).toEqual({ isLit: false, steps: 1, tests: 2 });
  });
});

test('a shadow ray takes the opacity of an instance from its material', async () => {
  shareKernels(TEMPLATE);
  // Instances come last in the TLAS. So the ray tests both spheres, the instance, and one sphere of the wall.
  expect(await render('whitted', aside(CLEAR), instanceOf('wall', OPAQUE))).toEqual({
    isLit: false,
    steps: 2,
    tests: 4,
  });
  expect(await render('whitted', instanceOf('wall', CLEAR))).toMatchObject({ isLit: true });
});

test('a shadow ray finds an opaque object that lies between two cut-outs', async () => {
  shareKernels(TEMPLATE);
  const objects = [inTheWay(30, CLEAR), inTheWay(1, CLEAR), instanceOf('wall', OPAQUE)];
  expect(await render('whitted', ...objects)).toMatchObject({ isLit: false });
});

test('a picture with blended alpha does not depend on which hit a shadow ray finds first', async () => {
  shareKernels(TEMPLATE);
  const veil = { type: 'diffuse', alpha: 0.999 };
  const pictureWith = async (blockers) => {
    // The first light is always blocked. The second shines through a veil so dense that it plays Russian roulette.
    const dense = { ...inTheWay(2, { ...veil, alpha: 0.97 }), center: [-2, 0, 3] };
    const scene = sceneWith(...blockers, dense);
    scene.lights.push({ type: 'directional', direction: [1, 0, -1] });
    const tracer = await tracerFor(scene, { accelerator: 'none' });
    const options = { integrator: 'whitted', width: 8, height: 8, samples: 1, maxDepth: 1, counters: true };
    return (await tracer.render(options)).data.filter((_, at) => at % 4 === 0).map(Math.sign);
  };
  const blockers = [inTheWay(2, veil), inTheWay(4, OPAQUE)];
  const picture = await pictureWith(blockers);
  expect(new Set(picture)).toEqual(new Set([0, 1]));
  expect(await pictureWith(blockers.toReversed())).toEqual(picture);
});
