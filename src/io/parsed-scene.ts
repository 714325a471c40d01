import type { Affine } from '../core/math/affine.js';
import type { Coroutine, Task } from '../core/task.js';
import type { Path } from '../core/validation.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData, SceneDescription } from '../scene/schema.js';
import type { MeshDescription } from '../scene/types/shapes.js';
import type { Locator } from '../scene/validate-scene.js';
import type { Pixels } from './images/pixels.js';
import type { Resource } from './resource.js';

/** A scene as a parser returns it, before validation. */
export interface ParsedScene {
  description: unknown;
  /** Maps a path within the description to a position in the file, for messages. */
  locate: Locator;
  warnings: string[];
  /** Resolves a `url` in the description. By default a `url` is relative to the scene's file. */
  resolve?: (url: string) => Resource;
  /** Is called with the scene once it is valid. */
  afterValidation?: (scene: SceneData) => void;
  cache?: FileCache;
}

/** Keeps the files that a scene refers to, so that loading it again after an edit parses and decodes none of them. */
export interface FileCache {
  images: Map<Resource['identity'], Promise<Pixels>>;
  model(file: Resource, options: ModelOptions, task: Task): Promise<LoadedModel>;
  /** Is called for each mesh with a `url`, which becomes a group of the model's `objects` unless that would hold just one. */
  onModel(model: PlacedModel): void;
}

/** A mesh with a `url`, as it was loaded. */
export interface PlacedModel extends ModelParts {
  /** The mesh's place in the scene. */
  path: Path;
  url: string;
  pose: ModelPose;
  edits: NonNullable<MeshDescription['parts']>;
  contents?: ModelContents;
}

/** A valid model with its images. Several scenes may share it, so nothing may change it. */
export interface LoadedModel {
  scene: SceneData;
  parsed: ParsedModel;
}

/** A model as a tree of parts, each of which holds any number of objects. */
export interface ModelParts {
  /** Each part comes after its parent. `key` is what a mesh's `parts` calls it. */
  parts: { key: string; parent?: number }[];
  objects: SceneObject[];
  partOfObject: number[];
  /** What a mesh's `materials` calls each material, by its key in the scene. */
  materialNames: Map<string, string>;
}

/** The nodes of a glTF scene, each after its parent. `index` is a node's number in the file; the others count in `nodes`. */
export interface NodeTree {
  nodes: { name: string; index: number; parent?: number }[];
  nodeOfObject: number[];
}

/** A model file, parsed as a scene. The names of its materials and definitions start with the file's name. */
export interface ParsedModel extends ParsedScene {
  description: SceneDescription;
  contents?: ModelContents;
  tree?: NodeTree;
  /** If a glTF file was read with `staysOpen`, this describes it at a time of its animation, and lists its vertices. */
  poseAt?: (
    time: number,
  ) => Coroutine<{ description: SceneDescription; geometry: PlacedPoints[]; tree: NodeTree }>;
}

/** The vertices of a primitive, and where it stands. */
export interface PlacedPoints {
  positions: ArrayLike<number>;
  uses: { placement: Affine }[];
}

export interface AnimationSummary {
  /** It is empty if the animation has none. */
  name: string;
  /** The time of the last keyframe, in seconds. */
  duration: number;
}

/** What a glTF file offers for a pose to choose from. */
export interface ModelContents {
  animations: AnimationSummary[];
  variants: string[];
}

export type ModelPose = Pick<MeshDescription, 'up' | 'animation' | 'time' | 'variant'>;

/** What the command may ask of a model file that it opens as a scene. */
export interface ModelRequest extends Pick<ModelOptions, 'staysOpen'> {
  pose?: ModelPose;
  /** Is called unless the file turns out to be a scene. */
  onModel?: (model: ParsedModel) => void;
  cache?: FileCache;
}

export interface ModelOptions extends ModelPose {
  /** If false, no material file or texture is read. */
  withMaterials: boolean;
  /** The maximum angle, in degrees, between two faces whose generated normals are smoothed together. */
  creaseAngle?: number;
  /** Whether a glTF file stays in memory, to be posed again. */
  staysOpen?: boolean;
}
