// The single queries of `tracer.cpu()`. A call takes well under a microsecond, which a schema would double. So the
// arguments are checked by hand, and a schema runs only to word the error.
import * as z from 'zod/mini';
import { HitIdentity } from '../compile/hit-identity.js';
import { CellwalkError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { describeValue, isRecord, maskField, parseOptions, strictObject } from '../core/validation.js';
import containsQuery from '../cpu/queries/contains.js';
import { SceneTraverser } from '../cpu/scene-traverser.js';
import { Surface, surfaceOf } from '../cpu/surface.js';
import { rayFilterFields } from '../geometry/query.js';
import { ALL_BITS, rayFilterOf, type RayFilter } from '../geometry/ray-filter.js';
import { loadRay, RAY_WORDS } from '../geometry/rays.js';
import type { Compiled } from './compiled.js';
import type { SingleGeometry } from './geometric/single-queries.js';
import type { CpuTracer, RaycastHit, VectorLike } from './types/cpu-tracer.js';
import type { RaycastOptions } from './types/options.js';

const limit = z.optional(z.custom<number>((value) => typeof value === 'number', 'expected a number'));
const rayOptionsSchema = strictObject({ tMin: limit, tMax: limit, ...rayFilterFields });
const pointOptionsSchema = strictObject({ rule: z.optional(z.enum(['parity', 'winding'])), mask: maskField });
const cpuOptionsSchema = strictObject({ geometric: z._default(z.boolean(), true) });

const loadGeometry = onDemand(() => import('./geometric/single-queries.js'));
const openGeometry = async (compiled: Compiled) => (await loadGeometry()).SingleGeometry.open(compiled);

/** One version of the scene. */
interface Version {
  traverser: SceneTraverser;
  compiled: Compiled;
  /** It is made at the first hit, when the update that brought this version can no longer fail. */
  identity?: HitIdentity;
  geometry?: SingleGeometry;
}

const versionOf = async (compiled: Compiled): Promise<Version> => ({
  traverser: await SceneTraverser.open(compiled.world),
  compiled,
});

export class SingleQueries {
  /** These are bound, so a caller may take them out of the object. */
  private readonly methods: CpuTracer = {
    raycast: (origin, direction, options) => this.raycast(origin, direction, options),
    occluded: (origin, direction, options) => this.trace(true, origin, direction, options, 'occluded'),
    contains: (point, options) => this.contains(point, options),
    closest: (point, options) => this.geometryAt(point, 'closest', 'point').closest(this.input, options),
    windingNumber: (point, options) =>
      this.geometryAt(point, 'windingNumber', 'point').windingNumber(this.input, options),
    sweep: (origin, direction, options) => {
      const geometry = this.geometryAt(origin, 'sweep', 'origin');
      if (!readVector(direction, this.input, 4)) refuseVector(direction, 'sweep', 'direction');
      return geometry.sweep(this.input, options);
    },
  };
  private readonly input = new Float64Array(RAY_WORDS);
  private readonly filter: { mask: number; side: RayFilter['side'] } = { mask: -1, side: 'both' };
  private readonly surface = new Surface(true);

  private constructor(private version?: Version) {}

  static async open(compiled: Compiled): Promise<SingleQueries> {
    return new SingleQueries(await versionOf(compiled));
  }

  /** Loads what the options ask for. No update may run meanwhile. */
  async methodsFor(options: unknown): Promise<CpuTracer> {
    const version = this.current;
    if (parseOptions(cpuOptionsSchema, options, 'cpu').geometric)
      version.geometry ??= await openGeometry(version.compiled);
    return this.methods;
  }

  /** Gets ready for the scene of an update. The function that it returns moves the queries to that scene. */
  async prepare(compiled: Compiled): Promise<() => void> {
    const version = await versionOf(compiled);
    if (this.version?.geometry) version.geometry = await openGeometry(compiled);
    return () => void (this.version &&= version);
  }

  dispose(): void {
    this.version = undefined;
  }

  private get current(): Version {
    if (!this.version) throw new CellwalkError('disposed', 'The tracer has been disposed of.');
    return this.version;
  }

  private raycast(origin: VectorLike, direction: VectorLike, options?: RaycastOptions): RaycastHit | null {
    if (!this.trace(false, origin, direction, options, 'raycast')) return null;
    const version = this.current;
    const { ray, world } = version.traverser;
    const { point, object, primitive } = surfaceOf(world, ray, this.surface, true);
    const identity = (version.identity ??= new HitIdentity(version.compiled.scene, version.compiled.packed));
    const { part, isTriangle, vertices } = identity.find(ray.reference, ray.innerReference);
    const { origin: shift, scale } = world.tlas.renderSpace;
    const { position, normal } = point;
    const { local } = ray;
    return {
      t: ray.t * ray.tPerUnit,
      position: [position.x / scale + shift[0], position.y / scale + shift[1], position.z / scale + shift[2]],
      normal: [normal.x, normal.y, normal.z],
      object,
      part,
      primitive,
      barycentric: isTriangle ? [local[0], local[1], local[2]] : [0, 0, 0],
      vertices: [vertices[0], vertices[1], vertices[2]],
      uv: [point.u, point.v],
    };
  }

  private trace(
    anyHit: boolean,
    origin: unknown,
    direction: unknown,
    options: RaycastOptions | undefined,
    owner: string,
  ): boolean {
    const { input, filter } = this;
    const { traverser, compiled } = this.current;
    if (!readVector(origin, input, 0)) refuseVector(origin, owner, 'origin');
    if (!readVector(direction, input, 4)) refuseVector(direction, owner, 'direction');
    if (options !== undefined && !areRayOptions(options)) parseOptions(rayOptionsSchema, options, owner);
    input[3] = options?.tMin ?? 0;
    input[7] = options?.tMax ?? Infinity;
    filter.mask = (options?.mask ?? compiled.scene.queryMask ?? -1) | 0;
    filter.side = options?.side ?? 'both';
    const { ray, world } = traverser;
    return loadRay(input, 0, world.tlas.renderSpace, ray) && traverser.trace(anyHit, filter);
  }

  /** Reads the point into `input`. */
  private geometryAt(point: unknown, owner: string, name: string): SingleGeometry {
    const { geometry } = this.current;
    if (!readVector(point, this.input, 0)) refuseVector(point, owner, name);
    if (geometry) return geometry;
    throw new CellwalkError(
      'invalid-option',
      `${owner}: this needs tracer.cpu() without { geometric: false }`,
    );
  }

  private contains(point: unknown, options: unknown): boolean {
    if (isRecord(options) && options.rule === 'winding') {
      const others = Object.fromEntries(Object.entries(options).filter(([key]) => key !== 'rule'));
      return this.geometryAt(point, 'contains', 'point').windingNumber(this.input, others, 'contains') > 0.5;
    }
    const { traverser, compiled } = this.current;
    if (!readVector(point, this.input, 0)) refuseVector(point, 'contains', 'point');
    const given = options === undefined ? undefined : parseOptions(pointOptionsSchema, options, 'contains');
    const filter = rayFilterOf({ mask: given?.mask ?? compiled.scene.queryMask });
    const inside = new Uint8Array(1);
    containsQuery.cpu(traverser, this.input, { inside }, filter)(0);
    return inside[0] === 1;
  }
}

/** Returns false unless the value is three numbers. As in a batch, a NaN is allowed, and hits nothing. */
function readVector(value: unknown, out: Float64Array, at: number): boolean {
  if (!isRecord(value)) return false;
  const isList = value.length === 3;
  const x = isList ? value[0] : value.x;
  const y = isList ? value[1] : value.y;
  const z = isList ? value[2] : value.z;
  if (typeof x !== 'number' || typeof y !== 'number' || typeof z !== 'number') return false;
  out[at] = x;
  out[at + 1] = y;
  out[at + 2] = z;
  return true;
}

function refuseVector(value: unknown, owner: string, name: string): never {
  throw new CellwalkError(
    'invalid-option',
    `${owner}: ${name}: expected three numbers, as [x, y, z] or { x, y, z }, found ${describeValue(value)}`,
  );
}

/** Accepts no more than `rayOptionsSchema` does. */
function areRayOptions(options: unknown): boolean {
  if (!isRecord(options) || Array.isArray(options)) return false;
  for (const key in options)
    if (key !== 'tMin' && key !== 'tMax' && key !== 'mask' && key !== 'side') return false;
  const { tMin = 0, tMax = 0, mask = 0, side = 'both' } = options;
  return (
    typeof tMin === 'number' &&
    typeof tMax === 'number' &&
    typeof mask === 'number' &&
    Number.isInteger(mask) &&
    mask >= -(2 ** 31) &&
    mask <= ALL_BITS &&
    (side === 'both' || side === 'front' || side === 'back')
  );
}
