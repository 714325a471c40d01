import type { TaskOptions } from '../../core/task.js';
import type { CellList } from '../../cpu/inspect/cells.js';
import type { WalkStep } from '../../cpu/inspect/walk.js';
import type { CameraImage } from '../../film/settings.js';
import type { Blocked, ChosenHits, HitField, Hits } from '../../geometry/hits.js';
import type { Rays } from '../../geometry/rays.js';
import type { GpuScene, GpuSceneOptions } from '../../gpu/interop.js';
import type { ScenePart } from '../../scene/parts.js';
import type { Input } from '../../scene/types/input.js';
import type { TracerStats } from '../stats.js';
import type { UpdateReport } from '../update/update.js';
import type { Change } from './change.js';
import type { CpuOptions, CpuTracer } from './cpu-tracer.js';
import type {
  AllHitsOptions,
  ArrayOf,
  ChosenAllHits,
  Clash,
  ClashOptions,
  ClosestOptions,
  ClosestPoints,
  ContainsOptions,
  DistanceField,
  DistanceFieldOptions,
  DistanceOptions,
  Gap,
  GeometricOptions,
  Impact,
  ImpactOptions,
  Measures,
  ObjectKey,
  PartKey,
  Section,
  SectionOptions,
  SweepHits,
  SweepOptions,
  ThicknessOptions,
  VisibilityOptions,
} from './geometric.js';
import type { FieldOptions, IntersectOptions, QueryOptions } from './options.js';
import type { RenderOptions } from './render-options.js';
import type { CanvasView, ViewOptions } from './view.js';

/**
 * A scene that is ready for tracing. Calls may overlap, and take effect in the order in which they were made. Do not
 * change an array that was passed to a call until that call has finished.
 */
export interface Tracer {
  /** What the tracer was built with, and the size of its scene and acceleration structures. */
  readonly stats: TracerStats;
  /** Each leaf of the scene's objects, groups, instances and model files. A hit's `part` is an index in this list. */
  readonly parts: readonly ScenePart[];
  /** Finds the nearest hit of each ray, and returns `t` and the chosen `fields`. */
  intersect<Field extends HitField>(
    rays: Float32Array,
    options: FieldOptions<Field>,
  ): Promise<ChosenHits<Field, Float32Array>>;
  /** The same call, for a Float64Array. */
  intersect<Field extends HitField>(
    rays: Float64Array,
    options: FieldOptions<Field>,
  ): Promise<ChosenHits<Field, Float64Array>>;
  /** The same call, for rays of either type. */
  intersect<Field extends HitField>(rays: Rays, options: FieldOptions<Field>): Promise<ChosenHits<Field>>;
  /** Finds the nearest hit of each ray. A ray is eight numbers: `ox oy oz tMin dx dy dz tMax`. */
  intersect(rays: Float32Array, options?: IntersectOptions): Promise<Hits<Float32Array>>;
  /** With a Float64Array, which suits map coordinates, `t` is a Float64Array too. */
  intersect(rays: Float64Array, options?: IntersectOptions): Promise<Hits<Float64Array>>;
  /** The same call, for rays of either type. */
  intersect(rays: Rays, options?: IntersectOptions): Promise<Hits>;
  /** Returns 1 for each ray that hits anything, and 0 for the others. It is faster than `intersect`. */
  occluded(rays: Rays, options?: QueryOptions): Promise<Blocked>;
  /**
   * Returns 1 for each point that is inside a solid or a closed mesh, and 0 for the others. A point is three numbers.
   */
  contains(points: Float32Array | Float64Array, options?: ContainsOptions): Promise<Uint8Array>;
  /** Finds every surface that each ray crosses. A crossing through an edge or a vertex counts exactly once. */
  intersectAll<Type extends Rays, Field extends HitField = 'object' | 'primitive' | 'normal' | 'uv'>(
    rays: Type,
    options?: AllHitsOptions<Field>,
  ): Promise<ChosenAllHits<Field, ArrayOf<Type>>>;
  /** Finds the nearest point of any surface, for each point. */
  closest<Type extends Rays>(points: Type, options?: ClosestOptions): Promise<ClosestPoints<ArrayOf<Type>>>;
  /** Returns the generalised winding number at each point: 1 inside, 0 outside, and in between near holes. */
  windingNumber(points: Float32Array | Float64Array, options?: GeometricOptions): Promise<Float32Array>;
  /** Fills a grid with signed distances. */
  distanceField(options: Input<DistanceFieldOptions>): Promise<DistanceField>;
  /** Finds where a ball whose centre follows each ray first touches a surface. */
  sweep<Type extends Rays>(rays: Type, options: SweepOptions): Promise<SweepHits<ArrayOf<Type>>>;
  /** Returns how free each point's view is: its ambient occlusion, its view of the sky, or its hours of sun. */
  visibility(points: Float32Array | Float64Array, options?: Input<VisibilityOptions>): Promise<Float32Array>;
  /** Returns the thickness of the wall under each point, measured against its outward normal, or Infinity if it has no far side. */
  thickness<Type extends Rays>(
    points: Type,
    normals: ArrayLike<number>,
    options?: ThicknessOptions,
  ): Promise<ArrayOf<Type>>;
  /** Finds the least distance between two objects or parts. */
  distance(a: PartKey, b: PartKey, options?: DistanceOptions): Promise<Gap>;
  /** Finds all pairs of objects that touch, cross, hold one another, or come within a clearance. */
  clashes(options?: ClashOptions): Promise<Clash[]>;
  /** Finds when an object first touches another as it moves and turns, or null if it does not. The scene stays as it is. */
  timeOfImpact(object: ObjectKey, options: Input<ImpactOptions>): Promise<Impact | null>;
  /** Returns the area, volume, centroid and inertia of an object or a part or, without one, of the whole scene. */
  measure(object?: PartKey, options?: GeometricOptions): Promise<Measures>;
  /** Cuts the scene with a plane. The options may stand beside `point` and `normal`, or follow them. */
  section(plane: Input<SectionOptions>, options?: GeometricOptions): Promise<Section>;
  /**
   * Renders an image in linear colours, which `toPixels` converts for display. It shows the scene as it is at the time
   * of the call. Later queries and updates do not wait for it.
   */
  render(options?: Input<RenderOptions>): Promise<CameraImage>;
  /** Draws the scene on a canvas, and keeps refining the picture as the camera, the canvas or the scene changes. */
  attach(canvas: HTMLCanvasElement | OffscreenCanvas, options?: Input<ViewOptions>): Promise<CanvasView>;
  /**
   * Adds, removes, hides, moves or deforms objects, or changes materials and lights. If the update fails, the tracer stays
   * as it was.
   */
  update(changes: readonly Input<Change>[], options?: TaskOptions): Promise<UpdateReport>;
  /** Returns single queries that answer at once, on the calling thread, with either back end. They follow later updates. */
  cpu(options?: CpuOptions): Promise<CpuTracer>;
  /** Returns the scene on its GPU device, for use in the caller's own WebGPU code. */
  gpu(options?: GpuSceneOptions): Promise<GpuScene>;
  /**
   * Returns the boxes of the acceleration structure's cells at one depth, for drawing. It lists at most `limit` boxes
   * (100,000 by default).
   */
  cells(depth: number, limit?: number): CellList;
  /** Returns the cells that one ray goes through, in order, with the primitives that were tested in each. */
  walk(ray: Rays, options?: Pick<QueryOptions, 'mask' | 'side'>): Promise<WalkStep[]>;
  /**
   * Rejects with `invalid-structure` unless every acceleration structure is well formed and lists each primitive in
   * every cell that it touches.
   */
  validate(options?: TaskOptions): Promise<void>;
  /** Frees the GPU memory and the workers. Calls that are still running reject. */
  dispose(): void;
}
