import { IDENTITY } from '../../core/math/affine.js';
import { boxFromCube } from '../../core/math/box.js';
import { box } from '../../geometry/shapes/box.js';
import { quadric } from '../../geometry/shapes/quadric.js';
import type { StandaloneSolid } from '../exact-shapes.js';
import type { Body } from './body.js';

/** The bodies of the latest quadrics, so that one that moves keeps what has been made from its body. */
const bodies = new Map<string, Body>();
const MAX_BODIES = 256;

/** Expresses a quadric with bounds as its intersection with a box, so that it can be meshed as a compound is. */
export function clippedQuadric({ shape, parameters }: StandaloneSolid): Body {
  if (shape !== quadric) throw new TypeError(`The shape ${shape.name} has no way to become a mesh.`);
  const extent = Float64Array.from(parameters.slice(10));
  const plain = { negated: false, material: 0 };
  const operand = { ...plain, shape: quadric, placement: IDENTITY, parameters: parameters.slice(0, 10) };
  const children = [{ ...plain, shape: box, placement: boxFromCube(extent), parameters: [] }, operand];
  const key = parameters.join();
  const body = bodies.get(key) ?? {
    tree: { all: true, children },
    extent,
    open: { operand, bounds: extent },
  };
  if (bodies.size >= MAX_BODIES) bodies.clear();
  bodies.set(key, body);
  return body;
}
