// What a stage does with a scene's own lights and background, what it leaves alone, and the standard views.
import { describe, expect, test } from 'vitest';
import { cameraOf, loadScene } from '../../src/index.js';
import { tracerFor } from '../support/setting.js';

const PICTURE = { width: 16, height: 12, samples: 4 };
const BALL = { type: 'sphere', center: [0, 1, 0], radius: 1 };
const LAMP = { type: 'point', position: [2, 5, 4], intensity: 40 };
const TETRAHEDRON = 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n';

/** The lights and background that version 0.1 gave a model file. */
const RELEASED = {
  background: '#2b303a',
  lights: [
    { type: 'directional', direction: [0.35, -0.8, -0.6], intensity: 2.7 },
    { type: 'directional', direction: [-0.8, -0.25, 0.3], intensity: 0.9 },
    { type: 'ambient', intensity: 0.16 },
  ],
};

const loadModel = () => loadScene({ name: 'model.obj', data: new TextEncoder().encode(TETRAHEDRON) });
const pictureOf = async (scene, options) =>
  (await (await tracerFor(scene)).render({ ...PICTURE, ...options })).data;
const cornerOf = (data) => [...data.subarray(0, 3)];

describe.each(['whitted', 'path'])('a model file under %s', (integrator) => {
  const picture = (scene, options) => pictureOf(scene, { integrator, ...options });

  test("gets the studio's light without its floor, and the floor on request", async () => {
    const model = await loadModel();
    const { objects } = model;
    expect(await picture(model)).toEqual(await picture({ objects, stage: 'studio', floor: false }));
    expect(await picture({ ...model, stage: 'studio' })).toEqual(await picture({ objects, stage: 'studio' }));
    const alphaOf = async (scene) =>
      (await picture(scene, { transparent: true })).filter((_, at) => at % 4 === 3);
    expect(await alphaOf(model)).toEqual(await alphaOf({ objects, ...RELEASED }));
    expect(await alphaOf(model)).not.toEqual(await alphaOf({ ...model, stage: 'studio' }));
  });

  test('looks as it did with the stage "none", or once a program has changed its lights', async () => {
    const model = await loadModel();
    const released = { objects: model.objects, ...RELEASED };
    expect(await picture({ ...model, stage: 'none' })).toEqual(await picture(released));
    model.lights.push(LAMP);
    expect(await picture(model)).toEqual(await picture({ ...released, lights: [...RELEASED.lights, LAMP] }));
  });

  test('shows the background that a program gives it, even black', async () => {
    const model = await loadModel();
    for (const background of [
      [0, 0, 0],
      [1, 0.5, 0.25],
    ])
      expect(cornerOf(await picture({ ...model, background }))).toEqual(background);
  });
});

describe('a stage', () => {
  test('leaves queries, bounds, layers and the diagnostic integrators as they are', async () => {
    const observe = async (stage) => {
      const tracer = await tracerFor({ stage, objects: [BALL] });
      const layers = ['depth', 'normal', 'albedo', 'object', 'part'];
      const seen = [tracer.stats.bounds, tracer.stats.primitives, await cameraOf(tracer)];
      seen.push(await tracer.intersect(Float32Array.of(3, 1, 0, 0, 0, -1, 0, 99)));
      for (const integrator of ['whitted', 'path', 'ao'])
        seen.push((await tracer.render({ ...PICTURE, integrator, layers })).layers);
      for (const integrator of ['normals', 'depth', 'cost'])
        seen.push((await tracer.render({ ...PICTURE, integrator })).data);
      return seen;
    };
    expect(await observe('studio')).toEqual(await observe(undefined));
  });

  test("adds its light to the scene's own", async () => {
    const camera = { position: [0, 1, 5], lookAt: [0, 1, 0], fov: 10 };
    const [both, lamp, stage] = await Promise.all(
      [{ stage: 'studio', lights: [LAMP] }, { lights: [LAMP] }, { stage: 'studio' }].map((scene) =>
        pictureOf({ ...scene, camera, objects: [BALL] }),
      ),
    );
    for (let at = 0; at < both.length; at += 4) expect(both[at]).toBeCloseTo(lamp[at] + stage[at], 4);
  });

  test("looks the same at the exposure that the scene's own lights need", async () => {
    const exposed = async (exposure) => {
      const lights = [{ ...LAMP, intensity: 40 * 2 ** -exposure }];
      const data = await pictureOf({ stage: 'studio', lights, render: { exposure }, objects: [BALL] });
      return data.filter((_, at) => at % 4 < 3).map((value) => value * 2 ** exposure);
    };
    const [plain, dark] = [await exposed(0), await exposed(-10)];
    plain.forEach((value, at) => expect(dark[at]).toBeCloseTo(value, 4));
  });

  test.each(['studio', 'outdoor'])("%s shows the scene's own background", async (stage) => {
    const scene = { stage, objects: [BALL], camera: { position: [0, 1, 9], lookAt: [0, 1, 0] } };
    expect(cornerOf(await pictureOf({ ...scene, background: [0.25, 0.5, 1] }))).toEqual([0.25, 0.5, 1]);
    expect(cornerOf(await pictureOf({ ...scene, background: '#000000' }))).toEqual([0, 0, 0]);
  });

  test.each(['studio', 'outdoor'])(
    '%s lights a matt ball about as brightly under whitted as under path',
    async (stage) => {
      const scene = {
        stage,
        floor: false,
        objects: [BALL],
        camera: { position: [2, 2.6, 4], lookAt: [0, 1, 0], fov: 14 },
      };
      const meanOf = async (integrator) =>
        (await pictureOf(scene, { integrator, samples: 16 })).reduce(
          (sum, value, at) => sum + (at % 4 === 1 ? value : 0),
          0,
        );
      expect(Math.abs(Math.log2((await meanOf('whitted')) / (await meanOf('path'))))).toBeLessThan(0.3);
    },
  );

  test.each([
    ['empty', []],
    ['unbounded', [{ type: 'plane', normal: [0, 1, 0] }]],
    ['flat', [{ type: 'disk', normal: [0, 1, 0], radius: 1 }]],
  ])('changes nothing by its floor in a scene that is %s', async (_name, objects) => {
    const scene = { stage: 'studio', objects };
    const [withFloor, without] = [await pictureOf(scene), await pictureOf({ ...scene, floor: false })];
    withFloor.forEach((value, at) => expect(Math.abs(value - without[at])).toBeLessThan(0.01));
  });

  test.each([
    [{ stage: 'studoi' }, /stage: .*"studio"/],
    [{ floor: 'low' }, /floor: expected a height, true or false/],
  ])('refuses %j', async (fields, message) => {
    await expect(loadScene({ ...fields, objects: [] })).rejects.toThrow(message);
    await expect((await tracerFor({ objects: [] })).update([fields])).rejects.toThrow(message);
  });
});

describe('a standard view', () => {
  const BOX = { type: 'box', min: [10, 20, 30], max: [14, 21, 32] };

  test.each([
    ['front', [0, 0, 1]],
    ['back', [0, 0, -1]],
    ['left', [-1, 0, 0]],
    ['right', [1, 0, 0]],
    ['top', [0, 1, 0]],
    ['iso', [1, 1, 1]],
  ])('%s frames the scene from %j, in a wide image and a tall one', async (view, side) => {
    const tracer = await tracerFor({ objects: [BOX], camera: { position: [0, 0, 1] } });
    for (const [width, height] of [
      [96, 48],
      [48, 96],
    ]) {
      const { camera, layers } = await tracer.render({ view, width, height, samples: 1, layers: ['object'] });
      const offset = camera.position.map((value, axis) => value - [12, 20.5, 31][axis]);
      offset.forEach((value, axis) =>
        expect(value / Math.hypot(...offset)).toBeCloseTo(side[axis] / Math.hypot(...side), 9),
      );
      // The box comes near an edge of the image, and touches none.
      const margins = [...layers.object].flatMap((object, pixel) => {
        const [x, y] = [(pixel % width) / (width - 1), Math.floor(pixel / width) / (height - 1)];
        return object === 0 ? Math.min(x, 1 - x, y, 1 - y) : [];
      });
      expect(Math.min(...margins)).toBeGreaterThan(0);
      expect(Math.min(...margins)).toBeLessThan(0.12);
    }
  });

  test('is refused beside a camera', async () => {
    const tracer = await tracerFor({ objects: [BOX] });
    await expect(tracer.render({ view: 'top', camera: { position: [0, 0, 1] } })).rejects.toThrow(
      'view: give either a view or a camera',
    );
  });
});
