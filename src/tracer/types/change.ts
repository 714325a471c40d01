import type { LightDescription } from '../../scene/types/lights.js';
import type { MaterialDescription } from '../../scene/types/materials.js';
import type { ObjectDescription } from '../../scene/types/objects.js';
import type { Stage } from '../../scene/types/scene.js';
import type { Transform } from '../../scene/types/transform.js';
import type { Color, NumberList } from '../../scene/types/values.js';

/**
 * One change for `update` to make. It names an `object` or a `definition` and says what to do with it, or has `add`, or
 * sets any of `materials`, `definitions`, `lights`, `background`, `stage` and `floor`.
 */
export type Change = {
  /** The object to change: its index in the scene's `objects`, or its `name`. */
  object?: number | string | undefined;
  /** The key in the scene's `definitions` of the definition to change. */
  definition?: string | undefined;
  /** Replaces the transform. */
  transform?: Transform | undefined;
  /** For a mesh: new positions for the same vertices, three numbers per vertex. */
  positions?: NumberList | undefined;
  /** For a mesh: new shading normals, three numbers per vertex. */
  normals?: NumberList | undefined;
  /** Hides or shows the object. */
  visible?: boolean | undefined;
  /** Replaces the object's mask. */
  mask?: number | undefined;
  /** Replaces the object's material, or with `null` takes it away. Children with materials of their own keep those. */
  material?: string | MaterialDescription | null | undefined;
  /** With `true`, removes the object. The other objects keep their indices. */
  remove?: boolean | undefined;
  /** A new object. It gets the next index that no object has had. */
  add?: ObjectDescription | undefined;
  /** Adds or replaces these named materials, and keeps the others. */
  materials?: Record<string, MaterialDescription> | undefined;
  /** Adds these definitions, whose keys must be new to the scene. */
  definitions?: Record<string, ObjectDescription> | undefined;
  /** Replaces all the lights. An empty list brings the default lights, as it does in a scene. */
  lights?: LightDescription[] | undefined;
  /** Replaces the background. */
  background?: Color | undefined;
  /** Replaces the stage. */
  stage?: Stage | undefined;
  /** Fixes the stage's floor at this height. `true` lets it follow the scene's lowest point, and `false` takes it away. */
  floor?: number | boolean | undefined;
};
