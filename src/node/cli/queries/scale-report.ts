// Chooses a colour scale's range, and shows the scale to the user.
import { ColorScale } from '../../../film/color-scale.js';
import { svgLegend, terminalLegend } from '../../legend.js';
import { logStatus } from '../terminal.js';
import { formatNumber } from '../../../core/figures.js';
import type { Output } from './workspace.js';

/** A range that is narrower than this, relative to its values, would show nothing but rounding. */
const MIN_WIDTH = 1e-5;

/** Returns a scale over `range` or, without one, from `min` to `max`. If those are equal or missing, it starts at 0. */
export function scaleFor(
  ramp: ColorScale['ramp'],
  range: [number, number] | undefined,
  min: number,
  max: number,
): ColorScale {
  if (range) return new ColorScale(ramp, ...range);
  if (max - min > MIN_WIDTH * Math.abs(max)) return new ColorScale(ramp, min, max);
  return new ColorScale(ramp, ramp === 'blue-red' ? -1 : 0, max > 0 ? 2 * max : 1);
}

/** `grey` says what grey stands for, if any value has that colour. */
export function reportScale(
  scale: ColorScale,
  title: string,
  grey: string | undefined,
  legend?: Output,
): void {
  legend?.write(svgLegend(scale, title, grey));
  logStatus(
    `The colours run from ${formatNumber(scale.min)} to ${formatNumber(scale.max)} on the scale ${scale.ramp}` +
      `${grey ? `, and grey means ${grey}` : ''}${legend ? `: ${legend.path}` : '.'}`,
  );
  const depth = process.stderr.isTTY ? process.stderr.getColorDepth() : 1;
  if (depth >= 8) process.stderr.write(`${terminalLegend(scale, depth)}\n`);
}
