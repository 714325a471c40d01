// Meshes that stand in for the shapes whose distances have no closed form. Each comes with a bound on its error.
import { CellwalkError, problemError } from '../../core/errors.js';
import { formatFigure } from '../../core/format.js';
import { sidesOf } from '../../core/math/box.js';
import { length } from '../../core/math/vec3.js';
import { onDemand } from '../../core/on-demand.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { formatPath } from '../../core/validation.js';
import type { Body } from '../compound/body.js';
import { cubeMesh } from '../tessellation/cube.js';
import { lathe } from '../tessellation/lathe.js';
import type { CompoundMesher } from './compound-mesh.js';
import type { Piece } from './pieces.js';
import { checkStandInSize, polylinesOf, sagittaOf, sidesFor, trianglesFor, type Profile } from './profile.js';
import { SharedMesh } from './shared-mesh.js';
import { stretchOf } from './stretch.js';

/** The default tolerance, as a fraction of a shape's size. */
const DEFAULT_TOLERANCE = 1e-4;
/** The meshes are in f32, which cannot keep a smaller fraction. */
const MIN_TOLERANCE = 2.5e-6;

const loadMesher = onDemand(async () => (await import('./compound-mesh.js')).openMesher());

/** A mesh in the local space of a piece. An empty solid has none. */
export interface StandIn {
  mesh: SharedMesh | undefined;
  /** How far the mesh may lie from the true surface, in world space. */
  tolerance: number;
}

export class StandIns {
  private cube?: SharedMesh;
  private readonly revolved = new Map<string, SharedMesh>();
  /** The errors are in local space. */
  private readonly compounds = new WeakMap<Body, Map<number | undefined, StandIn>>();
  private mesher: CompoundMesher | { error: unknown } | undefined;

  /** Loads the code that compounds need. A failure is reported when a compound is to be meshed. */
  async loadMesher(): Promise<void> {
    this.mesher = await loadMesher().catch((error: unknown) => ({ error }));
  }

  /** Returns the piece's own mesh, or one within `tolerance` of it. A plane has none. */
  *meshOf(piece: Piece, tolerance: number | undefined): Coroutine<StandIn> {
    const { form, placement, object } = piece;
    if (form.type === 'mesh') return { mesh: form.mesh, tolerance: 0 };
    if (form.type === 'box') return { mesh: (this.cube ??= new SharedMesh(cubeMesh())), tolerance: 0 };
    if (form.type === 'plane') return { mesh: undefined, tolerance: 0 };
    if (form.type === 'endless') throw endlessError(piece);
    const { most, lengths } = stretchOf(placement);
    // The error of a revolved line lies across its axis, so the length of a pipe does not matter.
    const isLine = form.type === 'revolved' && form.profile.type === 'line';
    const stretch = isLine ? (most * Math.max(lengths[0], lengths[1])) / Math.max(...lengths) : most;
    const wanted = tolerance === undefined ? undefined : tolerance / stretch;
    const least = MIN_TOLERANCE * (form.type === 'revolved' ? 1 : length(sidesOf(form.body.extent)));
    const tooFine = (reached: number) =>
      new CellwalkError(
        'limit-exceeded',
        `its surface cannot be approximated more closely than ${formatFigure(reached * stretch)}; raise the tolerance`,
      );
    try {
      if (wanted !== undefined && wanted < least) throw tooFine(least);
      const found =
        form.type === 'revolved'
          ? this.revolve(form.profile, wanted)
          : yield* progressRange(0, 0, this.meshCompound(form.body, wanted));
      if (found.tolerance > (wanted ?? Infinity) * (1 + 1e-5)) throw tooFine(found.tolerance);
      return { mesh: found.mesh, tolerance: found.tolerance * stretch };
    } catch (error) {
      if (!(error instanceof CellwalkError)) throw error;
      throw problemError([{ path: formatPath(['objects', object]), message: error.message }], error.code);
    }
  }

  private revolve(profile: Profile, tolerance = 2 * Math.SQRT2 * DEFAULT_TOLERANCE): StandIn {
    const sides = sidesFor(profile, tolerance);
    checkStandInSize(trianglesFor(profile, sides));
    const key = JSON.stringify([profile, sides]);
    const mesh = this.revolved.get(key) ?? new SharedMesh(lathe(polylinesOf(profile, sides), sides));
    this.revolved.set(key, mesh);
    return { mesh, tolerance: sagittaOf(profile, sides) };
  }

  private *meshCompound(body: Body, wanted: number | undefined): Coroutine<StandIn> {
    const meshes = this.compounds.get(body) ?? new Map<number | undefined, StandIn>();
    this.compounds.set(body, meshes);
    // Instances of about the same size share a mesh.
    const rounded = wanted && 2 ** (Math.floor(4 * Math.log2(wanted)) / 4);
    const known = meshes.get(rounded);
    if (known) return known;
    const { mesher } = this;
    if (!mesher) throw new TypeError('A compound was meshed before the code for that was loaded.');
    if ('error' in mesher) throw mesher.error;
    const tolerance = rounded ?? DEFAULT_TOLERANCE * length(sidesOf(body.extent));
    const { arrays, error } = yield* mesher(body, tolerance, wanted !== undefined);
    const made = { mesh: arrays.indices.length > 0 ? new SharedMesh(arrays) : undefined, tolerance: error };
    meshes.set(rounded, made);
    return made;
  }
}

export const endlessError = ({ object }: Piece): CellwalkError =>
  problemError([
    {
      path: formatPath(['objects', object]),
      message:
        'this query needs bounds on a quadric or a csg object; give it some, hide it, or leave it out with a mask',
    },
  ]);
