import { expect, onTestFinished, test } from 'vitest';
import { loadScene } from '../../../src/index.js';
import { projectPath } from '../../support/data.js';
import { tracerFor } from '../../support/setting.js';
import { colorsIn, rootMeanSquare, shownColorsIn } from '../../support/statistics.js';
import { ROOM } from '../../support/studio.js';

test('a denoised picture with image textures is the same on the GPU and on the CPU', async () => {
  const scene = await loadScene(projectPath('scenes/billiards.json'));
  const render = async (backend, denoise) => {
    const tracer = await tracerFor(scene, { backend, accelerator: 'octree' });
    const image = await tracer.render({ width: 96, height: 64, samples: 4, denoise });
    // Values above 1 are clipped, so that a few highlights do not decide the result.
    return colorsIn(image).map((value) => Math.min(value, 1));
  };
  const [onGpu, onCpu, noisy] = [
    await render('gpu', true),
    await render('cpu', true),
    await render('cpu', false),
  ];
  // Both back ends take the same samples, apart from a few paths that rounding sends another way.
  expect(rootMeanSquare(onGpu, onCpu)).toBeLessThan(0.1 * rootMeanSquare(noisy, onCpu));
});

test.each([
  ['a software adapter', true],
  ['a real GPU', false],
])(
  "the neural denoiser's kernels for %s bring a picture close to a converged one",
  async (_name, software) => {
    const tracer = await tracerFor(ROOM);
    const { adapter } = tracer.backend.context;
    const truth = shownColorsIn(await tracer.render({ samples: 256, seed: 1, layers: ['depth'] }));
    const filtered = shownColorsIn(await tracer.render({ samples: 4, denoise: true }));
    onTestFinished(() => void (adapter.software = true));
    adapter.software = software;
    const neural = shownColorsIn(await tracer.render({ samples: 4, denoise: 'neural' }));
    expect(rootMeanSquare(neural, truth)).toBeLessThan(rootMeanSquare(filtered, truth));
  },
);
