import type { MaterialDescription } from './materials.js';
import type { Transform } from './transform.js';

/** The fields that every object takes. An object's other positions and lengths are in its own space, before `transform`. */
export type ObjectFields = {
  /** A label. `update` can find an entry of the scene's `objects` by it. */
  name?: string | undefined;
  /**
   * A key of the scene's `materials`, or an inline material. By default the object takes the material of the group or
   * instance that holds it, and otherwise is grey.
   */
  material?: string | MaterialDescription | undefined;
  /** Places the object in its parent's space. By default it is the identity. */
  transform?: Transform | undefined;
  /** With `false`, no query or render sees the object or anything in it. The default is `true`. */
  visible?: boolean | undefined;
  /**
   * 32 bits. A query or render sees the object if its own `mask` shares a bit with this one. By default the object takes
   * the mask of the group or instance that holds it, and otherwise has the mask 1. A mask of 0 hides it, as `visible` does.
   */
  mask?: number | undefined;
};
