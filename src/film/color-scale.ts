// Maps values to colours, on perceptually uniform scales.
import { interpolateInferno, interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';
import { clamp } from '../core/math/scalar.js';
import type { Vec3 } from '../core/math/vec3.js';

const RAMPS = {
  viridis: interpolateViridis,
  inferno: interpolateInferno,
  'blue-red': (fraction: number) => interpolateRdBu(1 - fraction),
};
/** The number is odd, so that the middle of a diverging scale has a colour of its own. */
const STEPS = 255;

/** The colour of a value that is infinite or missing. No ramp has it. */
export const NO_VALUE_COLOR: Vec3 = [128, 128, 128];

/** d3 returns either "#rrggbb" or "rgb(r, g, b)". */
const channelsOf = (color: string) =>
  (color.startsWith('#')
    ? [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16))
    : color.slice(4, -1).split(',').map(Number)) as Vec3;

/** Colours are sRGB, from 0 to 255. A value beyond the range gets the colour of the nearer end. */
export class ColorScale {
  private readonly colors: Vec3[];

  constructor(
    readonly ramp: keyof typeof RAMPS,
    readonly min: number,
    readonly max: number,
  ) {
    this.colors = Array.from({ length: STEPS }, (_, step) => channelsOf(RAMPS[ramp](step / (STEPS - 1))));
  }

  colorAt(fraction: number): Vec3 {
    return this.colors[Math.round((STEPS - 1) * clamp(fraction, 0, 1))];
  }

  colorOf(value: number): Vec3 {
    if (!Number.isFinite(value)) return NO_VALUE_COLOR;
    return this.colorAt((value - this.min) / (this.max - this.min));
  }
}
