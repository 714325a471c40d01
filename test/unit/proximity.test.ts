// Tests that geometric queries give the same answers where WebAssembly cannot run.
import { expect, onTestFinished, test, vi } from 'vitest';
import { createTracer } from '../../src/index.js';
import { randomPoints, worstError } from '../support/geometry.js';
import { bumpyBall } from '../support/meshes.js';
import { randomRays } from '../support/rays.js';
import { cube, SOLID_SAMPLES } from '../support/samples.js';

const ball = bumpyBall(12);
const holed = { type: 'mesh', ...ball, indices: ball.indices.filter((_, at) => Math.floor(at / 3) % 17 > 0) };
const SCENE = {
  objects: [
    holed,
    { ...holed, transform: { scale: [0.5, 1, -2], rotate: [10, 20, 30], translate: [1, 0, 0] } },
  ],
};

/** Returns a fresh copy of the library, to which WebAssembly is forbidden. */
async function withoutWebAssembly() {
  const refuse = () => Promise.reject(new WebAssembly.CompileError('forbidden'));
  const spies = ['compile', 'instantiate'].map((name) =>
    vi.spyOn(WebAssembly, name).mockImplementation(refuse),
  );
  vi.resetModules();
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    vi.resetModules();
  });
  return (await import('../../src/index.js')).createTracer;
}

async function answersOf(create) {
  const tracer = await create(SCENE, { backend: 'cpu', threads: 0 });
  const [points, rays] = [randomPoints(500, 2), randomRays(cube(2), 500)];
  const answers = {
    distance: (await tracer.closest(points)).distance,
    winding: await tracer.windingNumber(points),
    stop: (await tracer.sweep(rays, { radius: 0.1 })).t,
    hits: (await tracer.intersectAll(rays)).t,
  };
  tracer.dispose();
  return answers;
}

test('TypeScript gives the answers of WebAssembly, and CSG says what it lacks', async () => {
  const fast = await answersOf(createTracer);
  const create = await withoutWebAssembly();
  const plain = await answersOf(create);
  for (const name of ['distance', 'stop', 'hits'])
    expect(worstError(plain[name], fast[name])).toBeLessThan(1e-6);
  // The other builder makes other trees, whose clusters have other errors.
  expect(worstError(plain.winding, fast.winding)).toBeLessThan(0.004);

  const cpu = await (await create({ objects: [SOLID_SAMPLES.csg] }, { backend: 'cpu', threads: 0 })).cpu();
  expect(cpu.occluded([-5, 0.1, 0], [1, 0, 0])).toBe(true);
  expect(() => cpu.closest([0, 0, 0])).toThrow(/^objects\[0\]: .* need WebAssembly/);
});
