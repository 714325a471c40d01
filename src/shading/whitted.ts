import { LIGHT, LIGHT_KIND, MATERIAL, MATERIAL_FLAG } from '../appearance/layout.js';
import { spawnOrigin } from '../cpu/surface.js';
import { fresnel, onSide, reflect, refract, refractedCosine } from '../math/directions.js';
import {
  add,
  addScaled,
  atMost,
  dot,
  magnitude,
  multiply,
  readVec3,
  scale,
  splat,
  type Vec3,
} from '../math/vec3.js';
import type { SurfacePoint } from '../shapes/shape.js';
import type { EyeRay } from './camera.js';
import { Caster, type Sample } from './caster.js';
import { skyAlong } from './environment.js';
import { finishAt, headOnReflectance, type Finish } from './finish.js';
import { glossOf, incidence, shortOf } from './lights.js';
import { SHADING } from './settings.js';

// Whitted's recursive ray tracing (1980), with a stack in place of recursion. Twin of shaders/shading/whitted.wgsl.

interface Branch extends EyeRay {
  weight: Vec3;
  depth: number;
  /** Of the ray's cone at its origin. */
  width: number;
}

/** A material in Phong's terms. */
interface Response {
  diffuse: Vec3;
  highlight: Vec3;
  shininess: number;
  reflection: Vec3;
  /** The share that goes through, or is reflected by Fresnel's laws. */
  glass: number;
}

function responseOf(
  table: Float32Array,
  { at, flags, color, metallic, roughness, transmission }: Finish,
): Response {
  const [base, specular] = [scale(color, table[at + MATERIAL.DIFFUSE]), table[at + MATERIAL.SPECULAR]];
  if (flags & MATERIAL_FLAG.PHONG)
    return {
      diffuse: base,
      highlight: splat(specular),
      shininess: table[at + MATERIAL.SHININESS],
      reflection: splat(specular),
      glass: transmission,
    };
  // One ray cannot blur a reflection, so roughness trades the mirror image for a matt coat and a wide highlight.
  const [opaque, glass] = [(1 - metallic) * (1 - transmission), (1 - metallic) * transmission];
  const gloss = opaque * specular * (1 - roughness) ** 2;
  return {
    diffuse: scale(base, opaque + metallic * roughness),
    highlight: addScaled(splat(2 * glass + gloss), color, metallic * (2 - 1.5 * roughness)),
    shininess: 4 / (roughness ** 2 + 0.004),
    reflection: addScaled(
      splat(gloss * headOnReflectance(table[at + MATERIAL.IOR])),
      color,
      metallic * (1 - roughness),
    ),
    glass,
  };
}

export function traceWhitted(caster: Caster, eye: EyeRay): Sample {
  const { appearance, counters } = caster;
  const { maxDepth, exhaustive, eyeWidth, spread } = caster.settings;
  const stack: Branch[] = [
    { origin: eye.origin, direction: eye.direction, weight: [1, 1, 1], depth: 1, width: eyeWidth },
  ];
  let sample: Sample | undefined;
  let color = splat(0);

  for (let branches = 0; branches < SHADING.MOST_BRANCHES; branches++) {
    const branch = stack.pop();
    if (!branch) break;
    const { direction, weight, depth } = branch;
    const seen = caster.sight(branch.origin, direction);
    if (!seen) {
      if (sample) color = add(color, multiply(weight, skyAlong(appearance, direction, false)));
      continue;
    }
    const { point } = seen.surface;
    const width = branch.width + spread * seen.distance;
    const finish = finishAt(appearance, seen, direction, width);
    const response = responseOf(appearance.table.f32, finish);
    sample ??= caster.firstHit(seen, finish, finish.emission);

    // Both normals are turned to the side that the ray came from.
    const facing = dot(point.normal, direction) <= 0 ? 1 : -1;
    const [side, normal] = [scale(point.normal, facing), scale(finish.normal, facing)];
    const mirrored = onSide(reflect(direction, normal), side);
    color = add(
      color,
      multiply(weight, add(finish.emission, directLight(caster, point, response, side, normal, mirrored))),
    );
    if (depth >= maxDepth) continue;

    const follow = (next: Vec3, share: Vec3): number => {
      const nextWeight = atMost(multiply(weight, share), SHADING.HEAVIEST_WEIGHT);
      if (!exhaustive && magnitude(nextWeight) < SHADING.FAINTEST_WEIGHT) return 0;
      stack.push({
        origin: spawnOrigin(point, next),
        direction: next,
        weight: nextWeight,
        depth: depth + 1,
        width,
      });
      return 1;
    };
    let { reflection } = response;
    if (response.glass > 0) {
      const [isPhong, isThin] = [finish.flags & MATERIAL_FLAG.PHONG, finish.flags & MATERIAL_FLAG.THIN];
      const ior = appearance.table.f32[finish.at + MATERIAL.IOR];
      const eta = facing > 0 || isThin ? ior : 1 / ior;
      const cosine = dot(direction, normal);
      const passes = refractedCosine(cosine, eta) > 0;
      const share = isPhong ? +!passes : fresnel(Math.abs(cosine), eta);
      reflection = add(reflection, splat(response.glass * share));
      const onward = isThin ? direction : refract(direction, scale(normal, cosine > 0 ? -1 : 1), eta);
      if (passes)
        counters.refraction += follow(
          onSide(onward, scale(side, -1)),
          scale(isPhong ? splat(1) : finish.color, response.glass * (1 - share)),
        );
    }
    if (response.glass > 0 || magnitude(reflection) > 0) counters.reflection += follow(mirrored, reflection);
  }
  if (!sample) return caster.firstMiss(skyAlong(appearance, eye.direction, true));
  sample.color = color;
  return sample;
}

function directLight(
  caster: Caster,
  point: SurfacePoint,
  { diffuse, highlight, shininess }: Response,
  side: Vec3,
  normal: Vec3,
  mirrored: Vec3,
): Vec3 {
  const { table, lightsAt, lightCount } = caster.appearance;
  let sum = splat(0);
  for (let light = lightsAt; light < lightsAt + lightCount * LIGHT.WORDS; light += LIGHT.WORDS) {
    if (table.u32[light + LIGHT.KIND] === LIGHT_KIND.AMBIENT) {
      sum = add(sum, multiply(diffuse, readVec3(table.f32, light + LIGHT.COLOR)));
      continue;
    }
    const { direction, distance, irradiance } = incidence(table, light, point.position);
    if (dot(direction, side) <= 0) continue;
    const lit = multiply(
      irradiance,
      scale(
        addScaled(
          scale(diffuse, Math.max(dot(direction, normal), 0)),
          highlight,
          glossOf(direction, mirrored, shininess),
        ),
        1 / Math.PI,
      ),
    );
    if (!caster.settings.exhaustive && magnitude(lit) < 1e-20) continue;
    caster.counters.shadow++;
    if (!caster.blocked(spawnOrigin(point, direction), direction, shortOf(distance, point.position)))
      sum = add(sum, lit);
  }
  return atMost(sum, SHADING.BRIGHTEST_PIXEL);
}
