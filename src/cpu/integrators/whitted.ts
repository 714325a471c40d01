// Whitted's recursive ray tracing (1980), with a stack in place of recursion.
import { LIGHT, LIGHT_KIND, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import {
  fresnelDielectric,
  reflectIntoHemisphere,
  reflect,
  refractDirection,
  refractedCosine,
} from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import type { CameraRay } from '../../film/camera.js';
import { SHADING, type RenderSettings } from '../../film/settings.js';
import type { SurfacePoint } from '../../geometry/shapes/shape.js';
import { skyRadiance } from '../shading/environment.js';
import { phongHighlight, incidentLight, LightSample, shadowRayLength } from '../shading/lights.js';
import {
  albedoOf,
  evaluateMaterial,
  f0FromIor,
  specularColorOf,
  type MaterialEval,
  type SurfaceInteraction,
} from '../shading/material.js';
import { liftedOrigin } from '../shading/terminator.js';
import { spawnOrigin } from '../surface.js';
import { addShadow, litFraction } from './floor-shadow.js';
import type { RenderContext } from './render-context.js';
import { ShadowRay, traceShadowRay, type GlassTransmittance } from './shadow-ray.js';

/** A ray of the ray tree. */
class TreeRay {
  readonly origin = new Vector();
  readonly direction = new Vector();
  /** The factor by which the ray's colour counts towards the pixel. */
  readonly weight = new Vector();
  depth = 0;
  /** The number of reflections in a row on the inside of glass. */
  innerReflections = 0;
  /** The width of the ray cone at the origin. */
  width = 0.5;
}

/** The ray that is being traced. */
let ray = new TreeRay();
/** The first `pendingCount` of these have yet to be traced. The others are kept for reuse. */
const stack: TreeRay[] = [];
let pendingCount = 0;

/** Makes the last pending ray the current one. Returns false if there is none. */
function popRay(): boolean {
  if (pendingCount === 0) return false;
  const finished = ray;
  ray = stack[--pendingCount];
  stack[pendingCount] = finished;
  return true;
}

/** Adds a child of the current ray, unless it is too faint. Returns the number of rays that it added. */
function pushRay(
  { exhaustive }: RenderSettings,
  point: SurfacePoint,
  direction: Vector,
  factor: Vector,
  innerReflections = 0,
): number {
  if (pendingCount === stack.length) stack.push(new TreeRay());
  const child = stack[pendingCount];
  child.weight.copy(ray.weight).multiply(factor).clampMax(SHADING.MAX_THROUGHPUT);
  if (!exhaustive && child.weight.magnitude() < SHADING.MIN_RAY_WEIGHT) return 0;
  spawnOrigin(point, direction, child.origin);
  child.direction.copy(direction);
  child.depth = ray.depth + 1;
  child.innerReflections = innerReflections;
  child.width = ray.width;
  pendingCount++;
  return 1;
}

/** The material at the current hit, approximated by Phong's model. */
const terms = {
  diffuse: new Vector(),
  highlight: new Vector(),
  shininess: 0.5,
  reflection: new Vector(),
  /** The weight of the light that Fresnel's equations split between refraction and reflection. */
  glass: 0.5,
};

const specularColor = new Vector();

function setPhongTerms(appearance: Appearance, material: MaterialEval): void {
  const { color, specular, transmission } = material;
  terms.diffuse.copyScaled(color, material.diffuse);
  if (material.flags & MATERIAL_FLAG.PHONG) {
    terms.highlight.splat(specular);
    terms.shininess = material.shininess;
    terms.reflection.splat(specular);
    terms.glass = transmission;
    return;
  }
  // One ray cannot blur a reflection, so roughness trades the mirror image for diffuse colour and a wider highlight.
  const { metallic, roughness } = material;
  const opaque = (1 - metallic) * (1 - transmission);
  const gloss = opaque * specular * (1 - roughness) ** 2;
  terms.glass = (1 - metallic) * transmission;
  terms.diffuse.scale(opaque + metallic * roughness);
  terms.highlight.splat(2 * terms.glass + gloss).addScaled(color, metallic * (2 - 1.5 * roughness));
  terms.shininess = 4 / (roughness ** 2 + 0.004);
  terms.reflection.splat(gloss * f0FromIor(material.ior)).addScaled(color, metallic * (1 - roughness));
  if (!(material.flags & MATERIAL_FLAG.TINTED)) return;
  specularColorOf(appearance, material, specularColor);
  terms.highlight.addScalar(-gloss).addScaled(specularColor, gloss / Math.max(specularColor.magnitude(), 1));
  // A strong reflection, as of a metal from specular-glossiness, turns matt with roughness as a metal's does.
  specularColor.scale(f0FromIor(material.ior)).clampMax(1);
  terms.diffuse.addScaled(specularColor, opaque * specular * specularColor.magnitude() * roughness);
  terms.reflection.copyScaled(specularColor, gloss).addScaled(color, metallic * (1 - roughness));
}

/** The normals at the current hit, flipped to the side that the ray came from, and the direction of the mirror image. */
const [geometricNormal, normal, mirrored] = [new Vector(), new Vector(), new Vector()];
/** The sum over the ray tree so far, and the light that the current ray finds. */
const [color, radiance] = [new Vector(), new Vector()];

export function traceWhitted(context: RenderContext, { origin, direction }: CameraRay): void {
  ray.origin.copy(origin);
  ray.direction.copy(direction);
  ray.weight.splat(1);
  ray.depth = 1;
  ray.innerReflections = 0;
  ray.width = context.settings.coneWidth;
  pendingCount = 0;
  color.splat(0);
  let traced = 0;
  do {
    const interaction = context.intersect(ray.origin, ray.direction);
    if (interaction) shade(context, interaction, traced === 0);
    else {
      context.guide?.miss(ray.depth - 1, ray.direction);
      skyRadiance(context, ray.direction, ray.depth === 1, radiance);
      if (traced === 0) {
        context.firstMiss(radiance);
        shadeFloor(context, context.sample.color);
        return;
      }
      if (ray.depth === 1) addSkyLayer(context);
      shadeFloor(context, radiance);
    }
    color.add(radiance.multiply(ray.weight));
  } while (++traced < SHADING.MAX_WHITTED_RAYS && popRay());
  context.sample.color.copy(color);
}

/** Darkens the `sky` that the current ray has found, if a stage's floor lies before it. */
function shadeFloor(context: RenderContext, sky: Vector): void {
  const { floor, sample } = context;
  const isCameraRay = ray.depth === 1;
  if (!floor?.catches(ray.origin, ray.direction, isCameraRay)) return;
  const rays = isCameraRay ? SHADING.FLOOR_RAYS : SHADING.FEW_FLOOR_RAYS;
  const lit = litFraction(context, floor, rays, ray.depth, throughGlass);
  if (isCameraRay) addShadow(sample, sky, lit);
  else sky.multiply(lit);
}

/** Adds the sky that the camera sees through blended surfaces to the sample's AOVs, or makes it transparent. */
function addSkyLayer({ sample, settings }: RenderContext): void {
  sample.skyFraction = ray.weight.x;
  if (settings.transparent) radiance.splat(0);
  sample.direct.addScaled(radiance, ray.weight.x);
}

const [opening, albedo] = [new Vector(), new Vector()];

/** Adds a surface that the camera sees to the sample's AOVs, by the fraction of the sample that it covers. */
function addSurfaceLayer(context: RenderContext, interaction: SurfaceInteraction, isFirst: boolean): void {
  const { sample } = context;
  const { material } = interaction;
  const weight = ray.weight.x;
  if (isFirst) {
    context.firstHit(interaction, material, material.emission);
    if (weight < 1) for (const sum of [sample.direct, sample.albedo, sample.normal]) sum.scale(weight);
    return;
  }
  sample.direct.addScaled(material.emission, weight);
  sample.albedo.addScaled(albedoOf(material, albedo), weight);
  sample.normal.addScaled(material.normal, weight);
}

/** Pushes the part of the current ray that a blended surface lets pass. That is no bounce, so it keeps its depth. */
function splitAtBlending(settings: RenderSettings, { surface, opacity }: SurfaceInteraction): void {
  if (pushRay(settings, surface.point, ray.direction, opening.splat(1 - opacity), ray.innerReflections))
    stack[pendingCount - 1].depth = ray.depth;
  ray.weight.scale(opacity);
}

/** Sets `radiance` to the emitted and the direct light at a hit, and pushes the rays that leave it. */
function shade(context: RenderContext, interaction: SurfaceInteraction, isFirst: boolean): void {
  const { appearance, counters, settings } = context;
  const { point } = interaction.surface;
  ray.width += settings.spread * interaction.distance;
  const material = evaluateMaterial(appearance, interaction, ray.direction, ray.width);
  setPhongTerms(appearance, material);
  if (interaction.opacity < 1) splitAtBlending(settings, interaction);
  if (ray.depth === 1) addSurfaceLayer(context, interaction, isFirst);
  if (isFirst || ray.depth > 1) context.guide?.hit(ray.depth - 1, ray.direction, interaction);

  const facing = point.normal.dot(ray.direction) <= 0 ? 1 : -1;
  geometricNormal.copyScaled(point.normal, facing);
  const isTrapped = ray.innerReflections >= SHADING.MAX_SMOOTH_INNER_REFLECTIONS;
  normal.copyScaled(isTrapped ? point.normal : material.normal, facing);
  reflectIntoHemisphere(reflect(mirrored.copy(ray.direction), normal), geometricNormal);
  directLight(context, interaction, radiance).add(material.emission);
  if (ray.depth >= settings.maxDepth) return;

  if (terms.glass > 0) counters.refraction += splitAtGlass(settings, point, material, facing);
  if (terms.glass > 0 || terms.reflection.magnitude() > 0)
    counters.reflection += pushRay(
      settings,
      point,
      mirrored,
      terms.reflection,
      terms.glass > 0 && facing < 0 ? ray.innerReflections + 1 : 0,
    );
}

const [transmitted, side, tint] = [new Vector(), new Vector(), new Vector()];

/** Adds the light that glass reflects to `terms.reflection`, and pushes a ray for the rest, as `pushRay` does. */
function splitAtGlass(
  settings: RenderSettings,
  point: SurfacePoint,
  material: MaterialEval,
  facing: number,
): number {
  const isPhong = (material.flags & MATERIAL_FLAG.PHONG) !== 0;
  const isThin = (material.flags & MATERIAL_FLAG.THIN) !== 0;
  const eta = facing > 0 || isThin ? material.ior : 1 / material.ior;
  const cosine = ray.direction.dot(normal);
  const isTransmitted = refractedCosine(cosine, eta) > 0;
  const reflectance = isPhong ? +!isTransmitted : fresnelDielectric(Math.abs(cosine), eta);
  terms.reflection.addScalar(terms.glass * reflectance);
  if (!isTransmitted) return 0;
  transmitted.copy(ray.direction);
  if (!isThin) refractDirection(transmitted, side.copyScaled(normal, cosine > 0 ? -1 : 1), eta);
  reflectIntoHemisphere(transmitted, side.copyScaled(geometricNormal, -1));
  (isPhong ? tint.splat(1) : tint.copy(material.color)).scale(terms.glass * (1 - reflectance));
  return pushRay(settings, point, transmitted, tint);
}

/** One ray cannot blur, so even frosted glass lets the light straight through, as it does in `splitAtGlass`. */
const throughGlass: GlassTransmittance = (_appearance, { material }, direction, out) => {
  const reflectance = fresnelDielectric(Math.abs(direction.dot(material.normal)), material.ior);
  return out.copyScaled(material.color, (1 - material.metallic) * material.transmission * (1 - reflectance));
};

const shadowRay = new ShadowRay();
const { light: contribution, origin: shadowOrigin } = shadowRay;
const incident = new LightSample();

/** Sets `out` to the sum over every analytic light, with one shadow ray for each that is not ambient. */
function directLight(context: RenderContext, interaction: SurfaceInteraction, out: Vector): Vector {
  const { point } = interaction.surface;
  const { table, lightsAt, lightCount } = context.appearance;
  out.splat(0);
  for (let light = lightsAt; light < lightsAt + lightCount * LIGHT.words; light += LIGHT.words) {
    if (LIGHT.kind(table, light) === LIGHT_KIND.AMBIENT)
      out.add(LIGHT.color(table, light, contribution).multiply(terms.diffuse));
    else addIncidentLight(context, interaction, incidentLight(table, light, point.position, incident), out);
  }
  return out.clampMax(SHADING.MAX_RADIANCE);
}

function addIncidentLight(
  context: RenderContext,
  interaction: SurfaceInteraction,
  light: LightSample,
  sum: Vector,
): void {
  const { direction } = light;
  const { point } = interaction.surface;
  const isLifted = direction.dot(geometricNormal) <= 0;
  if (
    isLifted &&
    !(direction.dot(normal) > 0 && liftedOrigin(context.world, interaction, geometricNormal, shadowOrigin))
  )
    return;
  contribution.copyScaled(terms.diffuse, Math.max(direction.dot(normal), 0));
  if (terms.highlight.magnitude() > 0)
    contribution.addScaled(terms.highlight, phongHighlight(direction, mirrored, terms.shininess));
  contribution.scale(1 / Math.PI).multiply(light.radiance);
  if (!context.settings.exhaustive && contribution.magnitude() < 1e-20) return;
  if (!isLifted) spawnOrigin(point, direction, shadowOrigin);
  shadowRay.direction.copy(direction);
  shadowRay.range = shadowRayLength(light.distance, point.position);
  shadowRay.width = ray.width;
  if (traceShadowRay(context, shadowRay, throughGlass)) sum.add(contribution);
}
