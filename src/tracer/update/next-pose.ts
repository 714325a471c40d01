import { formatPath } from '../../core/validation.js';
import type { Scene, SceneObject } from '../../scene/types/validated.js';
import type { AppliedChanges } from './apply-changes.js';

const placementOf = (object: SceneObject) =>
  JSON.stringify([object.type === 'instance' && object.of, object.transform]);

/**
 * An update that gives a whole scene, as the command does for each frame of an animation. Unlike the public changes, it
 * can also replace a mesh's tangents and indices, and make objects come and go.
 *
 * A definition that is the same object as before keeps its BLAS, and any other has it refitted if it can. The TLAS is
 * always packed afresh, so a picture does not depend on which frames came before, and neither does its kernel.
 */
export class NextPose {
  readonly warnings: string[] = [];

  /** `scene` must be valid and loaded, and must never be changed. */
  constructor(protected readonly scene: Scene) {}

  changesFrom(earlier: Scene): AppliedChanges {
    const { scene } = this;
    const { objects, definitions } = scene;
    const reshaped = [
      ...Object.keys(definitions)
        .filter((name) => definitions[name] !== earlier.definitions[name])
        .map((name) => ['definitions', name]),
      ...objects.map((_, index) => ['objects', index]),
    ];
    return {
      scene,
      isAfresh: true,
      touched: new Set(objects.keys()),
      repacked: new Set(objects.keys()),
      moved: new Set(),
      reshaped: new Set(reshaped.map(formatPath)),
      added: [],
      onlyDeforms:
        objects.length === earlier.objects.length &&
        objects.every((object, index) => placementOf(object) === placementOf(earlier.objects[index])),
      changesParts: true,
    };
  }
}
