import type { SceneData, SceneDescription } from '../scene/schema.js';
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
}

export interface ModelOptions {
  /** If false, no material file or texture is read. */
  withMaterials: boolean;
  /** The maximum angle, in degrees, between two faces whose generated normals are smoothed together. */
  creaseAngle?: number;
}
