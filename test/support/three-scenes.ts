// Random three.js scenes, with every way of storing and placing triangles.
import * as THREE from 'three';
import { randomStream } from '../../src/core/math/random.js';
import { randomDirection } from './rays.js';

/** Each takes a plain geometry, and stores its positions in another way. */
const STORAGE = {
  plain: (geometry) => geometry,
  unindexed: (geometry) => (geometry.index ? geometry.toNonIndexed() : geometry),
  interleaved(geometry) {
    const { position, uv } = geometry.attributes;
    const data = new THREE.InterleavedBuffer(new Float32Array(6 * position.count), 6);
    const [first, second] = [
      [2, 0],
      [3, 3],
    ].map(([size, at]) => new THREE.InterleavedBufferAttribute(data, size, at));
    for (let at = 0; at < position.count; at++) {
      first.setXY(at, uv.getX(at), uv.getY(at));
      second.setXYZ(at, position.getX(at), position.getY(at), position.getZ(at));
    }
    return geometry.setAttribute('uv', first).setAttribute('position', second);
  },
  quantised: (geometry) =>
    repacked(geometry, (length) => new THREE.Int16BufferAttribute(new Int16Array(length), 3, true)),
  half: (geometry) =>
    repacked(geometry, (length) => new THREE.Float16BufferAttribute(new Uint16Array(length), 3)),
};

function repacked(geometry, make) {
  const { position } = geometry.attributes;
  const packed = make(3 * position.count);
  for (let at = 0; at < position.count; at++)
    packed.setXYZ(at, position.getX(at), position.getY(at), position.getZ(at));
  return geometry.setAttribute('position', packed);
}

export function threeMaker(seed, sides = [THREE.FrontSide, THREE.BackSide, THREE.DoubleSide]) {
  const random = randomStream(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const vector = (size) =>
    new THREE.Vector3(random(), random(), random()).subScalar(0.5).multiplyScalar(2 * size);
  const material = () => new THREE.MeshStandardMaterial({ side: pick(sides) });
  const shape = () =>
    pick([
      () => new THREE.BoxGeometry(1.5, 1, 1.2, 2, 2, 2),
      () => new THREE.TorusGeometry(0.6, 0.3, 6, 9),
      () => new THREE.SphereGeometry(0.9, 8, 6),
    ])();
  const geometry = () => pick(Object.values(STORAGE))(shape());
  const place = (object, reach = 4) => {
    object.position.copy(vector(reach));
    object.rotation.setFromVector3(vector(3));
    object.scale.copy(vector(0.4).addScalar(1.1));
    object.updateMatrix();
    return object;
  };
  const matrix = () => place(new THREE.Object3D(), 2).matrix;

  const kinds = {
    mesh: () => new THREE.Mesh(geometry(), material()),
    mirrored() {
      const mesh = kinds.mesh();
      mesh.scale.x = -1;
      return new THREE.Group().add(mesh);
    },
    shared() {
      const mesh = kinds.mesh();
      return new THREE.Group().add(mesh, place(mesh.clone(), 2));
    },
    drawRange() {
      const mesh = kinds.mesh();
      mesh.geometry.setDrawRange(18, 90);
      return mesh;
    },
    groups() {
      const box = new THREE.BoxGeometry(1.5, 1.5, 1.5, 2, 2, 2);
      box.groups.splice(2, 1);
      box.setDrawRange(6, 120);
      return new THREE.Mesh(box, Array.from({ length: 6 }, material));
    },
    instanced() {
      const mesh = new THREE.InstancedMesh(geometry(), material(), 5);
      for (let id = 0; id < 5; id++) mesh.setMatrixAt(id, matrix());
      mesh.count = 4;
      return mesh;
    },
    batched() {
      const mesh = new THREE.BatchedMesh(6, 2000, 4000, material());
      const ids = [shape(), shape()].map((each) => mesh.addGeometry(each));
      for (let count = 0; count < 5; count++) mesh.setMatrixAt(mesh.addInstance(pick(ids)), matrix());
      mesh.setVisibleAt(1, false);
      mesh.deleteInstance(2);
      return mesh;
    },
    morphed() {
      const base = shape();
      base.morphTargetsRelative = random() < 0.5;
      base.morphAttributes.position = [0, 1].map(() => {
        const moved = base
          .clone()
          .rotateX(random())
          .scale(1, 0.5 + random(), 1);
        return moved.attributes.position;
      });
      const mesh = new THREE.Mesh(base, material());
      mesh.morphTargetInfluences = [0.5 * random(), 0.4 * random()];
      return mesh;
    },
    skinned() {
      const tube = new THREE.CylinderGeometry(0.5, 0.5, 2, 8, 6);
      const heights = Array.from(
        { length: tube.attributes.position.count },
        (_, at) => (tube.attributes.position.getY(at) + 1) / 2,
      );
      tube.setAttribute(
        'skinIndex',
        new THREE.Uint16BufferAttribute(
          heights.flatMap(() => [0, 1, 0, 0]),
          4,
        ),
      );
      tube.setAttribute(
        'skinWeight',
        new THREE.Float32BufferAttribute(
          heights.flatMap((y) => [1 - y, y, 0, 0]),
          4,
        ),
      );
      const [root, tip] = [new THREE.Bone(), new THREE.Bone()];
      const mesh = new THREE.SkinnedMesh(tube, material()).add(root.add(tip));
      mesh.bind(new THREE.Skeleton([root, tip]));
      tip.rotation.z = random();
      return mesh;
    },
  };

  /** Returns an object of this kind, at a random place, and sometimes on other layers. */
  function object(kind = pick(Object.keys(kinds))) {
    const made = place(kinds[kind]());
    const mask = pick([1, 1, 1, 2, 3]);
    made.traverse((inner) => (inner.layers.mask = mask));
    return made;
  }

  function scene() {
    const root = new THREE.Scene();
    const inner = place(new THREE.Group(), 1);
    for (const kind of Object.keys(kinds)) root.add(object(kind), inner.add(object(kind)));
    refreshForThree(root);
    return root;
  }

  const ray = () => [vector(5), new THREE.Vector3(...randomDirection(random))];
  return { random, pick, place, matrix, object, scene, ray };
}

const EVERYWHERE = new THREE.Sphere(new THREE.Vector3(), 1e6);

/**
 * Updates the matrices, and makes THREE.Raycaster test every triangle. Its bounding spheres are too small under a shear,
 * and go stale when a mesh deforms, so with them it would lose true hits.
 */
export function refreshForThree(root) {
  root.updateMatrixWorld(true);
  root.traverse((object) => {
    if (!object.isMesh) return;
    object.geometry.boundingSphere = EVERYWHERE.clone();
    if ('boundingSphere' in object) object.boundingSphere = EVERYWHERE.clone();
    if (object.isBatchedMesh) object.getBoundingSphereAt = (_, target) => target.copy(EVERYWHERE);
  });
}
