/// <reference types="@webgpu/types" preserve="true" />
// The public API. docs/api/reference.md lists these names in the same order, under the headings that are given here.

// # Functions
export { createTracer } from './tracer/create-tracer.js';
export { loadScene } from './io/load-scene.js';
export { toPixels } from './film/display.js';
export { packRays } from './tracer/rays/pack-rays.js';
export { cameraRays, cameraRay } from './tracer/rays/camera-rays.js';
export { cameraOf } from './tracer/rays/camera-of.js';
export { compare, compareSizes, formatReports } from './tracer/compare/entry.js';

// # Tracers
export type { Tracer } from './tracer/types/tracer.js';
export type { CpuTracer, CpuOptions, RaycastHit, VectorLike } from './tracer/types/cpu-tracer.js';
export type { ScenePart } from './scene/parts.js';
export type { TracerOptions, BackendOptions } from './tracer/types/options.js';
export type { TaskOptions, Progress } from './core/task.js';
export type { TracerStats } from './tracer/stats.js';
export type { AdapterInfo } from './gpu/context.js';
export type { Change } from './tracer/types/change.js';
export type { UpdateReport } from './tracer/update/update.js';
export type { GpuScene, GpuSceneOptions, BufferQuery } from './gpu/interop.js';

// # Ray queries
export type { Rays } from './geometry/rays.js';
export type { Vectors } from './tracer/rays/pack-rays.js';
export type { RayOptions } from './tracer/rays/options.js';
export type { ImageSize } from './tracer/rays/camera-rays.js';
export type {
  MaskOptions,
  QueryOptions,
  IntersectOptions,
  FieldOptions,
  RaycastOptions,
} from './tracer/types/options.js';
export type { Hits, HitField, ChosenHits, Blocked, Measurements, Timing } from './geometry/hits.js';
export type { WalkCounters } from './geometry/counters.js';

// # Geometric queries
export type {
  GeometricOptions,
  Approximation,
  ObjectKey,
  PartKey,
  ArrayOf,
  AllHitsOptions,
  AllHits,
  ChosenAllHits,
  ClosestOptions,
  ClosestPoints,
  Contacts,
  ContainsOptions,
  DistanceFieldOptions,
  DistanceField,
  SweepOptions,
  SweepHits,
  VisibilityOptions,
  ThicknessOptions,
  DistanceOptions,
  Gap,
  ClashOptions,
  Clash,
  ImpactOptions,
  Impact,
  Measures,
  SectionOptions,
  Section,
  SectionLoop,
} from './tracer/types/geometric.js';
export type { SingleOptions, Contact, ClosestPoint, SweepHit } from './tracer/types/cpu-tracer.js';

// # Rendering
export type { RenderOptions } from './tracer/types/render-options.js';
export type { RenderDescription, Integrator, DisplayOptions } from './scene/types/render.js';
export type { RenderedImage, CameraImage, Layer, IdLayer } from './film/settings.js';
export type { RenderCounters } from './geometry/counters.js';

// # Drawing on a canvas
export type { CanvasView, ViewOptions, ViewFrame, ViewRay } from './tracer/types/view.js';

// # Scenes
export type { SceneSource } from './io/load-scene.js';
export type { SceneBytes, NamedBytes } from './io/bytes.js';
export type { SceneDescription, Stage } from './scene/types/scene.js';
export type { Input } from './scene/types/input.js';
export type { CameraDescription } from './scene/types/camera.js';
export type { Transform } from './scene/types/transform.js';
export type { Vec3 } from './core/math/vec3.js';
export type { Color, NumberList, BoundsDescription } from './scene/types/values.js';

// # Objects
export type { ObjectDescription } from './scene/types/objects.js';
export type { ObjectFields } from './scene/types/object-fields.js';
export type {
  SphereDescription,
  BoxDescription,
  CylinderDescription,
  ConeDescription,
  DiskDescription,
  PlaneDescription,
  QuadricDescription,
  TorusDescription,
  TriangleDescription,
  PolygonDescription,
  MeshDescription,
  PartEdit,
  MaterialEdits,
} from './scene/types/shapes.js';
export type { PointsDescription, LinesDescription } from './scene/types/points-and-lines.js';
export type {
  ImplicitDescription,
  BlobDescription,
  BlobPointDescription,
  MarchingCubesFields,
} from './scene/types/implicit-shapes.js';
export type {
  PatchDescription,
  NurbsDescription,
  CurveDescription,
  CubicBasis,
  SubdivisionDescription,
  CreaseChainDescription,
} from './scene/types/tessellated-shapes.js';
export type {
  GroupDescription,
  CsgDescription,
  InstanceDescription,
  GeneratorDescription,
  GeneratorName,
} from './scene/types/objects.js';

// # Materials
export type {
  MaterialDescription,
  MaterialFields,
  EmissionFields,
  AbsorptionFields,
  DiffuseMaterialDescription,
  PhongMaterialDescription,
  MetalMaterialDescription,
  GlassMaterialDescription,
  EmissiveMaterialDescription,
  UnlitMaterialDescription,
  PbrMaterialDescription,
} from './scene/types/materials.js';

// # Textures
export type {
  TextureDescription,
  ImageTextureDescription,
  CheckerTextureDescription,
  NoiseTextureDescription,
  UvTransformFields,
  WrapMode,
} from './scene/types/textures.js';

// # Lights
export type {
  LightDescription,
  LightFields,
  PointLightDescription,
  SpotLightDescription,
  DirectionalLightDescription,
  AmbientLightDescription,
  EnvironmentLightDescription,
} from './scene/types/lights.js';

// # Loaded scenes
export type {
  Scene,
  SceneData,
  Camera,
  SceneObject,
  Material,
  Texture,
  Light,
  Validated,
} from './scene/types/validated.js';

// # Acceleration structures
export type {
  AcceleratorName,
  BuildOptions,
  GridBuildOptions,
  OctreeBuildOptions,
  KdTreeBuildOptions,
  Bvh4BuildOptions,
  BvhBuildOptions,
} from './geometry/accel/build-options.js';
export type { CellList } from './cpu/inspect/cells.js';
export type { WalkStep, PrimitiveTest } from './cpu/inspect/walk.js';
export type { Bounds } from './core/math/box.js';

// # Comparisons
export type { CompareOptions, SizesOptions, Candidate, WithLabels } from './tracer/types/compare-options.js';
export type { Report, ReportEntry, ReportImage, RayFigures, RayKind } from './tracer/compare/report.js';

// # Errors
export { CellwalkError } from './core/errors.js';
export type { ErrorCode, Problem } from './core/errors.js';
