// Holds `cellwalk/three` equal to THREE.Raycaster, on random scenes.
import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { packRays } from '../../src/index.js';
import { createRaycaster, fromThree } from '../../src/three/index.js';
import { sized, tracerFor } from '../support/setting.js';
import { refreshForThree, threeMaker } from '../support/three-scenes.js';

const SEEDS = Array.from({ length: sized(4, 40) }, (_, index) => index + 1);

/** Turns an Intersection into plain data. With `wrap`, its numbers become matchers. */
function plain(value, wrap = (number) => number) {
  if (typeof value === 'number') return wrap(value);
  if (value?.isObject3D) return value.id;
  if (typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return [
    value.constructor.name,
    Object.fromEntries(fields.map(([key, inner]) => [key, plain(inner, wrap)])),
  ];
}

/** Casts random rays with both raycasters, and returns the number of hits. */
function expectSameHits(ours, maker, cast, count = 300) {
  const theirs = new THREE.Raycaster();
  let total = 0;
  for (let index = 0; index < count; index++) {
    const [ray, mask, isLimited] = [maker.ray(), maker.pick([1, 2, 3]), maker.random() < 0.3];
    for (const raycaster of [ours, theirs]) {
      raycaster.set(...ray);
      raycaster.layers.mask = mask;
      [raycaster.near, raycaster.far] = isLimited ? [1, 4] : [0, Infinity];
    }
    ours.firstHitOnly = index % 3 === 0;
    const expected = cast(theirs).slice(0, ours.firstHitOnly ? 1 : Infinity);
    expect(plain(cast(ours))).toEqual(plain(expected, (number) => expect.closeTo(number, 5)));
    total += expected.length;
  }
  return total;
}

describe('createRaycaster', () => {
  test.for(SEEDS)("returns three.js's own intersections, seed %i", async (seed) => {
    const maker = threeMaker(seed);
    const scene = maker.scene();
    const ours = await createRaycaster(scene);
    expect(ours).toBeInstanceOf(THREE.Raycaster);
    const some = [scene.children[3], scene.children.at(-1), scene.children[0]];
    expect(expectSameHits(ours, maker, (each) => each.intersectObject(scene))).toBeGreaterThan(50);
    expect(
      expectSameHits(ours, maker, (each) => each.intersectObjects(scene.children, false)),
    ).toBeGreaterThan(10);
    expect(expectSameHits(ours, maker, (each) => each.intersectObjects(some))).toBeGreaterThan(10);
  });

  test.for(SEEDS)('follows every kind of change after `update`, seed %i', async (seed) => {
    const maker = threeMaker(seed);
    const scene = maker.scene();
    const ours = await createRaycaster(scene);
    for (let round = 0; round < 6; round++) {
      scene.add(maker.object());
      maker.pick(scene.children).removeFromParent();
      maker.place(maker.pick(scene.children));
      scene.traverse((object) => {
        if (maker.random() < 0.5) return;
        if (object.isBone) object.rotation.x += 0.2;
        else if (object.isBatchedMesh) object.setMatrixAt(0, maker.matrix());
        else if (object.isInstancedMesh) {
          object.setMatrixAt(1, maker.matrix());
          object.instanceMatrix.needsUpdate = true;
        } else if (object.morphTargetInfluences) object.morphTargetInfluences[0] = maker.random();
        else if (object.isMesh) {
          const { position } = object.geometry.attributes;
          for (let at = 0; at < position.count; at++) position.setY(at, 0.9 * position.getY(at));
          position.needsUpdate = true;
        }
      });
      const updated = ours.update();
      // The changes take effect before the promise resolves.
      if (round % 2) await updated;
      refreshForThree(scene);
      expect(expectSameHits(ours, maker, (each) => each.intersectObject(scene), 150)).toBeGreaterThan(10);
    }
  });

  test('works from a camera, and leaves lines, points and sprites to their own raycast', async () => {
    const line = new THREE.Line(
      new THREE.BufferGeometry().setFromPoints([new THREE.Vector3(-1, 0, 2), new THREE.Vector3(1, 0, 2)]),
    );
    const points = new THREE.Points(new THREE.BufferGeometry().setFromPoints([new THREE.Vector3(0, 0, 3)]));
    const lod = new THREE.LOD();
    for (const size of [1, 2])
      lod.addLevel(new THREE.Mesh(new THREE.BoxGeometry(size, size, size)), 4 * (size - 1));
    const scene = new THREE.Scene().add(line, points, new THREE.Sprite().translateZ(4), lod);
    const camera = new THREE.PerspectiveCamera().translateZ(9);
    camera.updateMatrixWorld();
    const [ours, theirs] = [await createRaycaster(scene), new THREE.Raycaster()];
    const [found, expected] = [ours, theirs].map((raycaster) => {
      raycaster.setFromCamera(new THREE.Vector2(0.01, 0.02), camera);
      return raycaster.intersectObject(scene);
    });
    expect(new Set(expected.map(({ object }) => object.type))).toEqual(
      new Set(['Sprite', 'Points', 'Line', 'Mesh']),
    );
    expect(plain(found)).toEqual(plain(expected, (number) => expect.closeTo(number, 5)));
  });

  test('refuses what is no three.js object', async () => {
    await expect(createRaycaster({})).rejects.toMatchObject({ code: 'invalid-option' });
    const raycaster = await createRaycaster(new THREE.Scene());
    expect(() => raycaster.intersectObjects(new THREE.Scene())).toThrow(
      'expected a list of three.js objects',
    );
    expect(() => fromThree(new THREE.BoxGeometry())).toThrow('fromThree: expected a three.js Object3D');
  });
});

test.for(SEEDS)('a tracer of `fromThree` finds the hits of THREE.Raycaster, seed %i', async (seed) => {
  const maker = threeMaker(seed, [THREE.DoubleSide]);
  const scene = maker.scene();
  const description = fromThree(scene);
  expect(description.warnings).toEqual([]);
  const tracer = await tracerFor(description);
  const raycaster = new THREE.Raycaster();
  const list = Array.from({ length: 500 }, maker.ray);
  const rays = packRays(...[0, 1].map((part) => list.map((ray) => ray[part].toArray())));
  for (const mask of [1, 2]) {
    raycaster.layers.mask = mask;
    const hits = await tracer.intersect(rays, { mask, fields: ['object', 'primitive', 'uv', 'vertices'] });
    expect(hits.t.filter(Number.isFinite).length).toBeGreaterThan(10);
    list.forEach((ray, index) => {
      raycaster.set(...ray);
      const [hit] = raycaster.intersectObject(scene);
      expect(hits.t[index]).toBeCloseTo(hit?.distance ?? Infinity, 3);
      if (!hit) return;
      const { object, instanceId, batchId } = description.sources[hits.object[index]];
      expect([object.id, instanceId, batchId, hits.primitive[index]]).toEqual([
        hit.object.id,
        hit.instanceId,
        hit.batchId,
        hit.faceIndex,
      ]);
      expect([...hits.vertices.subarray(3 * index, 3 * index + 3)]).toEqual([
        hit.face.a,
        hit.face.b,
        hit.face.c,
      ]);
      expect([...hits.uv.subarray(2 * index, 2 * index + 2)]).toEqual(
        hit.uv.toArray().map((value) => expect.closeTo(value, 3)),
      );
    });
  }
});
