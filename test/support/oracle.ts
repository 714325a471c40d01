// Brute force in f64 over a scene as its user wrote it. Nothing here comes from src/.
import { Matrix3, Matrix4, Ray } from 'three';
import { expect } from 'vitest';
import { CROSSINGS } from './crossings.js';
import { matrixOf, vector } from './solids.js';

/** All three are shares of |origin| + distance. An answer counts only if a nudge of the ray changes it little. */
const [TOLERANCE, NUDGE, STEADY] = [1e-4, 2e-5, 1e-3];

function leavesOf({ objects, definitions }) {
  const expand = (shape, outer, object) => {
    const worldFromObject = outer.clone().multiply(matrixOf(shape.transform));
    const inner = shape.type === 'instance' ? [definitions[shape.of]] : shape.children;
    if (inner && shape.type !== 'csg')
      return inner.flatMap((child) => expand(child, worldFromObject, object));
    return [
      {
        shape,
        object,
        inverse: worldFromObject.clone().invert(),
        normalMap: new Matrix3().getNormalMatrix(worldFromObject),
      },
    ];
  };
  return objects.flatMap((shape, object) => expand(shape, new Matrix4(), object));
}

function hitsAlong(leaves, origin, direction, tMin, tMax) {
  const all = leaves.flatMap(({ shape, object, inverse, normalMap }) => {
    const ray = new Ray(
      origin.clone().applyMatrix4(inverse),
      direction.clone().applyMatrix3(new Matrix3().setFromMatrix4(inverse)),
    );
    return CROSSINGS[shape.type](shape, ray).map((hit) => ({ primitive: 0, ...hit, object, normalMap }));
  });
  const [nearest, next] = all.filter(({ t }) => t > tMin && t < tMax).sort((a, b) => a.t - b.t);
  if (!nearest) return { t: Infinity, object: -1, primitive: -1, normal: vector(), lead: Infinity };
  return {
    ...nearest,
    normal: nearest.normal.clone().applyNormalMatrix(nearest.normalMap),
    lead: (next?.t ?? Infinity) - nearest.t,
  };
}

/** For each ray its answer, or undefined where that turns on the last bits. `size` is the scene's. */
export function bruteForce(scene, rays, size = 1) {
  const leaves = leavesOf(scene);
  return Array.from({ length: rays.length / 8 }, (_, index) => {
    const [ox, oy, oz, tMin, dx, dy, dz, tMax] = rays.subarray(8 * index, 8 * index + 8);
    const [origin, direction] = [vector([ox, oy, oz]), vector([dx, dy, dz])];
    const hit = hitsAlong(leaves, origin, direction, tMin, tMax);
    const reach = origin.length() + (hit.t < Infinity ? Math.abs(hit.t) * direction.length() : size);
    const nudged = [0, 1, 2].flatMap((axis) =>
      [-1, 1].map((sign) =>
        hitsAlong(
          leaves,
          vector()
            .setComponent(axis, sign * NUDGE * reach)
            .add(origin),
          direction,
          tMin,
          tMax,
        ),
      ),
    );
    const span = reach / direction.length();
    if (!nudged.every(({ t }) => t === hit.t || Math.abs(t - hit.t) < STEADY * span)) return undefined;
    const isSame = ({ object, primitive, normal }) =>
      object === hit.object && primitive === hit.primitive && normal.distanceTo(hit.normal) < 0.01;
    return { ...hit, tolerance: TOLERANCE * span, isAlone: hit.lead > STEADY * span && nudged.every(isSame) };
  });
}

/** Holds `intersect` and `occluded` to the answers. Returns how many hits that checked. */
export async function expectAnswers(tracer, rays, answers) {
  const { t, object, primitive, normal } = await tracer.intersect(rays);
  const blocked = await tracer.occluded(rays);
  const wrong = answers.flatMap((answer, index) => {
    if (!answer) return [];
    const found = {
      t: t[index],
      object: object[index],
      primitive: primitive[index],
      normal: [...normal.subarray(3 * index, 3 * index + 3)],
      blocked: blocked[index],
    };
    const isNear = found.t === answer.t || Math.abs(found.t - answer.t) <= answer.tolerance;
    const isSame =
      found.object === answer.object &&
      found.primitive === answer.primitive &&
      vector(found.normal).distanceTo(answer.normal) < 0.002;
    const isRight = isNear && found.blocked === Number(answer.t < Infinity) && (isSame || !answer.isAlone);
    return isRight
      ? []
      : [
          {
            ray: [...rays.subarray(8 * index, 8 * index + 8)],
            found,
            answer: { ...answer, normalMap: undefined },
          },
        ];
  });
  expect(wrong.slice(0, 3), `${wrong.length} of ${answers.length} rays are wrong`).toEqual([]);
  return answers.filter((answer) => answer?.t < Infinity).length;
}
