// Encodes points or meshes with one value per vertex as a binary PLY file.
import type { ColorScale } from '../film/color-scale.js';

/** A mesh in world space, or a point cloud if it has no triangles. */
export interface ValuedMesh {
  name: string;
  positions: Float64Array;
  /** Three vertices per triangle, anticlockwise when seen from outside. */
  indices: Uint32Array;
  values: Float64Array;
}

const [VERTEX_BYTES, FACE_BYTES] = [35, 13];

/** The meshes follow one another. Each vertex has a colour, and its value as the property `property`. */
export function encodeColoredPly(meshes: ValuedMesh[], property: string, scale: ColorScale): Uint8Array {
  const vertices = meshes.reduce((sum, { values }) => sum + values.length, 0);
  const faces = meshes.reduce((sum, { indices }) => sum + indices.length / 3, 0);
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `comment The colours show ${property} from ${scale.min} to ${scale.max} on the scale ${scale.ramp}.`,
    `element vertex ${vertices}`,
    ...['x', 'y', 'z'].map((axis) => `property double ${axis}`),
    ...['red', 'green', 'blue'].map((channel) => `property uchar ${channel}`),
    `property double ${property}`,
    ...(faces > 0 ? [`element face ${faces}`, 'property list uchar int vertex_indices'] : []),
    'end_header\n',
  ].join('\n');
  const bytes = Buffer.alloc(header.length + VERTEX_BYTES * vertices + FACE_BYTES * faces);
  let at = bytes.write(header);
  for (const { positions, values } of meshes)
    values.forEach((value, vertex) => {
      for (let axis = 0; axis < 3; axis++) at = bytes.writeDoubleLE(positions[3 * vertex + axis], at);
      for (const channel of scale.colorOf(value)) bytes[at++] = channel;
      at = bytes.writeDoubleLE(value, at);
    });
  let first = 0;
  for (const { indices, values } of meshes) {
    indices.forEach((vertex, corner) => {
      if (corner % 3 === 0) bytes[at++] = 3;
      at = bytes.writeInt32LE(first + vertex, at);
    });
    first += values.length;
  }
  return bytes;
}
