import { CONTENTS, type Appearance } from '../../compile/appearance/layout.js';
import { length } from '../../core/math/vec3.js';
import { Struct } from '../../core/struct.js';
import type { RenderSettings } from '../../film/settings.js';
import { PIXEL_FILTERS, SAMPLINGS } from '../../scene/render-schema.js';

const CONTENTS_STRUCT = new Struct('Contents', CONTENTS);

/** The `settings` of a render kernel. Most fields come from `RenderSettings` and its `View`. */
const RENDER_UNIFORMS = new Struct('RenderUniforms', {
  contents: CONTENTS_STRUCT,
  origin: 'vec3f',
  width: 'u32',
  forward: 'vec3f',
  height: 'u32',
  right: 'vec3f',
  /** The band of the image that is rendered starts at this row, and is `rows` high. */
  firstRow: 'u32',
  up: 'vec3f',
  rows: 'u32',
  isParallel: 'u32',
  aperture: 'f32',
  focus: 'f32',
  coneWidth: 'f32',
  spread: 'f32',
  pixelFilter: 'u32',
  isCentered: 'u32',
  transparent: 'u32',
  seed: 'u32',
  maxDepth: 'u32',
  exhaustive: 'u32',
  sampling: 'u32',
  clamp: 'f32',
  aoDistance: 'f32',
  adaptive: 'f32',
  roomMin: 'vec3f',
  portalCount: 'u32',
  roomMax: 'vec3f',
  /** There are three entries for each of MAX_PORTALS: its centre and area, and its two half-sides. */
  portals: 'array<vec4f, 24>',
});

export const RENDER_STRUCTS = [CONTENTS_STRUCT, RENDER_UNIFORMS];

/** Returns the uniforms for a band of `rows` rows of the image, from `firstRow` on. */
export function renderUniforms(
  settings: RenderSettings,
  appearance: Appearance,
  firstRow: number,
  rows: number,
): Uint32Array<ArrayBuffer> {
  const { view, portals } = settings;
  return RENDER_UNIFORMS.pack({
    ...settings,
    ...view,
    contents: appearance,
    firstRow,
    rows,
    roomMin: portals?.room.min ?? [],
    roomMax: portals?.room.max ?? [],
    portalCount: portals?.list.length ?? 0,
    portals:
      portals?.list.flatMap(({ center, u, v }) => [...center, 4 * length(u) * length(v), ...u, 0, ...v, 0]) ??
      [],
    pixelFilter: PIXEL_FILTERS.indexOf(settings.filter),
    sampling: SAMPLINGS.indexOf(settings.sampling),
    isParallel: +view.isParallel,
    isCentered: +settings.isCentered,
    transparent: +settings.transparent,
    exhaustive: +settings.exhaustive,
  });
}
