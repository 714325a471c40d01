import { allocate } from '../core/errors.js';
import { within, type Steps } from '../core/task.js';
import { WordList, wordsOf } from '../core/words.js';
import { compose, determinant } from '../math/affine.js';
import { boundsOf, emptyBox, isEmptyBox } from '../math/box.js';
import { roundDown, roundUp } from '../math/scalar.js';
import { triangleCount, type Geometry } from '../shapes/from-object.js';
import { INSTANCE_WORDS, packInstance } from '../shapes/instance.js';
import { BLUR } from '../shapes/ray.js';
import { INSTANCE_KIND, kindOf, referenceTo, SHAPES } from '../shapes/registry.js';
import { RECORD_PART } from '../shapes/shape.js';
import { TRIANGLE } from '../shapes/triangle.js';
import { primitiveCount } from './flatten.js';
import { intoFrame, placeInFrame, userFromFrame } from './frame.js';
import { PART } from './layout.js';
import { packMesh } from './pack-mesh.js';
import { survey, type LevelSource } from './survey.js';
import type { PackedLevel } from './world.js';

/** No record starts at word 0, so that no reference is NO_HIT. */
const FIRST_RECORD = 4;

const wordsFor = (geometry: Geometry) =>
  'shape' in geometry ? geometry.shape.recordWords : TRIANGLE.words * triangleCount(geometry);

function kindsOf(references: Uint32Array): number {
  let bits = 0;
  for (let entry = 0; entry < references.length; entry++) bits |= 1 << kindOf(references[entry]);
  return bits;
}

/** Rounds a level to f32 in its own frame, and writes its records. */
export function* packLevel(source: LevelSource): Steps<PackedLevel> {
  const { leaves, placements, models } = source;
  const { bounds, frame } = yield* within(0, 0.3, survey(source));
  const words = leaves.reduce(
    (sum, leaf) => sum + wordsFor(leaf.geometry),
    FIRST_RECORD + INSTANCE_WORDS * placements.length,
  );
  const geometry = wordsOf(allocate("the scene's geometry", () => new Uint32Array(words)));
  const surfaces = new WordList(PART.WORDS * (leaves.length + placements.length));
  let primitives = leaves.reduce((sum, leaf) => sum + primitiveCount(leaf.geometry), 0);
  let triangles = 0;
  const bounded = new WordList(primitives + placements.length);
  const unbounded = new WordList(0);
  const scratch = emptyBox();
  let at = FIRST_RECORD;

  const addPart = (object: number, material: number, flipped: boolean) => {
    const part = surfaces.allocate(PART.WORDS);
    surfaces.u32[part + PART.OBJECT] = object;
    surfaces.u32[part + PART.MATERIAL] = material;
    surfaces.u32[part + PART.FLIPPED] = Number(flipped);
    surfaces.u32[part + PART.FIRST_RECORD] = at;
    return part;
  };

  for (const [index, { geometry: leaf, object, material }] of leaves.entries()) {
    const placement = placeInFrame(frame, leaf.placement);
    const progressAt = (word: number) => 0.3 + (0.7 * word) / words;
    if ('shape' in leaf) {
      leaf.shape.pack(geometry, at, placement, leaf.parameters);
      geometry.u32[at + RECORD_PART] = addPart(object, material, leaf.insideOut ?? false);
      const list = leaf.shape.extent(placement, leaf.parameters, scratch) ? bounded : unbounded;
      list.push(referenceTo(at, SHAPES.indexOf(leaf.shape)));
    } else {
      // A mirror turns the winding round, and the outside must stay outside.
      const part = addPart(object, material, determinant(placement) < 0);
      yield* within(
        progressAt(at),
        progressAt(at + wordsFor(leaf)),
        packMesh({ geometry, surfaces, bounded }, leaf, placement, part, at),
      );
      triangles += triangleCount(leaf);
    }
    at += wordsFor(leaf);
    if (index % 1024 === 0) yield progressAt(at);
  }

  const modelBoxes = models.map(boxInOwnFrame);
  for (const { model, placement, object, material } of placements) {
    const shown = models[model];
    primitives += shown.primitives;
    triangles += shown.triangles;
    if (shown.bounded.length > 0) {
      packInstance(
        geometry,
        at,
        placeInFrame(frame, compose(placement, userFromFrame(shown.frame))),
        model,
        modelBoxes[model],
      );
      geometry.u32[at + RECORD_PART] = addPart(object, material, false);
      bounded.push(referenceTo(at, INSTANCE_KIND));
    }
    at += INSTANCE_WORDS;
  }

  const lists = { bounded: bounded.finish().u32, unbounded: unbounded.finish().u32 };
  return {
    frame,
    geometry,
    surfaces: surfaces.finish(),
    ...lists,
    boundedKinds: kindsOf(lists.bounded),
    unboundedKinds: kindsOf(lists.unbounded),
    hasAttributes: leaves.some(
      (leaf) => !('shape' in leaf.geometry) && (leaf.geometry.normals ?? leaf.geometry.uvs),
    ),
    bounds: isEmptyBox(bounds) ? null : boundsOf(bounds),
    primitives,
    triangles,
  };
}

/** Padded by more than packing and testing can move a surface. */
function boxInOwnFrame({ bounds, frame }: PackedLevel): Float64Array {
  if (!bounds) return emptyBox();
  const sides = [...intoFrame(frame, bounds.min), ...intoFrame(frame, bounds.max)];
  const padding = 4 * BLUR * Math.max(...sides.map(Math.abs));
  return Float64Array.from(sides, (side, index) =>
    index < 3 ? roundDown(side - padding) : roundUp(side + padding),
  );
}
