// The guides of the denoisers, and the filter at edges.
import { describe, expect, test } from 'vitest';
import { Task } from '../../src/core/task.js';
import { denoiseTile } from '../../src/film/denoise.js';
import { GUIDE, guidesOf } from '../../src/film/guides.js';
import { FILM_PIXEL } from '../../src/film/pass.js';
import { withFirstSurfaceGuides, withoutGuides } from '../../src/film/stored-sums.js';
import { tracerFor } from '../support/setting.js';
import { channelOf, colorsIn, meanOf, rootMeanSquare } from '../support/statistics.js';
import { square } from '../support/studio.js';

const run = (steps) => new Task('render').run(steps);
const filmOf = async (tracer, options) =>
  (await tracer.withRender({ ...options, denoise: true }, {}, (render) => render.sums())).film;
const near = (values) => values.map((value) => expect.closeTo(value, 2));

// The picture has four upright stripes. Each shows a wall with a light upper half and a dark lower one: directly, in a
// mirror, through a pane, and through a slab of tinted glass. The walls shade each other from the sky.
const wall = (z) =>
  [0.8, 0.2].map((grey, half) =>
    square(
      { type: 'diffuse', color: [grey, grey, grey] },
      { transform: { scale: 3, translate: [0, 3 - 6 * half, z] } },
    ),
  );
const stripe = (x, material, more) =>
  square(material, { transform: { scale: [0.5, 1, 1], translate: [x, 0, 0], ...more } });
const TINTED = { type: 'glass', attenuationColor: [1, 0.5, 0.25], attenuationDistance: 0.2 };
const STRIPES = {
  camera: { type: 'orthographic', position: [0, 0, 2], lookAt: [0, 0, 0], height: 1 },
  background: [1, 1, 1],
  render: { integrator: 'path', width: 32, height: 8 },
  objects: [
    ...wall(-3),
    ...wall(3),
    stripe(-0.5, { type: 'metal', roughness: 0, color: [0.9, 0.6, 0.3] }),
    stripe(0.5, { type: 'pbr', metallic: 0, roughness: 0, transmission: 1, color: [0.5, 1, 1] }),
    stripe(1.5, TINTED),
    stripe(1.5, TINTED, { rotate: [0, 180, 0], translate: [1.5, 0, -0.2] }),
  ],
};

describe('behind mirrors and glass', () => {
  test.each(['path', 'whitted'])(
    'the guide of %s is the wall, in their colours and without noise, and the layers are the first surface',
    async (integrator) => {
      const tracer = await tracerFor({ ...STRIPES, render: { ...STRIPES.render, integrator } });
      const guides = await run(guidesOf(await filmOf(tracer, { samples: 8 })));
      const { layers } = await tracer.render({ samples: 8, denoise: true, layers: ['albedo', 'depth'] });
      const tints = [
        [1, 1, 1],
        [0.9, 0.6, 0.3],
        [0.5, 1, 1],
        // Only `path` absorbs light inside glass.
        integrator === 'path' ? [1, 0.5, 0.25] : [1, 1, 1],
      ];
      for (let pixel = 0; pixel < 32 * 8; pixel++) {
        const [index, grey] = [(pixel >> 3) % 4, pixel < 32 * 4 ? 0.8 : 0.2];
        const at = GUIDE.WORDS * pixel + GUIDE.ALBEDO;
        expect([...guides.subarray(at, at + 3)]).toEqual(near(tints[index].map((tint) => tint * grey)));
        const first = [[grey, grey, grey], tints[1], tints[2], [1, 1, 1]][index];
        expect([...layers.albedo.subarray(3 * pixel, 3 * pixel + 3)]).toEqual(near(first));
        expect(layers.depth[pixel]).toBeCloseTo(index === 0 ? 5 : 2, 3);
      }
    },
  );

  test('the filter comes closer to a converged picture than with the guides of a film of version 1', async () => {
    const tracer = await tracerFor(STRIPES);
    const truth = colorsIn(await tracer.render({ samples: 256, seed: 1, layers: ['depth'] }));
    const film = await filmOf(tracer, { samples: 4 });
    const stored = {
      ...film,
      sums: withFirstSurfaceGuides(withoutGuides(film), film.settings, film.samples),
    };
    const errorOf = async (sums) => rootMeanSquare(colorsIn({ data: await run(denoiseTile(sums)) }), truth);
    expect(await errorOf(film)).toBeLessThan(0.7 * (await errorOf(stored)));
  });
});

test('the filter leaves no dots along a straight silhouette, and keeps its coverage', async () => {
  // The edge of the wall covers three tenths of the pixels in the middle column.
  const camera = { ...STRIPES.camera, position: [-3.002, 2, -2], lookAt: [-3.002, 2, -3], height: 0.64 };
  const tracer = await tracerFor({ ...STRIPES, camera });
  const columnOf = async (options) =>
    channelOf(await tracer.render({ width: 5, height: 64, layers: ['depth'], ...options }), 0).filter(
      (_, pixel) => pixel % 5 === 2,
    );
  const truth = meanOf(await columnOf({ samples: 64, seed: 1 }));
  const errorOf = (column) =>
    rootMeanSquare(
      column,
      column.map(() => truth),
    );
  const [noisy, filtered] = [await columnOf({ samples: 8 }), await columnOf({ samples: 8, denoise: true })];
  expect(errorOf(filtered)).toBeLessThan(0.5 * errorOf(noisy));
  expect(meanOf(filtered) / truth).toBeCloseTo(1, 1);
});

test.each([
  ['colour', false, 0.75],
  ['alpha', true, 0.25],
])(
  "the filter smooths the shadow on a stage's floor in the %s, and keeps its depth",
  async (_name, transparent, expected) => {
    // The ball is behind the camera, so the picture shows only its shadow.
    const tracer = await tracerFor({
      stage: 'studio',
      camera: { position: [0, -0.5, 0], lookAt: [0, -3, 0], up: [0, 0, 1], fov: 20 },
      render: { integrator: 'ao', width: 16, height: 16 },
      objects: [
        { type: 'sphere', center: [0, 1, 0], radius: 1 },
        { type: 'sphere', center: [50, -0.99, 0], radius: 0.01 },
      ],
    });
    const shownWith = async (denoise) =>
      channelOf(
        await tracer.render({ samples: 8, transparent, denoise, layers: ['depth'] }),
        transparent ? 3 : 0,
      );
    // A ball at twice its radius hides a quarter of an even sky, weighted by the cosine.
    const errorOf = (shown) =>
      rootMeanSquare(
        shown,
        shown.map(() => expected),
      );
    const [noisy, filtered] = [await shownWith(false), await shownWith(true)];
    expect(errorOf(filtered)).toBeLessThan(transparent ? 0.6 * errorOf(noisy) : 0.02);
    expect(meanOf(filtered)).toBeCloseTo(expected, 1);
  },
);

test('guides stay in range where adaptive sampling has left a count near zero or below it', async () => {
  const sums = new Float32Array(3 * 24).fill(-3);
  [-2, 1e-9, 1].forEach((count, pixel) => {
    sums[24 * pixel + FILM_PIXEL.HITS] = sums[24 * pixel + FILM_PIXEL.GUIDE_WEIGHT] = count;
  });
  const guides = await run(guidesOf({ settings: { width: 3, height: 1, aovs: true }, sums, samples: 32 }));
  expect([...guides]).toEqual([...new Array(2 * GUIDE.WORDS).fill(0), -1, -1, -1, 1 / 32, 0, 0, 0]);
});
