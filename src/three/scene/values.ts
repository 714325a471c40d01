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

/** Returns a function that makes a new key from a name each time: "name", "name 2" and so on, followed by `suffix`. */
export function keyMaker(suffix: string): (name: string) => string {
  const [taken, counts] = [new Set<string>(), new Map<string, number>()];
  return (name) => {
    for (let count = (counts.get(name) ?? 0) + 1; ; count++) {
      const key = count > 1 ? `${name} ${count}` : name;
      if (taken.has(key)) continue;
      taken.add(key);
      counts.set(name, count);
      return key + suffix;
    }
  };
}
