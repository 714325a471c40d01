// The directions of the sun during one day, in a scene's axes.
import { getPosition } from 'suncalc';
import { radians } from '../core/math/scalar.js';

export interface SunDay {
  latitude: number;
  longitude: number;
  /** The start of the date in UTC, in milliseconds. */
  date: number;
}

export interface SunOptions {
  up: 'y' | 'z';
  /** The angle in degrees, clockwise from above, from the default north to the true one. The default is −z or +y. */
  north: number;
  /** The minutes that one direction stands for. */
  step: number;
}

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
/** Sunrise and sunset are found to within this time, whatever the step. */
const TICK_MS = 10_000;

/**
 * Returns a direction towards the sun for each step in which its centre appears above the horizon, and the hours that
 * it stands for. The day runs from midnight to midnight in local mean solar time, so it needs no time zone.
 */
export function sunPath({ latitude, longitude, date }: SunDay, { up, north, step }: SunOptions) {
  const midnight = date - (longitude / 15) * HOUR_MS;
  const [directions, weights] = [new Array<number>(), new Array<number>()];
  for (let start = 0; start < DAY_MS; start += step * 60_000) {
    const lit = [];
    for (let time = start + TICK_MS / 2; time < Math.min(start + step * 60_000, DAY_MS); time += TICK_MS) {
      const position = getPosition(new Date(midnight + time), latitude, longitude);
      if (position.altitude > 0) lit.push(position);
    }
    if (lit.length === 0) continue;
    const middle = lit[Math.floor(lit.length / 2)];
    const [bearing, altitude] = [radians(middle.azimuth + north), radians(middle.altitude)];
    const [right, ahead] = [Math.sin(bearing), Math.cos(bearing)].map((part) => part * Math.cos(altitude));
    directions.push(
      ...(up === 'y' ? [right, Math.sin(altitude), -ahead] : [right, ahead, Math.sin(altitude)]),
    );
    weights.push((lit.length * TICK_MS) / HOUR_MS);
  }
  return { directions, weights };
}
