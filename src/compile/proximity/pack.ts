// Packs pieces into the proximity scene that src/geometry/proximity/layout.ts describes.
import { compose, determinant, normalMap, type Affine } from '../../core/math/affine.js';
import { boxMagnitude, emptyBox, includeCorners, type Box } from '../../core/math/box.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import {
  addScaled,
  cross,
  dot,
  normalize,
  perpendiculars,
  readVec3,
  scale,
  splat,
} from '../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import type { Words } from '../../core/words.js';
import { buildTree } from '../../geometry/proximity/build-tree.js';
import * as layout from '../../geometry/proximity/layout.js';
import { addMoments, placeMoments, type Moments } from '../../geometry/proximity/moments.js';
import { wordOfLink } from '../../geometry/proximity/tree-search.js';
import { placeInRenderSpace, toRenderSpace } from '../../geometry/render-space.js';
import type { Proximity, RenderSpace } from '../../geometry/world.js';
import type { Piece } from './pieces.js';
import { enclosesVolume, type Profile } from './profile.js';
import type { StandIns } from './stand-ins.js';
import { areEqual, stretchOf } from './stretch.js';

const { LINK_COUNT, LINK_SHIFT, NODE_LINKS, NODE_MASKS, PIECE_ROWS } = layout;

export interface PackRequest {
  pieces: readonly Piece[];
  renderSpace: RenderSpace;
  /** Whether winding numbers will be asked for. */
  withCaps: boolean;
  tolerance: number | undefined;
  standIns: StandIns;
  /** Returns the index in `tracer.parts` of an object's first part. */
  firstPartOf(object: number): number;
}

export interface PackedProximity {
  proximity: Proximity;
  /** By mask, how far the meshes that stand in for shapes may lie from them. */
  tolerances: Map<number, number>;
}

/** What goes into one record of the top tree. */
interface Entry {
  piece: Piece;
  flags: number;
  /** Maps local space to render space. */
  placement: Affine;
  profile?: number[];
  trees?: Words[];
  moments?: Moments;
}

/** Endless pieces other than planes are left out. */
export function* packProximity(request: PackRequest): Coroutine<PackedProximity> {
  const { pieces, renderSpace, withCaps } = request;
  const tolerances = new Map<number, number>();
  const [planes, entries] = [new Array<Entry>(), new Array<Entry>()];
  for (const [done, piece] of pieces.entries()) {
    const { form, mask } = piece;
    const placement = placeInRenderSpace(renderSpace, piece.placement);
    if (done % 256 === 255) yield done / pieces.length;
    if (form.type === 'plane')
      planes.push({ piece, flags: layout.IS_PLANE, placement: frameOfPlane(placement) });
    if (form.type === 'plane' || form.type === 'endless') continue;
    let flags = form.type === 'revolved' && form.insideOut ? layout.IS_INSIDE_OUT : 0;
    const exact = form.type === 'revolved' ? exactEntry(piece, form.profile, placement, flags) : undefined;
    if (exact && form.type === 'revolved') {
      entries.push(exact);
      if (!withCaps || enclosesVolume(form.profile)) continue;
      flags = layout.ONLY_WINDS;
    }
    const steps = meshEntry(piece, flags | (form.type === 'mesh' ? 0 : layout.IS_STAND_IN), request);
    const { entry, tolerance } = yield* progressRange(
      done / pieces.length,
      (done + 1) / pieces.length,
      steps,
    );
    if (entry) entries.push(entry);
    if (!exact) tolerances.set(mask, Math.max(tolerances.get(mask) ?? 0, tolerance));
  }
  return { proximity: yield* progressRange(1, 1, packEntries(planes, entries, request)), tolerances };
}

/** The user's point on a plane may be far from everything else, so this takes the one nearest the origin. */
function frameOfPlane(placement: Affine): Affine {
  const z = normalize(normalMap(placement).z);
  const [x, y] = perpendiculars(z);
  return { x, y, z, origin: scale(z, dot(z, placement.origin)) };
}

/** Returns undefined unless the placed shape is still round, and its tube does not cross its axis. */
function exactEntry(piece: Piece, profile: Profile, placement: Affine, flags: number): Entry | undefined {
  const { lengths, isSquare, isEven } = stretchOf(placement);
  const isExact =
    profile.type === 'arc'
      ? isEven && (profile.center === 0 || profile.center >= profile.radius)
      : isSquare && areEqual(lengths[0], lengths[1]);
  if (!isExact) return undefined;
  const z = normalize(placement.z);
  const x = normalize(addScaled(placement.x, z, -dot(placement.x, z)));
  const frame = { x, y: cross(z, x), z, origin: placement.origin };
  if (profile.type === 'arc')
    return {
      piece,
      flags: flags | layout.IS_ARC,
      placement: frame,
      profile: [lengths[0] * profile.center, lengths[0] * profile.radius],
    };
  return {
    piece,
    flags: layout.IS_LINE | (profile.capped ? layout.IS_CAPPED : 0),
    placement: frame,
    profile: [lengths[0] * profile.bottom, lengths[0] * profile.top, lengths[2] * profile.halfHeight],
  };
}

function* meshEntry(
  piece: Piece,
  flags: number,
  { standIns, tolerance: wanted, withCaps, renderSpace }: PackRequest,
): Coroutine<{ entry?: Entry; tolerance: number }> {
  const { mesh, tolerance } = yield* standIns.meshOf(piece, wanted);
  if (!mesh) return { tolerance };
  const placement = placeInRenderSpace(renderSpace, compose(piece.placement, mesh.frame));
  const trees = [yield* mesh.tree()];
  const caps = withCaps ? yield* progressRange(1, 1, mesh.caps()) : null;
  if (!caps) return { entry: { piece, flags, placement, trees }, tolerance };
  const moments = placeMoments(caps.moments, placement, stretchOf(placement).most);
  return {
    entry: { piece, flags: flags | layout.HAS_CAPS, placement, trees: [...trees, caps.tree], moments },
    tolerance,
  };
}

/** The box in render space, grown by more than the rounding of the piece's record. */
function boxOfEntry({ piece, placement, trees }: Entry, renderSpace: RenderSpace): Box {
  const corners = [0, 3].map((at) => toRenderSpace(renderSpace, readVec3(piece.box, at)));
  const bounds = Float64Array.from(corners.flat());
  const reach = emptyBox();
  includeCorners(reach, placement, splat(trees ? -1 : 0), splat(trees ? 1 : 0));
  const padding = 8 * F32_EPSILON * Math.max(boxMagnitude(bounds), boxMagnitude(reach));
  return bounds.map((side, at) => side + (at < 3 ? -padding : padding));
}

function* packEntries(planes: Entry[], entries: Entry[], request: PackRequest): Coroutine<Proximity> {
  const trees = [...new Set(entries.flatMap((entry) => entry.trees ?? []))];
  const places = new Map<Words, { index: number; rowsBefore: number }>();
  for (let index = trees.length - 1, rowsBefore = 0; index >= 0; index--)
    places.set(trees[index], { index, rowsBefore: (rowsBefore += trees[index].u32.length / 4) });

  const write = (top: Words, at: number, entry: Entry) => {
    const { piece, flags } = entry;
    const [tree, capTree] = [0, 1].map((which) => entry.trees?.[which] && places.get(entry.trees[which]));
    writePlacement(top.f32, at, entry);
    top.u32[at + 4 * layout.PIECE_WEIGHTS + 3] = piece.primitive ?? 0;
    const part = request.firstPartOf(piece.object) + piece.leaf;
    top.u32.set([flags, piece.mask, piece.object, part], at + 4 * layout.PIECE_IDS);
    top.u32.set(
      [tree?.index ?? 0, capTree?.index ?? 0, tree?.rowsBefore ?? 0, capTree?.rowsBefore ?? 0],
      at + 4 * layout.PIECE_TREES,
    );
  };
  const boxes = new Float32Array(6 * entries.length);
  entries.forEach((entry, index) => boxes.set(boxOfEntry(entry, request.renderSpace), 6 * index));
  const leaves = new Map<number, Entry[]>();
  const headerRows = 1 + PIECE_ROWS * planes.length;
  const top = yield* buildTree({
    boxes,
    leafSize: 1,
    headerRows,
    nodeRows: request.withCaps ? layout.MOMENT_NODE_ROWS : layout.NODE_ROWS,
    leafRows: (count) => PIECE_ROWS * count,
    writeLeaf(tree, first, items) {
      const leaf = Array.from(items, (item) => entries[item]);
      leaf.forEach((entry, index) => write(tree, first + 4 * PIECE_ROWS * index, entry));
      leaves.set(first, leaf);
    },
  });
  const root = headerRows << LINK_SHIFT;
  top.u32[layout.HEADER_PLANES] = planes.length;
  top.u32[layout.HEADER_ROOT] = root;
  planes.forEach((entry, index) => write(top, 4 + 4 * PIECE_ROWS * index, entry));

  const addMasks = (link: number): number => {
    const first = wordOfLink(link);
    if (link & LINK_COUNT) return leaves.get(first)?.reduce((masks, { piece }) => masks | piece.mask, 0) ?? 0;
    let masks = 0;
    for (let at = first; at < first + 4 && top.u32[at + 4 * NODE_LINKS] !== 0; at++)
      masks |= top.u32[at + 4 * NODE_MASKS] = addMasks(top.u32[at + 4 * NODE_LINKS]);
    return masks;
  };
  addMasks(root);
  if (entries.some(({ moments }) => moments))
    yield* addMoments(top, root, (first) => leaves.get(first)?.flatMap(({ moments }) => moments ?? []) ?? []);
  return { trees, top };
}

function writePlacement(f32: Float32Array, at: number, { placement, profile }: Entry): void {
  const { lengths, least, most, isEven } = stretchOf(placement);
  const size = Math.max(...lengths);
  const inverse = normalMap(placement);
  f32.set([...placement.origin, size], at + 4 * layout.PIECE_ORIGIN);
  for (const [row, axis] of (['x', 'y', 'z'] as const).entries()) {
    f32.set(inverse[axis], at + 4 * (layout.PIECE_INVERSE + row));
    f32.set(scale(placement[axis], 1 / size), at + 4 * (layout.PIECE_LINEAR + row));
    f32[at + 4 * layout.PIECE_WEIGHTS + row] = isEven ? 1 : (least[row] / size) ** 2;
  }
  const metric = [Math.abs(determinant(placement)) / size ** 3, most / Math.min(...least)];
  f32.set(profile ?? metric, at + 4 * layout.PIECE_PROFILE);
}
