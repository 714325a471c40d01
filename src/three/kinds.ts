// Tells three.js's classes apart by their flags, such as `isMesh`. Unlike `instanceof`, that also works for an object
// from a second copy of three.js.
import type * as THREE from 'three';
import { CellwalkError } from '../core/errors.js';
import { describeValue } from '../core/validation.js';

interface Kinds {
  AmbientLight: THREE.AmbientLight;
  BatchedMesh: THREE.BatchedMesh;
  Camera: THREE.Camera;
  Color: THREE.Color;
  CubeTexture: THREE.CubeTexture;
  DirectionalLight: THREE.DirectionalLight;
  HemisphereLight: THREE.HemisphereLight;
  InstancedMesh: THREE.InstancedMesh;
  InterleavedBufferAttribute: THREE.InterleavedBufferAttribute;
  Light: THREE.Light;
  LightProbe: THREE.LightProbe;
  LOD: THREE.LOD;
  Mesh: THREE.Mesh;
  Object3D: THREE.Object3D;
  PointLight: THREE.PointLight;
  RectAreaLight: THREE.RectAreaLight;
  Scene: THREE.Scene;
  SkinnedMesh: THREE.SkinnedMesh;
  SpotLight: THREE.SpotLight;
  Texture: THREE.Texture;
  WebGLRenderer: THREE.WebGLRenderer;
}

/** Whether a value has the flag of a class: `isMesh` for `'Mesh'`. */
export const hasFlag = (value: unknown, kind: string): boolean =>
  typeof value === 'object' && value !== null && (value as Record<string, unknown>)[`is${kind}`] === true;

export const is = <Kind extends keyof Kinds>(value: unknown, kind: Kind): value is Kinds[Kind] =>
  hasFlag(value, kind);

export function expectObject3D(value: unknown, caller: string): void {
  if (!is(value, 'Object3D'))
    throw new CellwalkError(
      'invalid-option',
      `${caller}: expected a three.js Object3D, such as a Scene or a Mesh, found ${describeValue(value)}`,
    );
}

/** Brings the world matrices of an object, its ancestors and its descendants up to date, as a render would. */
export function updateMatrices(object: THREE.Object3D): void {
  object.parent?.updateWorldMatrix(true, false);
  // Only this method also updates a skinned mesh's `bindMatrixInverse`.
  object.updateMatrixWorld(true);
}

export const isAffine = ({ elements }: THREE.Matrix4): boolean =>
  elements[3] === 0 && elements[7] === 0 && elements[11] === 0 && elements[15] === 1;
