// The public types of a scene start here. The files in this folder do not depend on zod, so users see plain types in
// their editors and compiler errors. ../schema-checks.ts holds them equal to the schemas, and `npm run schema` copies
// their comments into the published JSON Schema.
//
// Two habits keep users' programs compiling. The types are aliases, because an interface is not assignable to
// `Record<string, unknown>`. Optional fields include `undefined`, for users of `exactOptionalPropertyTypes`.
import type { CameraDescription } from './camera.js';
import type { LightDescription } from './lights.js';
import type { MaterialDescription } from './materials.js';
import type { ObjectDescription } from './objects.js';
import type { RenderDescription } from './render.js';
import type { Color } from './values.js';

/**
 * The surroundings in which pictures show a scene.
 *
 * - `studio`: soft boxes, a seamless backdrop, and a floor that catches shadows.
 * - `outdoor`: a sun, a sky, and such a floor.
 * - `auto`: what a model file without lights is loaded with. It is the studio without its floor until the scene's
 *   `lights` are changed, and then `none`.
 * - `none`: nothing but the scene's own lights and background.
 */
export type Stage = 'studio' | 'outdoor' | 'auto' | 'none';

/** A scene as you write it, in JSON or in code. World space is right-handed with +y up, and angles are in degrees. */
export type SceneDescription = {
  /** The path or URL of the JSON Schema, for completion and checks in an editor. cellwalk ignores it. */
  $schema?: string | undefined;
  /** The version of the scene format. A newer version than cellwalk knows is refused. The default is `2`. */
  version?: number | undefined;
  /** The name shown in the viewer and in reports. By default it is the file's name. */
  name?: string | undefined;
  /** The camera. By default one is placed so that it frames the scene. */
  camera?: CameraDescription | undefined;
  /** The radiance of rays that leave the scene. The default is `[0, 0, 0]`. */
  background?: Color | undefined;
  /** An environment, and a floor that catches shadows. Only pictures show them. The default is `"none"`. */
  stage?: Stage | undefined;
  /**
   * The y coordinate of the stage's floor, or `false` for no floor. With `true` it lies under the scene's lowest point, and
   * follows updates. The default is `true`.
   */
  floor?: number | boolean | undefined;
  /** The scene's own defaults for the options of `render`. */
  render?: RenderDescription | undefined;
  /**
   * The `mask` of a query that gives none. By default it has all bits. Pictures do not use it, so an object that shares no
   * bit with it is seen in pictures, and by queries only on request.
   */
  queryMask?: number | undefined;
  /** Materials by name, for objects to refer to. */
  materials?: Record<string, MaterialDescription> | undefined;
  /**
   * The lights, at most 1,024. A scene without any gets neutral lights. Under `path` it gets them only if nothing
   * emits light and the background is black.
   */
  lights?: LightDescription[] | undefined;
  /** Objects by name, for instances to refer to. A definition appears in the scene only through its instances. */
  definitions?: Record<string, ObjectDescription> | undefined;
  /** The objects. A hit's `object` is an index into this list. */
  objects: ObjectDescription[];
};
