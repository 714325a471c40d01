// The flags of the query commands, and their parsers.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Vec3 } from '../../core/math/vec3.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import type { SunDay } from '../../geometry/sun-path.js';
import { integerFlag, numberFlag, withBackendFlags, type BackendFlags } from './arguments.js';
import { withPoseFlags } from './pose-flags.js';

export interface QueryFlags extends BackendFlags, ModelPose {
  mask?: number;
  output?: string;
}

export interface ScaleFlags {
  range?: [number, number];
  legend?: string;
}

export interface TableFlags {
  decimal?: 'point' | 'comma';
}

export interface Plane {
  label: string;
  point: Vec3;
  normal: Vec3;
  /** The axis, if the plane was given as a coordinate. */
  axis?: string;
}

const MAX_PLANES = 10_000;
const AXES = ['x', 'y', 'z'];

export function sizeOrZeroFlag(text: string): number {
  const value = numberFlag(text);
  if (value >= 0 && value < Infinity) return value;
  throw new InvalidArgumentError('Expected a number of at least 0.');
}

export function positiveFlag(text: string): number {
  const value = numberFlag(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError('Expected a number above 0.');
}

/** Returns no numbers at all unless every one of them is valid. */
function numbersIn(text: string, separator: string): number[] {
  try {
    const numbers = text.split(separator).map((part) => numberFlag(part.trim()));
    return numbers.every(Number.isFinite) ? numbers : [];
  } catch {
    return [];
  }
}

function rangeFlag(text: string): [number, number] {
  const numbers = numbersIn(text, ',');
  if (numbers.length === 2 && numbers[0] < numbers[1]) return [numbers[0], numbers[1]];
  throw new InvalidArgumentError('Expected a minimum and a greater maximum, such as 0,2.5.');
}

function axisPlanes(axis: string, [first, last = first, step = 1]: number[]): Plane[] {
  const count = Math.floor((last - first) / step + 1e-6) + 1;
  if (!(count >= 1 && count <= MAX_PLANES))
    throw new InvalidArgumentError(`Expected a range FIRST:LAST:STEP of 1 to ${MAX_PLANES} planes.`);
  const along = (value: number) => AXES.map((name) => (name === axis ? value : 0)) as Vec3;
  // Rounding makes the fourth plane of 0:1:0.1 the same as the plane 0.3.
  const largest = Math.max(Math.abs(first), Math.abs(last), 1e-80);
  const decimals = Math.max(14 - Math.floor(Math.log10(largest)), 0);
  return Array.from({ length: count }, (_, index) => {
    const value = index === 0 ? first : Number((first + index * step).toFixed(decimals));
    return { label: `${axis}=${value}`, point: along(value), normal: along(1), axis };
  });
}

/** Parses one `--plane`, and adds its planes to the earlier ones. */
export function planeFlag(text: string, earlier: Plane[] = []): Plane[] {
  const match = /^\s*([xyz])\s*=(.*)$/i.exec(text);
  const numbers = match ? numbersIn(match[2], ':') : [];
  if (match && [1, 3].includes(numbers.length))
    return [...earlier, ...axisPlanes(match[1].toLowerCase(), numbers)];
  const vectors = text.split(':').map((part) => numbersIn(part, ','));
  if (vectors.length !== 2 || vectors.some(({ length }) => length !== 3))
    throw new InvalidArgumentError(
      'Expected a plane such as z=1.5, a range such as z=0:10:2, or a point and a normal such as 0,0,1:1,1,0.',
    );
  const [point, normal] = vectors as Vec3[];
  if (normal.every((part) => part === 0)) throw new InvalidArgumentError('The normal is zero.');
  return [...earlier, { label: text, point, normal }];
}

export function sunFlag(text: string): SunDay {
  const [, place = '', day = ''] = /^(.*),\s*(\d{4}-\d\d-\d\d)$/.exec(text) ?? [];
  const [numbers, date] = [numbersIn(place, ','), Date.parse(day)];
  if (numbers.length !== 2)
    throw new InvalidArgumentError(
      'Expected a latitude, a longitude and a date, such as 48.2,16.4,2025-06-21.',
    );
  const [latitude, longitude] = numbers;
  if (Math.abs(latitude) > 90 || Math.abs(longitude) > 180)
    throw new InvalidArgumentError(
      'Expected a latitude from -90 to 90, and then a longitude from -180 to 180.',
    );
  if (Number.isNaN(date) || !new Date(date).toISOString().startsWith(day))
    throw new InvalidArgumentError(`There is no date ${day}; expected the year, the month and the day.`);
  return { latitude, longitude, date };
}

export function northFlag(text: string): number | string {
  if (/^[+-]?[xyz]$/i.test(text)) return text.toLowerCase().replace('+', '');
  if (numbersIn(text, ',').length === 1) return Number(text);
  throw new InvalidArgumentError('Expected an axis such as x or -z, or an angle in degrees.');
}

export const maskOption = (): Option =>
  new Option('--mask <bits>', 'see only the objects whose masks share a bit with this number').argParser(
    integerFlag(-(2 ** 31), 2 ** 32 - 1),
  );

export const toleranceOption = (): Option =>
  new Option(
    '--tolerance <length>',
    'the error allowed for shapes with no closed form, such as CSG',
  ).argParser(positiveFlag);

export const decimalOption = (): Option =>
  new Option('--decimal <mark>', 'the decimal mark of a text file, if its numbers leave a doubt').choices([
    'point',
    'comma',
  ]);

export const upOption = (): Option =>
  new Option('--up <axis>', 'the axis that points up').choices(['y', 'z']).default('y');

export const withQueryFlags = (command: Command): Command =>
  withBackendFlags(withPoseFlags(command.addOption(maskOption())));

export const withScaleFlags = (command: Command): Command =>
  command
    .option('--range <min,max>', 'the values at the ends of the colour scale', rangeFlag)
    .option('--legend <file>', 'also draw the colour scale, to an .svg file');
