import type { Steps } from '../core/task.js';
import type { ObjectOfType } from '../scene/object-schema.js';
import type { Locator } from '../scene/validate-scene.js';

/** A scene as a file gives it, not yet validated. */
export interface ParsedScene {
  description: unknown;
  locate: Locator;
  warnings: string[];
}

export interface ParsedMesh {
  mesh: {
    positions: Float64Array;
    indices: Uint32Array;
    normals?: Float32Array;
    uvs?: Float32Array;
    faceIds?: Uint32Array;
  };
  /** The file's own vertices and polygons, to subdivide. */
  cage: () => Pick<ObjectOfType<'subdivision'>, 'positions' | 'faces' | 'uvs' | 'uvFaces'>;
  warnings: string[];
}

export type Parser<Result> = (text: string, file: string) => Steps<Result>;
