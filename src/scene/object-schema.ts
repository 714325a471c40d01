// The schemas of a scene's objects.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { magnitude, subtract, type Vec3 } from '../core/math/vec3.js';
import { isRecord, strictObject, withHooks } from '../core/validation.js';
import { deferredOf } from './deferred-mesh.js';
import { fieldSchemas } from './field-schema.js';
import { capped, center, checkBounds, objectFields, nonEmptyBounds } from './object-fields.js';
import { splineSchemas } from './spline-schema.js';
import { subdivisionSchema } from './subdivision-schema.js';
import type { ObjectDescription } from './types/objects.js';
import type { SceneObject } from './types/validated.js';
import {
  coordinate,
  coordinateList,
  direction,
  distance,
  firstOutside,
  indexList,
  numbers,
  point,
  refuse,
  seed,
} from './values.js';

const endRadius = coordinate.check(z.gte(0));
const outline = z.array(point).check(z.minLength(3));

function checkAxis({ from, to }: { from: Vec3; to: Vec3 }, context: z.core.$RefinementCtx): void {
  if (magnitude(subtract(to, from)) === 0) refuse(context, ['to'], 'expected a point other than "from"');
}

const nameOrIndex = z.optional(
  z.union([z.string(), z.int().check(z.gte(0))], { error: 'a name or an index' }),
);

/** The keys of each material are checked once its file has been read, in io/model-edits.ts. */
const materials = z.optional(z.record(z.string(), z.record(z.string(), z.unknown())));
const { visible, transform } = objectFields;

const meshFields = strictObject({
  type: z.literal('mesh'),
  url: z.optional(z.string()),
  creaseAngle: z.optional(z.number().check(z.gte(0), z.lte(180))),
  up: z.optional(z.enum(['y', 'z'])),
  animation: nameOrIndex,
  time: z.optional(z.number()),
  variant: nameOrIndex,
  materials,
  parts: z.optional(z.record(z.string(), strictObject({ visible, transform, materials }))),
  positions: z.optional(coordinateList(3)),
  indices: z.optional(indexList(3)),
  normals: z.optional(coordinateList(3)),
  uvs: z.optional(coordinateList(2)),
  colors: z.optional(coordinateList(1)),
  cornerTangents: z.optional(coordinateList(4)),
  cornerUvs: z.optional(coordinateList(6)),
  faceIds: z.optional(indexList(1)),
  vertexIds: z.optional(indexList(1)),
  partNames: z.optional(z.array(z.string()).check(z.minLength(1))),
  partIds: z.optional(indexList(1)),
  ...objectFields,
});

/** Checks that a mesh has either a URL or inline lists, and that the lists fit each other. */
function checkMesh(mesh: z.output<typeof meshFields>, context: z.core.$RefinementCtx): void {
  const { url, positions, indices, normals, uvs, colors, faceIds, vertexIds, partNames, partIds } = mesh;
  if (url !== undefined) {
    if (
      positions ??
      indices ??
      normals ??
      uvs ??
      colors ??
      faceIds ??
      vertexIds ??
      partNames ??
      partIds ??
      mesh.cornerTangents ??
      mesh.cornerUvs
    )
      refuse(context, ['url'], 'expected either a url or inline data, found both');
    return;
  }
  if (!positions) {
    refuse(context, [], 'expected a "url", or "positions" and "indices"');
    return;
  }
  for (const key of ['creaseAngle', 'up', 'animation', 'time', 'variant', 'materials', 'parts'] as const)
    if (mesh[key] !== undefined) refuse(context, [key], 'only a mesh with a "url" takes this key');
  const vertexCount = positions.length / 3;
  const expectLength = (key: string, list: ArrayLike<number> | undefined, count: number, rate: string) => {
    if (list && list.length !== count)
      refuse(context, [key], `expected ${count} numbers, ${rate}, found ${list.length}`);
  };
  expectLength('normals', normals, vertexCount * 3, 'three per vertex');
  expectLength('uvs', uvs, vertexCount * 2, 'two per vertex');
  if (colors?.length !== vertexCount * 4)
    expectLength('colors', colors, vertexCount * 3, 'three per vertex (or four)');
  expectLength('faceIds', faceIds, (indices?.length ?? vertexCount) / 3, 'one per triangle');
  if (!indices && vertexCount % 3 !== 0)
    refuse(
      context,
      ['positions'],
      `expected three vertices per triangle, or "indices"; found ${vertexCount} vertices`,
    );
  const expectBelow = (key: string, list: ArrayLike<number> = [], count: number, what: string) => {
    const at = firstOutside(list, { min: -Infinity, max: count - 1, isInteger: false });
    if (at >= 0)
      refuse(context, [key, at], `index ${list[at]} is out of range: the mesh has ${count} ${what}`);
  };
  expectBelow('indices', indices, vertexCount, 'vertices');
  expectBelow('partIds', partIds, partNames?.length ?? 0, 'partNames');
}

/**
 * Lists the fields of a mesh that number other vertices or triangles than it has. The schema lets them pass, because a
 * program that replaces a loaded mesh's geometry need not know of them.
 */
export function staleIdsOf(
  object: SceneObject,
): ('vertexIds' | 'partIds' | 'cornerTangents' | 'cornerUvs')[] {
  if (object.type !== 'mesh') return [];
  const { positions = [], indices, vertexIds } = deferredOf(object)?.bare ?? object;
  const corners = indices?.length ?? positions.length / 3;
  const counts = {
    vertexIds: positions.length / 3,
    partIds: corners / 3,
    cornerTangents: 4 * corners,
    cornerUvs: 2 * corners,
  };
  return (Object.keys(counts) as (keyof typeof counts)[]).filter((key) => {
    const list = key === 'vertexIds' ? vertexIds : object[key];
    return list && (key === 'cornerUvs' ? list.length % counts[key] : list.length - counts[key]) !== 0;
  });
}

export const GENERATOR_NAMES = [
  'poisson-spheres',
  'sphereflake',
  'tetrahedron',
  'tree',
  'terrain',
  'room',
] as const;

const pointFields = {
  positions: coordinateList(3),
  radius: z.optional(distance),
  colors: z.optional(coordinateList(1)),
  ...objectFields,
};

/** The objects that have no children. */
const leafSchemas = [
  strictObject({ type: z.literal('sphere'), center, radius: distance, ...objectFields }),
  strictObject({ type: z.literal('box'), min: point, max: point, ...objectFields }).check(
    z.superRefine(checkBounds),
  ),
  strictObject({
    type: z.literal('cylinder'),
    from: point,
    to: point,
    radius: distance,
    capped,
    ...objectFields,
  }).check(z.superRefine(checkAxis)),
  strictObject({
    type: z.literal('cone'),
    from: point,
    to: point,
    radius: endRadius,
    topRadius: z._default(endRadius, 0),
    capped,
    ...objectFields,
  }).check(
    z.superRefine(checkAxis),
    z.refine((cone) => cone.radius !== 0 || cone.topRadius !== 0, {
      path: ['radius'],
      error: 'expected radius or topRadius above 0',
    }),
  ),
  strictObject({ type: z.literal('disk'), center, normal: direction, radius: distance, ...objectFields }),
  strictObject({ type: z.literal('plane'), point: center, normal: direction, ...objectFields }),
  strictObject({
    type: z.literal('quadric'),
    coefficients: numbers(z.array(z.number()), 10).check(
      z.length(10),
      z.refine(
        (terms) => terms.slice(0, 9).some((term) => term !== 0),
        'expected a term in x, y or z, found a constant',
      ),
    ),
    bounds: z.optional(nonEmptyBounds),
    ...objectFields,
  }),
  strictObject({
    type: z.literal('triangle'),
    vertices: z.array(point).check(z.length(3)),
    normals: z.optional(z.array(point).check(z.length(3))),
    ...objectFields,
  }),
  strictObject({
    type: z.literal('polygon'),
    vertices: outline,
    holes: z.optional(z.array(outline)),
    ...objectFields,
  }),
  meshFields.check(z.superRefine(checkMesh)),
  strictObject({
    type: z.literal('torus'),
    center,
    majorRadius: distance,
    minorRadius: distance,
    ...objectFields,
  }),
  strictObject({ type: z.literal('points'), ...pointFields }),
  strictObject({ type: z.literal('lines'), indices: z.optional(indexList(2)), ...pointFields }),
  ...fieldSchemas,
  ...splineSchemas,
  subdivisionSchema,
  strictObject({
    type: z.literal('generator'),
    generator: z.enum(GENERATOR_NAMES),
    count: z._default(z.int().check(z.gte(1), z.lte(LIMITS.generated)), 1000),
    seed: z._default(seed, 0),
    ...objectFields,
  }),
  strictObject({
    type: z.literal('instance'),
    of: z.string(),
    ...objectFields,
  }),
] as const;

/** TypeScript cannot infer the type of a recursive schema, so it is declared here. */
type ObjectSchema = z.ZodMiniType<SceneObject, ObjectDescription>;

export const objectUnion = z.discriminatedUnion('type', [
  ...leafSchemas,
  strictObject({
    type: z.literal('group'),
    children: z.array(z.lazy((): ObjectSchema => objectSchema)),
    ...objectFields,
  }),
  strictObject({
    type: z.literal('csg'),
    operation: z.enum(['union', 'intersection', 'difference']),
    children: z.array(z.lazy((): ObjectSchema => objectSchema)).check(z.minLength(1)),
    ...objectFields,
  }),
]);

/** It goes round the getters of a loaded mesh, because reading them would make the mesh's normals. */
export const objectSchema: ObjectSchema = withHooks(
  objectUnion,
  (object) => (isRecord(object) && deferredOf(object)?.standIn(object)) || object,
  (copy, object) => isRecord(object) && deferredOf(object)?.restore(copy as object),
).check(z.meta({ id: 'object' }));

export type { GeneratorName, ObjectDescription } from './types/objects.js';
export type { ObjectOfType, SceneObject } from './types/validated.js';
