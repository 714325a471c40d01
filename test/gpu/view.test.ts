// `attach` needs a page, so both back ends are tested here.
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { toPixels } from '../../src/index.js';
import { addCanvas, animationFrame, pixelsOn } from '../support/canvas.js';
import { INDOORS, roomWith, WINDOW } from '../support/rooms.js';
import { glow } from '../support/samples.js';
import { newDevice, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';
import { intercept, liveBuffers } from '../support/spies.js';
import { ROOM } from '../support/studio.js';
import { countTraffic, skipAllWork } from '../support/traffic.js';

const SCENE = {
  camera: { position: [0, 0, 6] },
  background: [0, 0, 1],
  lights: [{ type: 'point', position: [2, 3, 5], intensity: 300 }],
  objects: [
    { type: 'sphere', radius: 1, material: glow([1, 0, 0]) },
    {
      type: 'sphere',
      center: [1.8, 0.7, 0],
      radius: 0.8,
      material: { type: 'diffuse', color: [0.9, 0.5, 0.1] },
    },
  ],
};
const [RED, BLUE] = [
  [255, 0, 0, 255],
  [0, 0, 255, 255],
];

/** Attaches a view, and records its frames and the pixels of the last one. */
async function watch(tracer, canvas, options) {
  const seen = { frames: [] };
  const onFrame = (frame) => {
    seen.frames.push(frame);
    seen.pixels = pixelsOn(canvas);
  };
  seen.middle = () => [
    ...seen.pixels.subarray(4 * (canvas.width * (canvas.height >> 1) + (canvas.width >> 1))).slice(0, 4),
  ];
  seen.view = await tracer.attach(canvas, { onFrame, ...options });
  return seen;
}

/** A canvas stores premultiplied bytes, so that is how the two are compared. */
function largestDifference(pixels, others) {
  const premultiplied = (bytes, at) => (at % 4 === 3 ? bytes[at] : (bytes[at] * bytes[at | 3]) / 255);
  expect(pixels.length).toBe(others.length);
  return Math.max(
    ...Array.from(pixels, (_, at) => Math.abs(premultiplied(pixels, at) - premultiplied(others, at))),
  );
}

describe.each(['gpu', 'cpu'])('on the %s', (backend) => {
  beforeEach(() => shareKernels(TEMPLATES.basicShapes));
  const open = () => tracerFor(SCENE, { backend, ...(backend === 'cpu' && { device: undefined }) });

  test.each([
    {},
    { exposure: 1.5, toneMapping: 'neutral' },
    { exposure: -1, toneMapping: 'aces', transparent: true },
    { integrator: 'depth' },
    { integrator: 'normals' },
  ])('the canvas and `image` show what `render` returns for %j', async (options) => {
    const tracer = await open();
    const seen = await watch(tracer, addCanvas(48, 36), options);
    await seen.view.finished();
    const rendered = await tracer.render({ ...options, width: 48, height: 36 });
    expect(await seen.view.image()).toEqual(rendered);
    expect(seen.view.samples).toBe(rendered.samples);
    // Each side rounds to bytes on its own, and a transparent pixel is rounded once more.
    expect(largestDifference(seen.pixels, toPixels(rendered))).toBeLessThan(options.transparent ? 2 : 1.5);
  });

  test('in a room, a view ends with the portals that `render` finds, wherever its camera has been', async () => {
    const room = { camera: INDOORS, background: [1, 1, 1], objects: roomWith({ '+x': [WINDOW] }) };
    const tracer = await tracerFor(room, { backend, ...(backend === 'cpu' && { device: undefined }) });
    const options = { integrator: 'path', samples: 2, width: 16, height: 12 };
    const rendered = await tracer.render(options);
    const { view } = await watch(tracer, addCanvas(16, 12), { ...options, camera: { position: [1, 1, 1] } });
    await view.finished();
    view.set({ camera: INDOORS });
    await view.finished();
    expect(await view.image()).toEqual(rendered);
  });

  test('a large picture starts coarse, and a camera that moves in every frame is still drawn', async () => {
    const seen = await watch(await open(), addCanvas(300, 200), { samples: 1 });
    for (let step = 1; seen.frames.length < 4; step++) {
      seen.view.set({ camera: { position: [1e-3 * step, 0, 6] } });
      await animationFrame();
    }
    expect(seen.frames[0]).toMatchObject({ coarse: true, width: 150, height: 100, samples: 1 });
    expect(new Set(seen.frames.map(({ camera }) => camera.position[0])).size).toBe(4);
    expect(seen.middle()).toEqual(RED);

    let image;
    void seen.view.image().then((saved) => (image = saved));
    for (let step = 1; !image; step++) {
      seen.view.set({ camera: { position: [0, 1e-3 * step, 6] } });
      await animationFrame();
    }
    expect(image).toMatchObject({ width: 300, height: 200 });
    await seen.view.finished();
    expect(seen.frames.at(-1)).toEqual({
      coarse: false,
      width: 300,
      height: 200,
      samples: 1,
      camera: seen.view.camera,
    });
  });

  test('the picture restarts only if it must', async () => {
    const seen = await watch(await open(), addCanvas(16, 12), { samples: 16 });
    const samplesShownAfter = async (options) => {
      await seen.view.finished();
      seen.frames.length = 0;
      seen.view.set(options);
      await seen.view.finished();
      return seen.frames.map(({ samples }) => samples);
    };
    expect(await samplesShownAfter({ camera: { position: [0, 0, 6] }, seed: 0 })).toEqual([]);
    expect(await samplesShownAfter({ exposure: -1 })).toEqual([16]);
    expect(seen.middle()).toEqual([188, 0, 0, 255]);
    expect((await samplesShownAfter({ samples: 20 }))[0]).toBe(17);
    expect((await samplesShownAfter({ samples: 16 }))[0]).toBe(1);
    expect((await samplesShownAfter({ seed: 1, exposure: undefined }))[0]).toBe(1);
    expect(seen.middle()).toEqual(RED);
  });

  test("it follows updates and the canvas's size, and rests while it is paused", async () => {
    const [tracer, canvas] = [await open(), addCanvas(20, 20)];
    const seen = await watch(tracer, canvas, { samples: 60_000 });
    await expect.poll(() => seen.view.samples, { timeout: 60_000 }).toBeGreaterThan(1);
    await tracer.update([{ object: 0, transform: { translate: [0, 50, 0] } }]);
    expect(seen.view.samples).toBe(0);
    expect((await seen.view.image()).samples).toBeLessThan(60_000);
    expect(seen.middle()).toEqual(BLUE);

    canvas.style.width = '31px';
    await expect.poll(() => seen.frames.at(-1).width, { timeout: 60_000 }).toBe(31);
    expect([canvas.width, canvas.height]).toEqual([31, 20]);

    seen.view.set({ paused: true });
    await seen.view.image();
    const { length } = seen.frames;
    for (let frame = 0; frame < 5; frame++) await animationFrame();
    expect(seen.frames).toHaveLength(length);

    const { samples } = seen.view;
    seen.view.set({ exposure: -1 });
    await expect.poll(seen.middle, { timeout: 60_000 }).toEqual([0, 0, 188, 255]);
    expect((await seen.view.image()).samples).toBe(samples);
  });

  test('`ray` goes through a point of the canvas, inside its padding', async () => {
    const [tracer, canvas] = [await open(), addCanvas(40, 20)];
    Object.assign(canvas.style, { boxSizing: 'content-box', paddingLeft: '7px' });
    const view = await tracer.attach(canvas, {
      paused: true,
      camera: { position: [0, 0, 6], fov: 90 },
    });
    expect((await tracer.intersect(view.ray(27, 10))).t[0]).toBeCloseTo(5, 5);
    const corner = [2, 1, -1].map((value) => expect.closeTo(value / Math.sqrt(6), 12));
    expect([view.ray(47, 0).origin, view.ray(47, 0).direction]).toEqual([[0, 0, 6], corner]);
  });

  test('wrong options and a used canvas are refused, and change nothing', async () => {
    const tracer = await open();
    await expect(tracer.attach(null)).rejects.toThrow('attach: expected a canvas element');
    await expect(tracer.attach(addCanvas(8, 8), { control: true })).rejects.toThrow('"controls"');
    const used = addCanvas(8, 8);
    used.getContext('bitmaprenderer');
    await expect(tracer.attach(used)).rejects.toThrow('already has another kind');

    const seen = await watch(tracer, addCanvas(8, 8));
    expect(() => seen.view.set({ exposure: -9, camera: { position: [0, 0, 0] } })).toThrow(
      'set: camera.lookAt',
    );
    expect(() => seen.view.set({ width: 4000 })).toThrow('but 4000×4000 was asked for');
    await seen.view.finished();
    expect(seen.middle()).toEqual(RED);
  });

  test('disposing of the view or its tracer rejects the waits, and frees every buffer', async () => {
    const live = liveBuffers();
    const tracer = await open();
    const canvas = new OffscreenCanvas(12, 9);
    const views = [];
    for (const target of [canvas, canvas, addCanvas(9, 9)])
      views.push(await tracer.attach(target, { samples: 60_000 }));
    // The second view has taken the first one's canvas.
    expect(() => views[0].set({})).toThrow('disposed');
    expect(await views[1].image()).toMatchObject({ width: 12, height: 9 });
    const waits = views.slice(1).map((view) => view.finished().catch((error) => error.code));
    views[1].dispose();
    tracer.dispose();
    expect(await Promise.all(waits)).toEqual(['disposed', 'disposed']);
    await expect.poll(() => live.size).toBe(0);
  });
});

const onCpu = () => tracerFor(SCENE, { backend: 'cpu', device: undefined });

test('a canvas with no size in CSS keeps its place in the layout, and gets one pixel per device pixel', async () => {
  const canvas = Object.assign(addCanvas(), { width: 20, height: 10 });
  vi.stubGlobal('devicePixelRatio', 2);
  try {
    const view = await (await onCpu()).attach(canvas, { samples: 1 });
    await view.finished();
    await view.finished();
    expect([canvas.width, canvas.height, canvas.clientWidth, canvas.clientHeight]).toEqual([40, 20, 20, 10]);
  } finally {
    vi.unstubAllGlobals();
  }
});

test('the controls move the camera only while they are on and the view is not paused', async () => {
  const canvas = addCanvas(8, 8);
  const view = await (await onCpu()).attach(canvas, { controls: true });
  const quarterTurn = () => {
    for (let press = 0; press < 12; press++)
      canvas.dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowRight' }));
    return view.camera.position;
  };
  const right = [6, 0, 0].map((value) => expect.closeTo(value, 9));
  expect(quarterTurn()).toEqual(right);
  view.set({ paused: true });
  expect(quarterTurn()).toEqual(right);
  view.set({ controls: false, paused: false });
  expect(quarterTurn()).toEqual(right);
  expect([canvas.tabIndex, canvas.style.touchAction]).toEqual([-1, '']);
});

describe('after the device is lost', () => {
  // This is the smallest of the render kernels, which matters because each new device compiles its own.
  const OPTIONS = { integrator: 'normals' };

  test('a finished picture is drawn again on a new device', async () => {
    const tracer = await tracerFor(SCENE, { device: undefined, accelerator: 'none' });
    const seen = await watch(tracer, addCanvas(16, 12), OPTIONS);
    await seen.view.finished();
    const [before, { device }] = [seen.pixels, tracer.backend.context];
    seen.pixels = undefined;
    device.destroy();
    await device.lost;
    await seen.view.finished();
    expect(seen.pixels).toEqual(before);
  });

  test("a view on the caller's own device reports the loss", async () => {
    const [device, onError] = [await newDevice(), vi.fn()];
    const tracer = await tracerFor(SCENE, { device, accelerator: 'none' });
    const view = await tracer.attach(addCanvas(16, 12), { ...OPTIONS, onError });
    device.destroy();
    await expect(view.finished()).rejects.toMatchObject({ code: 'device-lost' });
    expect(onError).toHaveBeenCalledOnce();
  });
});

test('a view with the neural denoiser shows the filter until it has finished, and keeps it while it moves', async () => {
  const tracer = await tracerFor(ROOM);
  const options = { width: 16, height: 16, samples: 4 };
  const [filtered, neural] = [
    await tracer.render({ ...options, denoise: true }),
    await tracer.render({ ...options, denoise: 'neural' }),
  ];
  expect(largestDifference(toPixels(filtered), toPixels(neural))).toBeGreaterThan(5);
  const [canvas, shown] = [addCanvas(16, 16), []];
  const view = await tracer.attach(canvas, {
    ...options,
    denoise: 'neural',
    onFrame: () => shown.push(pixelsOn(canvas)),
  });
  await view.finished();
  expect(largestDifference(shown.at(-2), toPixels(filtered))).toBeLessThan(1.5);
  expect(largestDifference(shown.at(-1), toPixels(neural))).toBeLessThan(1.5);

  // The network's result is kept for another exposure and for `image`.
  const onProgress = vi.fn();
  view.set({ exposure: 1, onProgress });
  await view.finished();
  expect(await view.image()).toMatchObject({ denoiser: 'neural', data: neural.data });
  const denoising = expect.objectContaining({ stage: 'denoise' });
  expect(onProgress).not.toHaveBeenCalledWith(denoising);

  // With one sample, each of these frames is complete.
  let frames = 0;
  const move = () => view.set({ camera: { position: [frames / 10, 2, 5] } });
  view.set({ samples: 1, onFrame: () => ++frames < 10 && move() });
  await expect.poll(() => frames, { timeout: 60_000 }).toBeGreaterThanOrEqual(10);
  await view.finished();
  expect(
    onProgress.mock.calls.filter(([{ stage, fraction }]) => stage === 'denoise' && fraction === 1),
  ).toHaveLength(1);
});

test('orbiting a denoised path-traced picture moves under 16 kB per frame, makes no buffer and never waits', async () => {
  const tracer = await tracerFor(ROOM);
  skipAllWork();
  // As in Firefox, the host hears 100 ms late that the GPU has finished.
  let latestWait;
  intercept(GPUQueue.prototype, 'onSubmittedWorkDone', async (done) => {
    const wait = (latestWait = { isAnswered: false });
    await Promise.all([done(), new Promise((resolve) => setTimeout(resolve, 100))]);
    wait.isAnswered = true;
  });
  const [traffic, frames] = [countTraffic(), []];
  let step = 0;
  const orbit = () => ({ camera: { position: [5 * Math.sin(++step / 99), 2, 5 * Math.cos(step / 99)] } });
  // The test's own clock replaces the screen's, so that a frame follows at once unless the view itself waits.
  intercept(window, 'requestAnimationFrame', (_request, callback) => setTimeout(callback));
  const view = await tracer.attach(new OffscreenCanvas(1920, 1080), {
    denoise: true,
    onFrame(frame) {
      frames.push({
        ...frame,
        ...traffic,
        latestWait,
        overlapsEarlier: frames.at(-1)?.latestWait.isAnswered === false,
      });
      traffic.reset();
      view.set(orbit());
    },
  });
  await expect.poll(() => frames.length, { timeout: 120_000 }).toBeGreaterThan(40);
  view.dispose();

  // The first frame allocates and compiles.
  expect(frames[0].buffers).toBeGreaterThan(0);
  for (const frame of frames.slice(1)) {
    expect(frame).toMatchObject({ read: 0, buffers: 0, pipelines: 0 });
    expect(frame.written).toBeLessThan(16_000);
  }
  // A view that waited for each frame before it queued the next would overlap none.
  expect(frames.slice(-20).filter(({ overlapsEarlier }) => overlapsEarlier).length).toBeGreaterThan(10);
});

test('a standard view and a camera replace each other, and a change of stage reaches the canvas', async () => {
  const tracer = await tracerFor(SCENE, { backend: 'cpu', device: undefined });
  const { view } = await watch(tracer, addCanvas(32, 24), { view: 'top', samples: 1 });
  expect(view.camera).toMatchObject({ up: [0, 0, -1] });
  view.set({ camera: { position: [0, 3, 6] } });
  expect(view.camera.position).toEqual([0, 3, 6]);
  view.set({ view: 'iso' });
  await view.finished();
  const before = await view.image();
  await tracer.update([{ stage: 'studio' }]);
  await view.finished();
  const { data, width, height } = await view.image();
  expect(data).not.toEqual(before.data);
  expect(data).toEqual((await tracer.render({ view: 'iso', samples: 1, width, height })).data);
});
