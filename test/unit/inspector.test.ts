// What the viewer's Inspect tab draws: one ray's steps, the cells in view, and slices.
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { Task } from '../../src/core/task.js';
import { cornersOf, cutBox, cutSurfaces } from '../../src/cpu/inspect/plane-cuts.js';
import { recordRay } from '../../src/cpu/inspect/recording.js';
import { searchCells } from '../../src/cpu/inspect/search.js';
import { countWork } from '../../src/tracer/compare/maps.js';
import { INK, slice, wireFrames } from '../../src/viewer/lab/cell-drawing.js';
import { bumpyBall, scatteredSpheres, sceneOf } from '../support/meshes.js';
import { STRUCTURES, tracerFor } from '../support/setting.js';

const run = (coroutine) => new Task('trace').run(coroutine);
const WITH_INSTANCES = {
  definitions: { ball: { type: 'mesh', ...bumpyBall(8) } },
  objects: [
    { type: 'plane', point: [0, -3, 0], normal: [0, 1, 0] },
    ...[-2, 0, 2].map((x) => ({
      type: 'instance',
      of: 'ball',
      transform: { translate: [x, 0, 0], rotate: [20, 30 * x, 10], scale: 0.8 },
    })),
    ...scatteredSpheres(60, 0.1, [3, 2, 2]),
  ],
};

/** Returns the corner of a cell's bounds at which `pick` is `Math.min` or `Math.max`. */
const extreme = ({ frame }, pick) =>
  [0, 1, 2].map((axis) => pick(...cornersOf(frame).map((corner) => corner[axis])));

describe.each(STRUCTURES)('$label', ({ options }) => {
  test("a ray's recorded steps and tests are those of the counters, inside instances and after an update too", async () => {
    const tracer = await tracerFor(WITH_INSTANCES, options);
    await tracer.update([
      { add: { type: 'sphere', center: [1, 0, 2], radius: 0.4 } },
      { object: 1, visible: false },
    ]);
    const random = randomStream(3);
    let stepsInInstances = 0;
    for (let index = 0; index < 30; index++) {
      const [origin, direction] = [
        [0.1, 0.2, 40],
        [6 * random() - 3, 2 * random() - 1.2, -40],
      ];
      const steps = recordRay(tracer.compiled.world, origin, direction, 0xffffffff);
      const rays = Float64Array.of(...origin, 0, ...direction, Infinity);
      const { t, object, counters } = await tracer.intersect(rays, { counters: true });
      // WebAssembly also counts the root of a `bvh4` whose bounds the ray misses, so its TypeScript twin counts here.
      if (options.accelerator === 'bvh4')
        await run(
          countWork(tracer.compiled, rays, 'camera', (work) =>
            Object.assign(counters, { steps: work.steps, tests: work.tests }),
          ),
        );
      expect({
        steps: steps.length - 1,
        tests: steps.reduce((sum, step) => sum + step.testCount, 0),
      }).toEqual(counters);
      const hit = steps.flatMap(({ tests }) => tests).findLast((each) => each.t !== undefined);
      expect([hit?.object ?? -1, hit?.t ?? Infinity]).toEqual([object[0], expect.closeTo(t[0], 4)]);

      // The ray's line passes through the bounds of every cell that it visits.
      for (const { cell } of steps.slice(1)) {
        const ends = [extreme(cell, Math.min), extreme(cell, Math.max)].map((corner) =>
          corner.map((value, axis) => (value - origin[axis]) / direction[axis]),
        );
        const [entry, exit] = [Math.min, Math.max].map((pick) =>
          ends[0].map((end, axis) => pick(end, ends[1][axis])),
        );
        expect(Math.max(...entry)).toBeLessThan(Math.min(...exit) + 1e-3);
      }
      stepsInInstances += steps.filter(({ instance }) => instance !== undefined).length;
    }
    expect(stepsInInstances).toBeGreaterThan(0);
  });

  test('a search finds the cells that `cells` lists', async () => {
    const tracer = await tracerFor(sceneOf(bumpyBall(12)), options);
    const keyOf = (numbers) => numbers.map((value) => Math.round(1e4 * value + 0.37)).join();
    for (const depth of [0, 1, 3, 64]) {
      const keys = [];
      const found = (cell) => keys.push(keyOf([...extreme(cell, Math.min), ...extreme(cell, Math.max)]));
      await run(searchCells(tracer.compiled.world, { depth, judge: () => 'open', found }));
      expect(keys.sort()).toEqual(
        tracer
          .cells(depth)
          .cells.map(({ min, max }) => keyOf([...min, ...max]))
          .sort(),
      );
    }
  });
});

test('the near side of a grid with over 40,000 cells is drawn all over, from either side', async () => {
  const build = { levels: 1, resolution: 100, memoryBudget: 2 ** 24 };
  const tracer = await tracerFor(
    { objects: [{ type: 'sphere', radius: 1 }] },
    { accelerator: 'grid', build },
  );
  expect(tracer.cells(0, 0).total).toBeGreaterThan(40_000);
  for (const z of [4, -4]) {
    const camera = { position: [0, 0, z], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 35 };
    const size = { width: 60, height: 60 };
    const depth = await tracer.render({ ...size, camera, integrator: 'depth', samples: 1 });
    const ink = await run(wireFrames({ world: tracer.compiled.world, camera, depth: 0, ...size }, depth));
    // The cells are smaller than the pixels, so they cover the ball.
    expect(ink.filter((value, pixel) => depth.data[4 * pixel] > 0 && value !== INK.top)).toHaveLength(0);
    expect(ink[0]).toBe(INK.none);
  }
});

test("a slice shows one layer of a grid's cells, and goes into instances on request", async () => {
  const camera = { position: [0, 0, 30], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 35 };
  const plane = { origin: [0, 0, 0.05], across: [1, 0, 0], down: [0, 1, 0] };
  const tracer = await tracerFor(WITH_INSTANCES, {
    accelerator: 'grid',
    build: { levels: 1, resolution: [5, 4, 3] },
  });
  const view = { world: tracer.compiled.world, camera, width: 400, height: 400, depth: 9 };
  const countsOf = (cells) =>
    [false, true].map((inside) => cells.filter((cell) => cell.isInInstance === inside).length);
  expect(countsOf(await run(slice(view, plane)))).toEqual([5 * 4, 0]);
  const [outer, inner] = countsOf(await run(slice({ ...view, intoInstances: true }, plane)));
  expect([outer, inner >= 3 * 3 * 4]).toEqual([5 * 4, true]);
});

test('a plane across the diagonal of a cube cuts a regular hexagon, with its corners in order', () => {
  const cube = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1], origin: [0, 0, 0] };
  const points = cutBox(cube, { origin: [0, 0, 0], across: [1, -1, 0], down: [1, 1, -2] });
  const sides = points.map((point, index) =>
    Math.hypot(...point.map((value, axis) => value - points.at(index - 1)[axis])),
  );
  expect(sides).toEqual(new Array(6).fill(expect.closeTo(Math.SQRT2, 9)));
});

test('a plane cuts a ball in a circle', async () => {
  const tracer = await tracerFor({ objects: [{ type: 'sphere', radius: 1 }] });
  const plane = { origin: [-1, -1, 0.6], across: [0.05, 0, 0], down: [0, 0.05, 0] };
  const marks = await run(cutSurfaces(tracer.compiled.world, 1, plane, 40, 40));
  const radii = [...marks.keys()]
    .filter((at) => marks[at])
    .map((at) => Math.hypot((at % 40) - 19.5, Math.floor(at / 40) - 19.5));
  expect(radii.length).toBeGreaterThan(80);
  for (const radius of radii) expect(Math.abs(radius - 0.8 / 0.05)).toBeLessThan(0.75);
});
