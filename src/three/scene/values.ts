// Brings three.js's numbers into the ranges that a scene allows. three.js checks none of them.
import { Vector3, type Color, type Object3D } from 'three';
import { clamp } from '../../core/math/scalar.js';
import type { Vec3 } from '../../core/math/vec3.js';

export const fractionOf = (value: number): number => clamp(value || 0, 0, 1);
export const amountOf = (value: number): number => clamp(value || 0, 0, 1e18);
export const colorOf = ({ r, g, b }: Color): Vec3 => [amountOf(r), amountOf(g), amountOf(b)];
export const degrees = (radians: number): number => (180 * radians) / Math.PI;

export const worldPositionOf = ({ matrixWorld }: Object3D): Vec3 =>
  new Vector3().setFromMatrixPosition(matrixWorld).toArray();

/** Returns `wanted`, or else the first of "wanted 2", "wanted 3" and so on that is not a key of `table`. */
export function freeKey(table: object, wanted: string, counts: Map<string, number>): string {
  for (let count = (counts.get(wanted) ?? 0) + 1; ; count++) {
    const key = count > 1 ? `${wanted} ${count}` : wanted;
    // `in` also rules out the names that every object inherits, such as `__proto__`.
    if (key in table) continue;
    counts.set(wanted, count);
    return key;
  }
}
