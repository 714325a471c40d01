// Makes `tsc` fail if the public types of the options and their schemas disagree. Nothing imports this file.
import type * as z from 'zod/mini';
import type { ExpectNone, InputDifferences } from '../core/type-differences.js';
import type { BuildOptions } from '../geometry/accel/build-options.js';
import type { BuildSchemas } from '../geometry/accel/registry.js';
import type { displayFields } from '../scene/render-schema.js';
import type { DisplayOptions } from '../scene/types/render.js';
import type { changeSchema } from './update/schema.js';
import type { compareOptionsSchema } from './compare/options.js';
import type { tracerOptionsSchema } from './options.js';
import type { renderOptionsSchema } from './render-settings.js';
import type { Change } from './types/change.js';
import type { CompareOptions } from './types/compare-options.js';
import type { TracerOptions } from './types/options.js';
import type { RenderOptions } from './types/render-options.js';
import type { ViewOptions } from './types/view.js';
import type { viewOptionsSchema } from './view/options.js';

/**
 * The schemas know less about these fields than the public types do. A callback is only checked to be a function, and
 * `build` is validated later, by the schema of the chosen structure.
 */
type LooselyValidated =
  `.${'onProgress' | 'onImage' | 'onFrame' | 'onError' | 'build' | 'accelerators[].build'} has another type`;

type OptionDifferences<Public, Schema extends z.ZodMiniType> = Exclude<
  InputDifferences<Public, Schema>,
  LooselyValidated
>;

export type SchemaChecks = [
  ExpectNone<OptionDifferences<TracerOptions, typeof tracerOptionsSchema>>,
  ExpectNone<OptionDifferences<RenderOptions, typeof renderOptionsSchema>>,
  ExpectNone<OptionDifferences<ViewOptions, typeof viewOptionsSchema>>,
  ExpectNone<OptionDifferences<CompareOptions, typeof compareOptionsSchema>>,
  ExpectNone<InputDifferences<Change, typeof changeSchema>>,
  ExpectNone<InputDifferences<DisplayOptions, z.ZodMiniObject<typeof displayFields>>>,
  ExpectNone<InputDifferences<BuildOptions, z.ZodMiniObject<BuildSchemas>>>,
];
