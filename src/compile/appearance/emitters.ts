// Lists the emissive primitives, so that the path integrator can sample them as area lights.
import { compose, IDENTITY, type Affine } from '../../core/math/affine.js';
import { boxFromCube, emptyBox } from '../../core/math/box.js';
import { add, addScaled, cross, dot, length, readVec3, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { WordList } from '../../core/words.js';
import { isSeen, partOf, tlasMaterial } from '../../geometry/object-record.js';
import { inherited, INHERITED_MATERIAL, PART } from '../../geometry/part.js';
import { operandRecords } from '../../geometry/shapes/compound/index.js';
import { ellipsoid } from '../../geometry/shapes/ellipsoid.js';
import { blasIndexOf } from '../../geometry/shapes/instance.js';
import { placementOf } from '../../geometry/shapes/placed.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import {
  COMPOUND_KIND,
  INSTANCE_KIND,
  PRIMITIVE_TYPES,
  TRIANGLE_KIND,
} from '../../geometry/shapes/registry.js';
import { RECORD_PART } from '../../geometry/shapes/shape.js';
import { sphere } from '../../geometry/shapes/sphere.js';
import { topLevelsOf, type PackedLevel, type PackedWorld } from '../../geometry/world.js';
import { joined } from '../appending-list.js';
import { EMITTER, EMITTER_KIND, type Features } from './layout.js';
import type { LightBounds } from './light-tree.js';
import type { MaterialSummary } from './materials.js';

/** Emitters beyond this number are found only by BSDF sampling, which is noisier but still unbiased. */
const MAX_EMITTERS = 2 ** 19;
const NO_END = 2 ** 32 - 1;

/** An emissive primitive, in the space of its TLAS or BLAS. */
interface EmissivePrimitive {
  /** A hit on the primitive has a reference in [first, end). */
  first: number;
  end: number;
  /** One of EMITTER_KIND. */
  kind: number;
  /** The map from the unit triangle, sphere or cube to the shape that is sampled. */
  placement: Affine;
  material: number;
  hasColors: boolean;
}

/** A compound counts as having the material of its brightest operand. `outer` is the material that parts inherit. */
function materialOf(
  level: PackedLevel,
  reference: number,
  outer: number,
  summaries: MaterialSummary[],
): number {
  const { geometry, surfaces } = level;
  const materialAt = (record: number) =>
    inherited(surfaces.u32[geometry.u32[record + RECORD_PART] + PART.MATERIAL], outer);
  if (kindOf(reference) !== COMPOUND_KIND) return materialAt(recordOf(reference));
  return operandRecords(geometry.f32, recordOf(reference))
    .map(materialAt)
    .reduce((a, b) => (summaries[b].radiance > summaries[a].radiance ? b : a), INHERITED_MATERIAL);
}

/** `bounded` must be in ascending order. `materialSeen` returns the default material for what the rays do not see. */
function* emissivePrimitivesIn(
  { geometry, surfaces, bounded, unbounded }: PackedLevel,
  materialSeen: (reference: number) => number,
  summaries: MaterialSummary[],
): Coroutine<EmissivePrimitive[]> {
  const primitives: EmissivePrimitive[] = [];
  for (let index = 0; index < bounded.length && primitives.length < MAX_EMITTERS; index++) {
    if (index % 16_384 === 0) yield 0;
    const first = bounded[index];
    const [kind, at] = [kindOf(first), recordOf(first)];
    const part = geometry.u32[at + RECORD_PART];
    const material = materialSeen(first);
    if (kind === INSTANCE_KIND || summaries[material].radiance === 0) continue;
    // A hit on a compound refers to an operand, whose record lies before that of the next primitive.
    const end =
      kind === COMPOUND_KIND
        ? Math.min(bounded.at(index + 1) ?? NO_END, unbounded.find((other) => other > first) ?? NO_END)
        : first + 1;
    primitives.push({
      first,
      end,
      material,
      hasColors: surfaces.u32[part + PART.COLORS] !== 0,
      ...samplingShapeOf(geometry.f32, at, kind),
    });
  }
  return primitives;
}

function samplingShapeOf(
  geometry: Float32Array,
  at: number,
  kind: number,
): Pick<EmissivePrimitive, 'kind' | 'placement'> {
  if (kind === TRIANGLE_KIND) {
    const [origin, b, c] = [0, 4, 8].map((offset) => readVec3(geometry, at + offset));
    return {
      kind: EMITTER_KIND.TRIANGLE,
      placement: { origin, x: subtract(b, origin), y: subtract(c, origin), z: [0, 0, 0] },
    };
  }
  const shape = PRIMITIVE_TYPES[kind];
  const box = emptyBox();
  shape.bounds(geometry, at, box);
  return {
    kind: shape === sphere || shape === ellipsoid ? EMITTER_KIND.SPHERE : EMITTER_KIND.BOX,
    placement: shape.hull?.(geometry, at) ?? boxFromCube(box),
  };
}

/** Whether the map keeps a sphere round. */
function isUniformlyScaled({ x, y, z }: Affine): boolean {
  const squared = dot(x, x);
  return [dot(y, y) - squared, dot(z, z) - squared, dot(x, y), dot(y, z), dot(z, x)].every(
    (error) => Math.abs(error) < 1e-6 * squared,
  );
}

/** Returns the centre of an emitter, its half-extents, and the area that emits. */
function measure(
  kind: number,
  { origin, x, y, z }: Affine,
): { center: Vec3; halfExtents: Vec3; area: number } {
  const faces = length(cross(x, y)) + length(cross(y, z)) + length(cross(z, x));
  const alongAxes = (extent: (x: number, y: number, z: number) => number) =>
    x.map((_, axis) => extent(x[axis], y[axis], z[axis])) as Vec3;
  // Both sides of a triangle emit. Any other shape is assumed to have π/6 of its box's area, as a sphere does.
  if (kind === EMITTER_KIND.TRIANGLE)
    return {
      center: addScaled(origin, add(x, y), 1 / 3),
      halfExtents: alongAxes(
        (a, b) => Math.max(Math.abs(a + b), Math.abs(2 * a - b), Math.abs(2 * b - a)) / 3,
      ),
      area: faces,
    };
  return {
    center: origin,
    halfExtents: alongAxes((a, b, c) => Math.abs(a) + Math.abs(b) + Math.abs(c)),
    area: (4 * Math.PI * faces) / 3,
  };
}

/**
 * Adds a record for every bounded primitive that emits and that rays with this mask see, once per instance that shows it.
 * Returns each emitter's bounds for the light tree, and whether anything emits, bounded or not.
 */
export function* addEmitters(
  table: WordList,
  world: PackedWorld,
  summaries: MaterialSummary[],
  mask: number,
): Coroutine<{ emitters: LightBounds[]; uses: Partial<Features>; emits: boolean }> {
  const { tlas, blases } = world;
  const emitters: LightBounds[] = [];
  const uses = { triangleEmitters: false, emissionFromHits: false };
  if (summaries.every(({ radiance }) => radiance === 0)) return { emitters, uses, emits: false };

  function* addAll(
    primitives: EmissivePrimitive[],
    instance: number,
    tlasFromLevel: Affine,
  ): Coroutine<void> {
    for (const { first, end, material, hasColors, ...primitive } of primitives) {
      if (emitters.length >= MAX_EMITTERS) return;
      if (emitters.length % 4096 === 0) yield 0;
      const placement = compose(tlasFromLevel, primitive.placement);
      const { origin, x, y, z } = placement;
      const kind =
        primitive.kind === EMITTER_KIND.SPHERE && !isUniformlyScaled(placement)
          ? EMITTER_KIND.BOX
          : primitive.kind;
      const isTriangle = kind === EMITTER_KIND.TRIANGLE;
      const emissionFromHit = !isTriangle || hasColors || !summaries[material].isEmissionUniform;
      const at = EMITTER.append(table, {
        kind,
        instance,
        firstReference: first,
        endReference: end,
        emissionFromHit,
        material,
        origin,
        x,
        y,
        z,
      });
      const { center, halfExtents, area } = measure(kind, placement);
      emitters.push({ at, center, halfExtents, power: Math.PI * summaries[material].radiance * area });
      uses.triangleEmitters ||= isTriangle;
      uses.emissionFromHits ||= emissionFromHit;
    }
  }

  const materialSeen = (reference: number) =>
    isSeen(world, reference, mask)
      ? materialOf(tlas, reference, tlasMaterial(world, partOf(tlas, reference)), summaries)
      : INHERITED_MATERIAL;
  const bounded = joined(topLevelsOf(world).map((level) => level.bounded));
  yield* addAll(yield* emissivePrimitivesIn({ ...tlas, bounded }, materialSeen, summaries), 0, IDENTITY);
  // Instances of one BLAS share its list of emissive primitives, unless their own materials emit differently.
  const cache = new Map<string, EmissivePrimitive[]>();
  for (const reference of bounded) {
    if (kindOf(reference) !== INSTANCE_KIND || !isSeen(world, reference, mask)) continue;
    const { f32 } = tlas.geometry;
    const at = recordOf(reference);
    const [blas, material] = [blasIndexOf(f32, at), materialSeen(reference)];
    const key = `${blas} ${summaries[material].radiance > 0 ? material : INHERITED_MATERIAL}`;
    const materialInBlas = (inner: number) => materialOf(blases[blas], inner, material, summaries);
    const primitives =
      cache.get(key) ?? (yield* emissivePrimitivesIn(blases[blas], materialInBlas, summaries));
    cache.set(key, primitives);
    if (primitives.length > 0) yield* addAll(primitives, reference, placementOf(f32, at));
  }
  const emits =
    emitters.length > 0 ||
    tlas.unbounded.some((reference) => summaries[materialSeen(reference)].radiance > 0);
  return { emitters, uses, emits };
}
