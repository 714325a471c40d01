import { expect, test } from 'vitest';
import { tracerFor } from '../support/setting.js';

test('the filter smooths a white reflection on a red surface', async () => {
  // Head on, the surface mirrors 4% of the white sky, and that is all of its green. Few samples take that lobe.
  const material = { type: 'pbr', color: [0.8, 0, 0], metallic: 0, roughness: 0 };
  const tracer = await tracerFor({
    background: [1, 1, 1],
    camera: { type: 'orthographic', position: [0, 0, 5], height: 1 },
    objects: [{ type: 'plane', normal: [0, 0, 1], material }],
  });
  const { data } = await tracer.render({
    integrator: 'path',
    width: 32,
    height: 32,
    samples: 8,
    denoise: true,
  });
  const greens = data.filter((_, at) => at % 4 === 1);
  const error = Math.sqrt(greens.reduce((sum, green) => sum + (green - 0.04) ** 2, 0) / greens.length);
  expect(error).toBeLessThan(0.01);
});
