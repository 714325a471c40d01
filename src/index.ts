/// <reference types="@webgpu/types" preserve="true" />
export { CellwalkError } from './core/errors.js';
export { loadScene } from './import/load-scene.js';
export { toPixels } from './shading/display.js';
export { createTracer } from './tracer/create-tracer.js';

export type { AcceleratorName, BuildOptions } from './accel/registry.js';
export type { ErrorCode, Problem } from './core/errors.js';
export type { Progress, TaskOptions } from './core/task.js';
export type { Blocked, Hits, WalkCounters } from './cpu/hits.js';
export type { AdapterInfo } from './gpu/context.js';
export type { BufferQuery, GpuScene } from './gpu/interop.js';
export type { SceneSource } from './import/load-scene.js';
export type { CameraDescription, Integrator } from './scene/appearance-schema.js';
export type { ObjectDescription } from './scene/object-schema.js';
export type { Scene, SceneDescription } from './scene/schema.js';
export type { RenderCounters, RenderedImage } from './shading/settings.js';
export type { Change } from './tracer/changes.js';
export type { UpdateReport } from './tracer/compiled.js';
export type { IntersectOptions, QueryOptions, TracerOptions } from './tracer/options.js';
export type { RenderOptions } from './tracer/render-settings.js';
export type { TracerStats } from './tracer/stats.js';
export type { Tracer } from './tracer/tracer.js';
