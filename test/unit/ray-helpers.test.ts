// The functions that make rays, and the camera that a render reports.
import { PerspectiveCamera, OrthographicCamera, Raycaster, Vector2 } from 'three';
import { describe, expect, test } from 'vitest';
import { cameraOf, cameraRay, cameraRays, packRays } from '../../src/index.js';
import { near } from '../support/models.js';
import { tracerFor } from '../support/setting.js';

describe('packRays', () => {
  const TWO_RAYS = [1, 2, 3, 0, 7, 8, 9, Infinity, 4, 5, 6, 0, 10, 11, 12, Infinity];
  const [ORIGINS, DIRECTIONS] = [
    [1, 2, 3, 4, 5, 6],
    [7, 8, 9, 10, 11, 12],
  ];
  const rowsOf = (flat) => [flat.slice(0, 3), flat.slice(3)];

  test.each([
    ['flat lists', ORIGINS, DIRECTIONS, Float64Array],
    ['lists of vectors', rowsOf(ORIGINS), rowsOf(Float32Array.from(DIRECTIONS)), Float64Array],
    ['Float32Arrays', Float32Array.from(ORIGINS), Float32Array.from(DIRECTIONS), Float32Array],
    ['mixed arrays', Float64Array.from(ORIGINS), Int16Array.from(DIRECTIONS), Float64Array],
  ])('takes %s', (_, origins, directions, Type) => {
    expect(packRays(origins, directions)).toEqual(Type.from(TWO_RAYS));
  });

  test('shares a single origin or direction, and takes limits for all rays or for each', () => {
    expect([...packRays([1, 2, 3], DIRECTIONS, { tMin: 0.5, tMax: [20, 30] })]).toEqual([
      1, 2, 3, 0.5, 7, 8, 9, 20, 1, 2, 3, 0.5, 10, 11, 12, 30,
    ]);
    expect([...packRays(ORIGINS, [[0, 0, -1]], { tMin: Float32Array.of(1, 2), tMax: 9 })]).toEqual([
      1, 2, 3, 1, 0, 0, -1, 9, 4, 5, 6, 2, 0, 0, -1, 9,
    ]);
    expect([packRays([], []).length, packRays([1, 2, 3], []).length]).toEqual([0, 0]);
  });

  test('fills `out`, and keeps the precision of map coordinates', () => {
    const out = new Float32Array(16).fill(NaN);
    expect(packRays(ORIGINS, DIRECTIONS, { out })).toBe(out);
    expect([...out]).toEqual(TWO_RAYS);
    expect(packRays([6_378_137.001, 0, 0], Float32Array.of(1, 0, 0))[0]).toBe(6_378_137.001);
  });

  test.each([
    [[[1, 2], DIRECTIONS], 'origins: expected a multiple of 3 numbers, found 2'],
    [[ORIGINS, [[1, 2, 3], [4]]], 'directions[1]: expected three numbers [x, y, z], found a list of 1'],
    [[[1, '2', 3], DIRECTIONS], 'origins[1]: expected a number, found "2"'],
    [[ORIGINS, [...DIRECTIONS, 1, 1, 1]], 'or just one of either; found 2 and 3'],
    [[ORIGINS, DIRECTIONS, { tMax: [1] }], 'tMax: expected 2 numbers, 1 per ray, found 1'],
    [[ORIGINS, DIRECTIONS, { out: new Float32Array(8) }], 'out: expected 16 numbers, 8 per ray, found 8'],
    [[ORIGINS, DIRECTIONS, { tmax: 1 }], 'did you mean "tMax"?'],
  ])('explains a wrong argument (%#)', (given, message) => {
    expect(() => packRays(...given)).toThrow(message);
  });
});

describe('camera rays', () => {
  const PLACE = { position: [3, 2, 5], lookAt: [0.5, 0, -1], up: [0.2, 1, 0] };
  const SIZE = { width: 5, height: 3 };

  test.each([
    ['perspective', { fov: 55 }, new PerspectiveCamera(55, 5 / 3)],
    ['orthographic', { height: 6 }, new OrthographicCamera(-5, 5, 3, -3, 0, 10)],
  ])('of a %s camera are those of three.js', (type, lens, theirs) => {
    const camera = { type, ...PLACE, ...lens };
    theirs.position.set(...PLACE.position);
    theirs.up.set(...PLACE.up);
    theirs.lookAt(...PLACE.lookAt);
    theirs.updateMatrixWorld();
    const expectedAt = (x, y) => {
      const raycaster = new Raycaster();
      raycaster.setFromCamera(new Vector2((2 * x) / 5 - 1, 1 - (2 * y) / 3), theirs);
      const { origin, direction } = raycaster.ray;
      return [...near(origin.toArray(), 10), 0, ...near(direction.toArray(), 10), Infinity];
    };
    const pixels = Array.from({ length: 15 }, (_, at) =>
      expectedAt((at % 5) + 0.5, Math.floor(at / 5) + 0.5),
    );
    expect([...cameraRays(camera, SIZE)]).toEqual(pixels.flat());
    const ray = cameraRay(camera, SIZE, 4.25, -1);
    expect([...ray]).toEqual(expectedAt(4.25, -1));
    expect([...ray.origin, 0, ...ray.direction, Infinity]).toEqual([...ray]);
  });

  test('take limits and an array to fill', () => {
    const out = new Float32Array(8);
    expect(cameraRays({ position: [0, 0, 2] }, { width: 1, height: 1 }, { out, tMin: 1, tMax: 3 })).toBe(out);
    expect([...out]).toEqual(near([0, 0, 2, 1, 0, 0, -1, 3]));
  });
});

describe("a render's camera", () => {
  const objects = [
    { type: 'sphere', center: [10, 20, 30], radius: 2 },
    { type: 'box', min: [12, 18, 29], max: [16, 20, 31] },
  ];
  const DEPTH = { width: 24, height: 40, integrator: 'depth' };

  test('is the one that framing chose: it repeats the picture, and its rays give the depths', async () => {
    const tracer = await tracerFor({ objects });
    const image = await tracer.render(DEPTH);
    expect(image.camera.lookAt).toEqual(near([12, 20, 30]));
    expect(await cameraOf(tracer, DEPTH)).toEqual(image.camera);
    const stored = JSON.parse(JSON.stringify(image.camera));
    expect((await tracer.render({ ...DEPTH, camera: stored })).data).toEqual(image.data);

    const { t, object } = await tracer.intersect(cameraRays(image.camera, image));
    expect(new Set(object)).toEqual(new Set([-1, 0, 1]));
    const depths = [...t].map((_, pixel) => (image.data[4 * pixel + 3] ? image.data[4 * pixel] : Infinity));
    expect(depths).toEqual(near([...t], 3));
  });

  test("is the option's or else the scene's, with the defaults, and changing it changes no later picture", async () => {
    const tracer = await tracerFor({ objects, camera: { position: [10, 20, 50], lookAt: [10, 20, 30] } });
    const expected = { position: [10, 20, 50], lookAt: [10, 20, 30], up: [0, 1, 0], fov: 40 };
    (await tracer.render(DEPTH)).camera.position[2] = 0;
    (await cameraOf(tracer)).lookAt[0] = 0;
    expect((await tracer.render(DEPTH)).camera).toStrictEqual(expected);
    const { camera } = await tracer.render({ ...DEPTH, camera: { position: Float32Array.of(1, 2, 3) } });
    expect(camera).toStrictEqual({ ...expected, position: [1, 2, 3], lookAt: [0, 0, 0] });
  });

  test('follows an update that was called first', async () => {
    const tracer = await tracerFor({ objects: [objects[0]] });
    const moving = tracer.update([{ object: 0, transform: { translate: [5, 0, 0] } }]);
    expect((await cameraOf(tracer)).lookAt).toEqual(near([15, 20, 30]));
    await moving;
  });
});
