import { CellwalkError, problemError, type ErrorCode } from '../core/errors.js';
import { Task } from '../core/task.js';
import type { SceneDescription } from '../scene/schema.js';
import type { Locator } from '../scene/validate-scene.js';
import type { Resource } from './resource.js';

/** A scene as a file gives it, not yet validated. */
export interface ParsedScene {
  description: unknown;
  locate: Locator;
  warnings: string[];
  /** Finds the files that it names, if they do not simply lie beside it. */
  resolve?: (url: string) => Resource;
}

/** A model's file as a scene. Its materials and definitions have names that start with the file's. */
export interface ParsedModel extends ParsedScene {
  description: SceneDescription;
}

export interface ModelOptions {
  /** Without them, no material file or texture is read. */
  withMaterials: boolean;
  creaseAngle?: number;
}

export function fileFault(file: string, message: string, code?: ErrorCode): CellwalkError {
  return problemError([{ file, message }], code);
}

/** The text of a failure that a load can go on without. Any other is thrown on. */
export function passableFault(error: unknown, task: Task): string {
  task.check();
  if (error instanceof CellwalkError) return error.message;
  throw error;
}
