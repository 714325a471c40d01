import type { Affine } from '../core/math/affine.js';
import type { Coroutine } from '../core/task.js';
import type { SceneData, SceneDescription } from '../scene/schema.js';
import type { MeshDescription } from '../scene/types/shapes.js';
import type { Locator } from '../scene/validate-scene.js';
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
}

/** A model file, parsed as a scene. The names of its materials and definitions start with the file's name. */
export interface ParsedModel extends ParsedScene {
  description: SceneDescription;
  contents?: ModelContents;
  /** If a glTF file was read with `staysOpen`, this describes it at a time of its animation, and lists its vertices. */
  poseAt?: (time: number) => Coroutine<{ description: SceneDescription; geometry: PlacedPoints[] }>;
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
}

export interface ModelOptions extends ModelPose {
  /** If false, no material file or texture is read. */
  withMaterials: boolean;
  /** The maximum angle, in degrees, between two faces whose generated normals are smoothed together. */
  creaseAngle?: number;
  /** Whether a glTF file stays in memory, to be posed again. */
  staysOpen?: boolean;
}
