// Whitted's recursive ray tracing (1980), with a stack in place of recursion. Twin of shaders/shading/whitted.wgsl.
import { LIGHT, LIGHT_KIND, MATERIAL } from '../compile/layout.js';
import { spawnOrigin, type Surface } from '../cpu/surface.js';
import {
  add,
  addScaled,
  dot,
  magnitude,
  multiply,
  normalize,
  readVec3,
  scale,
  splat,
  type Vec3,
} from '../math/vec3.js';
import type { Caster } from './caster.js';
import { incidence } from './lights.js';
import { SHADING, type RenderSettings } from './settings.js';

interface Branch {
  origin: Vec3;
  direction: Vec3;
  weight: Vec3;
  depth: number;
}

const reflect = (direction: Vec3, normal: Vec3) => addScaled(direction, normal, -2 * dot(direction, normal));
const capped = ([r, g, b]: Vec3, most: number): Vec3 => [
  Math.min(r, most),
  Math.min(g, most),
  Math.min(b, most),
];

/** A smooth normal can send a ray to the wrong side of the true surface. Mirroring it there brings it back. */
const onSide = (direction: Vec3, side: Vec3) =>
  normalize(dot(direction, side) < 0 ? reflect(direction, side) : direction);

/** The share of unpolarised light that a dielectric reflects. `eta` is the near index over the far one. */
function fresnel(cosineIn: number, cosineOut: number, eta: number): number {
  const across = (eta * cosineIn - cosineOut) / Math.max(eta * cosineIn + cosineOut, 1e-30);
  const along = (cosineIn - eta * cosineOut) / Math.max(cosineIn + eta * cosineOut, 1e-30);
  return (across * across + along * along) / 2;
}

export function whitted(
  caster: Caster,
  { maxDepth, exhaustive }: RenderSettings,
  eye: Vec3,
  view: Vec3,
): Vec3 {
  const { table, background } = caster.world.appearance;
  const { counters } = caster;
  const stack: Branch[] = [{ origin: eye, direction: view, weight: [1, 1, 1], depth: 1 }];
  let color: Vec3 = [0, 0, 0];

  for (let branches = 0; branches < SHADING.MOST_BRANCHES; branches++) {
    const branch = stack.pop();
    if (!branch) break;
    const { direction, weight, depth } = branch;
    const surface = caster.nearest(branch.origin, direction);
    if (!surface) {
      color = add(color, multiply(weight, background));
      continue;
    }
    if (depth === 1) counters.eyeHits++;

    // Both normals are turned to the side that the ray came from.
    const entering = dot(surface.point.normal, direction) <= 0;
    const side = scale(surface.point.normal, entering ? 1 : -1);
    const normal = scale(surface.shadingNormal, dot(surface.shadingNormal, side) < 0 ? -1 : 1);
    const mirrored = onSide(reflect(direction, normal), side);
    color = add(color, multiply(weight, directLight(caster, surface, side, normal, mirrored, exhaustive)));
    if (depth >= maxDepth) continue;

    const material = surface.material * MATERIAL.WORDS;
    let reflection = readVec3(table.f32, material + MATERIAL.REFLECTION);
    let transmission = readVec3(table.f32, material + MATERIAL.TRANSMISSION);
    const follow = (next: Vec3, share: Vec3): number => {
      const nextWeight = capped(multiply(weight, share), SHADING.HEAVIEST_WEIGHT);
      if (!exhaustive && magnitude(nextWeight) < SHADING.FAINTEST_WEIGHT) return 0;
      stack.push({
        origin: spawnOrigin(surface.point, next),
        direction: next,
        weight: nextWeight,
        depth: depth + 1,
      });
      return 1;
    };
    const isGlass = table.f32[material + MATERIAL.FRESNEL] !== 0;
    const transmits = isGlass || magnitude(transmission) > 0;
    if (transmits) {
      const ior = table.f32[material + MATERIAL.IOR];
      const eta = entering ? 1 / ior : ior;
      const cosineIn = Math.abs(dot(direction, normal));
      const squared = 1 - eta * eta * (1 - cosineIn * cosineIn);
      if (squared < 0) {
        reflection = isGlass ? splat(1) : add(reflection, transmission);
      } else {
        const cosineOut = Math.sqrt(squared);
        if (isGlass) {
          reflection = splat(fresnel(cosineIn, cosineOut, eta));
          transmission = scale(transmission, 1 - reflection[0]);
        }
        const refracted = addScaled(scale(direction, eta), normal, eta * cosineIn - cosineOut);
        counters.refraction += follow(onSide(refracted, scale(side, -1)), transmission);
      }
    }
    if (transmits || magnitude(reflection) > 0) counters.reflection += follow(mirrored, reflection);
  }
  return capped(color, SHADING.BRIGHTEST_PIXEL);
}

function directLight(
  caster: Caster,
  { point, material }: Surface,
  side: Vec3,
  normal: Vec3,
  mirrored: Vec3,
  exhaustive: boolean,
): Vec3 {
  const { table, lightsAt, lightCount } = caster.world.appearance;
  const { f32 } = table;
  const at = material * MATERIAL.WORDS;
  const diffuse = readVec3(f32, at + MATERIAL.DIFFUSE);
  const highlight = readVec3(f32, at + MATERIAL.HIGHLIGHT);
  let sum = readVec3(f32, at + MATERIAL.EMISSION);

  for (let light = lightsAt; light < lightsAt + lightCount * LIGHT.WORDS; light += LIGHT.WORDS) {
    if (f32[light + LIGHT.KIND] === LIGHT_KIND.AMBIENT) {
      sum = add(sum, multiply(diffuse, readVec3(f32, light + LIGHT.COLOR)));
      continue;
    }
    const { direction, distance, irradiance } = incidence(f32, light, point.position);
    if (dot(direction, side) <= 0) continue;
    const alignment = dot(direction, mirrored);
    const gloss = alignment > 0 ? Math.min(alignment, 1) ** f32[at + MATERIAL.SHININESS] : 0;
    const lit = multiply(
      irradiance,
      scale(addScaled(scale(diffuse, Math.max(dot(direction, normal), 0)), highlight, gloss), 1 / Math.PI),
    );
    if (!exhaustive && magnitude(lit) < 1e-20) continue;
    caster.counters.shadow++;
    if (!caster.blocked(spawnOrigin(point, direction), direction, distance)) sum = add(sum, lit);
  }
  return capped(sum, SHADING.BRIGHTEST_PIXEL);
}
