import {
  Box3,
  Matrix4,
  Vector3,
  type Camera,
  type Light,
  type LOD,
  type Object3D,
  type WebGLRenderer,
} from 'three';
import * as z from 'zod/mini';
import { CellwalkError } from '../../core/errors.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { parseOptions, strictObject } from '../../core/validation.js';
import { newKeySuffix } from '../../scene/converted-keys.js';
import type { LightDescription } from '../../scene/types/lights.js';
import type { ObjectFields } from '../../scene/types/object-fields.js';
import type { ObjectDescription } from '../../scene/types/objects.js';
import { expectObject3D, hasFlag, is, updateMatrices } from '../kinds.js';
import { convertCamera } from './camera.js';
import { ImageReader } from './image-reader.js';
import { convertLight, convertRectAreaLight } from './lights.js';
import { MaterialTable } from './material-table.js';
import { MeshConverter } from './meshes.js';
import { convertSurroundings, type SkyLight } from './surroundings.js';
import { MapReader } from './textures.js';
import type { FromThreeOptions, ThreeSceneDescription } from './types.js';
import { keyMaker, worldPositionOf } from './values.js';
import { Warnings } from './warnings.js';

/**
 * Converts a three.js scene, or any other object with its descendants, to a scene for `createTracer`. The result is a copy
 * of the scene as it is now, in world space. Its `warnings` name whatever could not be carried over.
 */
export function fromThree(root: Object3D, options: FromThreeOptions = {}): ThreeSceneDescription {
  expectObject3D(root, 'fromThree');
  if (is(options, 'Object3D') || is(options, 'WebGLRenderer'))
    throw new CellwalkError(
      'invalid-option',
      'fromThree: expected options as the second argument, as in fromThree(scene, { camera, renderer })',
    );
  const schema = strictObject({
    camera: z.optional(z.custom<Camera>((value) => is(value, 'Camera'), 'expected a three.js camera')),
    renderer: z.optional(
      z.custom<WebGLRenderer>((value) => is(value, 'WebGLRenderer'), 'expected a WebGLRenderer'),
    ),
  });
  const { camera = is(root, 'Camera') ? root : undefined, renderer } = parseOptions(
    schema,
    options,
    'fromThree',
  );
  updateMatrices(root);
  if (camera) updateMatrices(camera);
  const images = new ImageReader(renderer);
  try {
    return convert(root, camera, images);
  } finally {
    images.close();
  }
}

function convert(root: Object3D, camera: Camera | undefined, images: ImageReader): ThreeSceneDescription {
  const scene = is(root, 'Scene') ? root : undefined;
  const warnings = new Warnings();
  if (scene?.fog) warnings.about(scene)('fog is left out');

  // Convert the meshes, and collect the lights.
  const suffix = newKeySuffix();
  const materials = new MaterialTable(
    new MapReader(images),
    scene?.environment ?? null,
    warnings,
    keyMaker(suffix),
  );
  const meshes = new MeshConverter(materials, scene?.overrideMaterial ?? null, warnings, keyMaker(suffix));
  const all: Light[] = [];
  const found: Light[] = [];
  walk(root, root.visible, camera, (object, isVisible) => {
    const isSeen = isVisible && (camera?.layers.test(object.layers) ?? true);
    if (is(object, 'Light')) all.push(object);
    if (is(object, 'Mesh') && !hasFlag(object, 'LineSegments2'))
      meshes.add(object, fieldsOf(object, isVisible));
    else if (isSeen && is(object, 'Light')) found.push(object);
    else if (isSeen && ['Line', 'LineSegments2', 'Points', 'Sprite'].some((kind) => hasFlag(object, kind)))
      warnings.about(object)('it is left out, because only meshes are traced');
    else if (isSeen && hasFlag(object, 'ClippingGroup')) warnings.about(object)('clippingPlanes is left out');
  });
  const { objects, definitions, sources } = meshes.finish();

  // Convert the lights.
  let knownCenter: Vec3 | undefined;
  const center = () => (knownCenter ??= centerOf(objects, definitions));
  const lights: LightDescription[] = [];
  const skyLights: SkyLight[] = [];
  for (const light of found) {
    const warn = warnings.about(light);
    if (is(light, 'HemisphereLight') || is(light, 'LightProbe')) skyLights.push(light);
    else if (is(light, 'RectAreaLight')) {
      const panel = convertRectAreaLight(light, warn);
      if (!panel) continue;
      objects.push({ ...panel, ...(light.name && { name: light.name }), ...fieldsOf(light, true) });
      sources.push({ object: light });
    } else {
      const converted = convertLight(light, center, warn);
      if (converted) lights.push(converted);
    }
  }
  const surroundings = convertSurroundings(scene, skyLights, all.length > 0, images, warnings);
  lights.push(...surroundings.lights);
  // An empty list would bring the default lights to a scene whose own are switched off.
  if (all.length > 0 && lights.length === 0) lights.push({ type: 'ambient', intensity: 0 });
  const view = camera && convertCamera(camera, center(), warnings.about(camera));

  const description = {
    ...(root.name && { name: root.name }),
    ...view,
    ...(surroundings.background && { background: surroundings.background }),
    materials: materials.descriptions,
    lights,
    definitions,
    objects,
    warnings: warnings.list(),
  };
  // A scene may have no unknown keys, so this one is hidden from validation and from JSON.
  return Object.defineProperty(description, 'sources', { value: sources }) as ThreeSceneDescription;
}

function fieldsOf({ layers }: Object3D, isVisible: boolean): ObjectFields {
  return { ...(!isVisible && { visible: false }), ...(layers.mask !== 1 && { mask: layers.mask >>> 0 }) };
}

/** Visits an object and its descendants, and tells of each whether three.js would draw it. */
function walk(
  object: Object3D,
  isVisible: boolean,
  camera: Camera | undefined,
  visit: (object: Object3D, isVisible: boolean) => void,
): void {
  visit(object, isVisible);
  // The renderer shows one level of a LOD. Until its first render, all levels are visible.
  const levels = is(object, 'LOD') && object.autoUpdate ? object.levels.map((level) => level.object) : [];
  const shown = levels.length > 1 && is(object, 'LOD') ? levelOf(object, camera) : undefined;
  for (const child of object.children)
    walk(
      child,
      isVisible && (shown && levels.includes(child) ? child === shown : child.visible),
      camera,
      visit,
    );
}

function levelOf(lod: LOD, camera: Camera | undefined): Object3D | null {
  if (!camera) return lod.levels[lod.getCurrentLevel()].object;
  const zoom = 'zoom' in camera && typeof camera.zoom === 'number' ? camera.zoom : 1;
  const distance = new Vector3(...worldPositionOf(lod)).distanceTo(new Vector3(...worldPositionOf(camera)));
  return lod.getObjectForDistance(distance / zoom);
}

/** Returns roughly the centre of the visible objects: that of the box around the centres of their meshes. */
function centerOf(objects: ObjectDescription[], definitions: Record<string, ObjectDescription>): Vec3 {
  const known = new Map<ObjectDescription, Vector3>();
  const localCenterOf = (object: ObjectDescription): Vector3 => {
    if (object.type === 'group') return localCenterOf(object.children[0]);
    if (object.type === 'instance') return localCenterOf(definitions[object.of]);
    const positions = object.type === 'mesh' ? (object.positions ?? []) : [];
    const center = known.get(object) ?? new Box3().setFromArray(positions).getCenter(new Vector3());
    known.set(object, center);
    return center;
  };
  const [box, point, matrix] = [new Box3(), new Vector3(), new Matrix4()];
  for (const object of objects) {
    if (object.visible === false) continue;
    point.copy(localCenterOf(object));
    box.expandByPoint(
      object.transform?.matrix ? point.applyMatrix4(matrix.fromArray(object.transform.matrix)) : point,
    );
  }
  return box.getCenter(point).toArray();
}
