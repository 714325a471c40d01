import { invert, transformPoint, transformVector } from '../../core/math/affine.js';
import { add, subtract, type Vec3 } from '../../core/math/vec3.js';
import { parentFromObject } from '../../scene/transform.js';
import type { Transform } from '../../scene/types/transform.js';
import { setValue } from './json-edits.js';
import type { PartNode } from './part-tree.js';

type Placed = Pick<PartNode, 'path' | 'transform' | 'frame'>;

/** Rounds a position to a ten-thousandth of `size`, or finer. */
function rounded(point: Vec3, size: number): Vec3 {
  const digits = Math.min(Math.max(4 - Math.floor(Math.log10(size)), 0), 100);
  return point.map((value) => Number(value.toFixed(digits)) + 0) as Vec3;
}

export const translationOf = ({ transform }: Placed): Vec3 => parentFromObject(transform).origin;

/** Leaves out the steps that do nothing. */
function written(text: string, { path }: Placed, { scale, rotate, translate, matrix }: Transform): string {
  const steps = {
    scale: [scale ?? 1].flat().every((factor) => factor === 1) ? undefined : scale,
    rotate: rotate?.some(Boolean) ? rotate : undefined,
    translate: translate?.some(Boolean) ? translate : undefined,
    matrix,
  };
  return setValue(text, [...path, 'transform'], Object.values(steps).some(Boolean) ? steps : undefined);
}

export function withTranslation(text: string, node: Placed, translate: Vec3): string {
  const matrix = node.transform?.matrix;
  return written(
    text,
    node,
    matrix
      ? { matrix: [...Array.from(matrix).slice(0, 12), ...translate, 1] }
      : { ...node.transform, translate },
  );
}

/** Moves a node by an offset in world space. `size` is about the node's own, and decides how many digits are written. */
export function withOffset(text: string, node: Placed, offset: Vec3, size: number): string {
  const inverse = invert(node.frame);
  const localSize = Math.hypot(...transformVector(inverse, [size, 0, 0]));
  return withTranslation(
    text,
    node,
    rounded(add(translationOf(node), transformVector(inverse, offset)), localSize),
  );
}

/** Turns or scales a node about a point in world space. A transform alone would swing it round its parent's origin. */
export function withTurn(
  text: string,
  node: Placed,
  steps: Pick<Transform, 'rotate' | 'scale'>,
  pivot: Vec3,
  size: number,
): string {
  const inverse = invert(node.frame);
  const inParent = transformPoint(inverse, pivot);
  const inNode = transformPoint(invert(parentFromObject(node.transform)), inParent);
  const turned = { ...node.transform, ...steps };
  const translate = subtract(inParent, transformVector(parentFromObject(turned), inNode));
  return written(text, node, {
    ...turned,
    translate: rounded(translate, Math.hypot(...transformVector(inverse, [size, 0, 0]))),
  });
}
