// Turns a scene's CSG, implicit and blob objects into CSG trees, which is the first step in compiling a compound.
// extent.ts then bounds the tree, kd-tree.ts divides its space into cells, and pack.ts writes the record.
import { CellwalkError } from '../../core/errors.js';
import { compose, IDENTITY, keepsAxes, scaleAndMove, type Affine } from '../../core/math/affine.js';
import {
  boxFromCube,
  boxOf,
  centerOf,
  emptyBox,
  includeBox,
  includeCorners,
  isEmptyBox,
  isEndlessBox,
  sidesOf,
  type Bounds,
  type Box,
} from '../../core/math/box.js';
import { magnitude, readVec3, subtract } from '../../core/math/vec3.js';
import { formulaOf } from '../../geometry/formula/implicit.js';
import type { Formula } from '../../geometry/formula/operations.js';
import { blobSolid } from '../../geometry/shapes/blob.js';
import { box } from '../../geometry/shapes/box.js';
import { implicit } from '../../geometry/shapes/implicit.js';
import type { OperandShape, Solid } from '../../geometry/shapes/shape.js';
import type { ObjectOfType, SceneObject } from '../../scene/object-schema.js';
import { parentFromObject } from '../../scene/transform.js';
import { standardSolid, unclippedQuadric } from '../exact-shapes.js';
import { extentOfTree } from './extent.js';
import { leavesOf, type CsgTree, type Operand } from './tree.js';

/** A compound in object space, before it is placed. */
export interface Body {
  tree: CsgTree<Operand>;
  /** Bounds on the inside. They may be empty or infinite. */
  extent: Box;
  /** Set for an implicit solid that is not capped. Rays hit only this operand, and only within these bounds. */
  open?: { operand: Operand; bounds: Box };
}

export interface PlacedCompound {
  body: Body;
  placement: Affine;
}

/** What building a tree needs from the rest of the scene. */
export interface SceneLookups {
  definition(name: string): SceneObject;
  /** Returns the material's index, or 0 if none is given. */
  material(given: SceneObject['material']): number;
  /** Returns the index of the formula's skeleton. */
  formula(formula: Formula): number;
}

/** What an object inherits from its ancestors in the tree. */
type Inherited = Pick<Operand, 'placement' | 'negated' | 'material'> & {
  /** Whether the compound has a material. Operands with none of their own get it later, so that it can change. */
  rootHasMaterial: boolean;
};

const operandOf = (solid: Solid<OperandShape>, { placement, negated, material }: Inherited): Operand => ({
  ...solid,
  negated,
  material,
  placement: compose(placement, solid.placement),
});

/** Intersects an operand with its bounds, if it has any. The complement of that is a union, by De Morgan's law. */
function clipped(operand: Operand, bounds: Bounds | undefined, inherited: Inherited): CsgTree<Operand> {
  if (!bounds) return operand;
  const clip = operandOf({ shape: box, placement: boxFromCube(boxOf(bounds)), parameters: [] }, inherited);
  return { all: !inherited.negated, children: [clip, operand] };
}

function implicitSolid(object: ObjectOfType<'implicit'>, lookups: SceneLookups): Solid<OperandShape> {
  const { formula, anchor } = formulaOf(object);
  const bounds = boxOf(object.bounds);
  const region = [...subtract(centerOf(bounds), anchor), magnitude(sidesOf(bounds)) / 2];
  return {
    shape: implicit,
    placement: scaleAndMove([1, 1, 1], anchor),
    parameters: [lookups.formula(formula), ...region, ...formula],
  };
}

function treeOf(object: SceneObject, inherited: Inherited, lookups: SceneLookups): CsgTree<Operand> {
  const below = (child: SceneObject, outer = inherited) => {
    if (child.visible === false || child.mask !== undefined)
      throw new CellwalkError(
        'invalid-scene',
        `a csg is traced as one solid, so the ${child.type} in it cannot be hidden or have a mask; put "visible" or "mask" on the csg`,
      );
    const placement = compose(outer.placement, parentFromObject(child.transform));
    const material = lookups.material(child.material) || outer.material;
    return treeOf(child, { ...outer, placement, material }, lookups);
  };
  switch (object.type) {
    case 'instance':
      return below(lookups.definition(object.of));
    case 'group':
    case 'csg': {
      const operation = object.type === 'csg' ? object.operation : 'union';
      // A difference is an intersection with complements. A complement swaps intersection and union.
      const all = (operation !== 'union') !== inherited.negated;
      if (operation !== 'difference') return { all, children: object.children.map((child) => below(child)) };
      const [first, ...subtracted] = object.children;
      const kept = below(first);
      // Unless another material applies, the surface of a cut takes the material of the solid that was cut.
      const material =
        inherited.material || (inherited.rootHasMaterial ? 0 : (leavesOf(kept).at(0)?.material ?? 0));
      const ofSubtracted = { ...inherited, negated: !inherited.negated, material };
      return {
        all,
        isDifference: !inherited.negated,
        children: [kept, ...subtracted.map((child) => below(child, ofSubtracted))],
      };
    }
    case 'implicit':
      return clipped(operandOf(implicitSolid(object, lookups), inherited), object.bounds, inherited);
    case 'blob':
      return operandOf(blobSolid(object), inherited);
    case 'quadric': {
      const { insideOut, ...solid } = unclippedQuadric(object);
      const operand = operandOf(solid, { ...inherited, negated: inherited.negated !== insideOut });
      return clipped(operand, object.bounds, inherited);
    }
    case 'sphere':
    case 'box':
    case 'cylinder':
    case 'cone':
    case 'plane':
    case 'torus':
      return operandOf(standardSolid(object), inherited);
    default:
      throw new CellwalkError('invalid-scene', `An object of type "${object.type}" is not a solid.`);
  }
}

/** Builds the tree and its bounds. The caller applies the object's own transform and material. */
export function bodyOf(object: SceneObject, lookups: SceneLookups): Body {
  const rootHasMaterial = object.material !== undefined;
  const tree = treeOf(object, { placement: IDENTITY, negated: false, material: 0, rootHasMaterial }, lookups);
  const body = { tree, extent: extentOfTree(tree) };
  if (object.type !== 'implicit' || object.capped) return body;
  return { ...body, open: { operand: leavesOf(tree)[1], bounds: boxOf(object.bounds) } };
}

/** Grows `out` to hold the placed compound. Returns false if the compound is unbounded. */
export function compoundExtent({ body: { tree, extent }, placement }: PlacedCompound, out: Box): boolean {
  if (isEndlessBox(extent)) return false;
  if (isEmptyBox(extent)) return true;
  const mapped = emptyBox();
  includeCorners(mapped, placement, readVec3(extent, 0), readVec3(extent, 3));
  includeBox(out, keepsAxes(placement) ? mapped : extentOfTree(tree, placement, mapped));
  return true;
}
