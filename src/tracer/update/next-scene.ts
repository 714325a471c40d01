import { formatPath, isRecord } from '../../core/validation.js';
import { deferredOf } from '../../scene/deferred-mesh.js';
import type { Scene, SceneObject } from '../../scene/types/validated.js';
import { withFields } from '../../scene/with-fields.js';
import type { AppliedChanges } from './apply-changes.js';
import { usersOf } from './definition-uses.js';
import { NextPose } from './next-pose.js';

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** Compares two values of a loaded scene, without making the normals of any mesh. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (isList(a) || isList(b)) {
    if (!isList(a) || !isList(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!isSame(a[index], b[index])) return false;
    return true;
  }
  if (!isRecord(a) || !isRecord(b)) return false;
  const [first, second] = [a, b].map((value) => (deferredOf(value)?.standIn(value) ?? value) as typeof a);
  return [...Object.keys(first), ...Object.keys(second).filter((key) => !(key in first))].every((key) =>
    isSame(first[key], second[key]),
  );
}

/** The fields that an update can change without reshaping the object. */
const outerFieldsOf = ({ name, transform, visible, mask, material }: SceneObject) => ({
  name,
  transform,
  visible,
  mask,
  material,
});

/**
 * An update that gives a whole scene which differs little from the present one, as the viewer does after an edit. It finds
 * the differences itself. Unlike the public changes it copies nothing, so a new colour uploads no texture again.
 */
export class NextScene extends NextPose {
  /** With `keepsOneStructure`, a move builds the TLAS again, and adds no small structure beside it. */
  constructor(
    scene: Scene,
    private readonly keepsOneStructure = false,
  ) {
    super(scene);
  }

  override changesFrom(earlier: Scene): AppliedChanges {
    const scene = { ...this.scene, definitions: { ...this.scene.definitions } };
    const [touched, moved, reshaped] = [new Set<number>(), new Set<number>(), new Set<string>()];
    const redefined = new Set<string>();
    // What has not changed stays the same object, so that its tessellation and its BLAS are kept.
    for (const name of new Set([earlier, scene].flatMap(({ definitions }) => Object.keys(definitions)))) {
      if (isSame(earlier.definitions[name], scene.definitions[name]))
        scene.definitions[name] = earlier.definitions[name];
      else redefined.add(name);
    }
    if (redefined.size > 0)
      for (const path of usersOf(scene, redefined).reshaped) reshaped.add(formatPath(path));
    scene.objects = scene.objects.map((object, index) => {
      const old = earlier.objects.at(index);
      if (old && isSame(old, object)) return old;
      touched.add(index);
      const kept = old && withFields(old, outerFieldsOf(object));
      // Whether a CSG object has a material decides which material its cuts get.
      const changesCuts = object.type === 'csg' && !old?.material !== !object.material;
      if (!kept || changesCuts || !isSame(kept, object)) {
        reshaped.add(formatPath(['objects', index]));
        return object;
      }
      if (!isSame(old.transform, object.transform)) moved.add(index);
      return kept;
    });
    const isAfresh =
      reshaped.size > 0 ||
      scene.objects.length !== earlier.objects.length ||
      Object.keys(earlier.materials).some((name) => !Object.hasOwn(scene.materials, name)) ||
      (this.keepsOneStructure && moved.size > 0);
    return {
      scene,
      isAfresh,
      touched,
      repacked: moved,
      moved: this.keepsOneStructure ? new Set() : moved,
      reshaped,
      added: [],
      onlyDeforms: false,
      changesParts: true,
    };
  }
}
