import { encode } from 'fast-png';
import { buildGltf } from './models.js';

const CELLS = 4;
const GRID = Array.from({ length: (CELLS + 1) ** 2 }, (_, at) => [
  (at % (CELLS + 1)) / CELLS,
  Math.floor(at / (CELLS + 1)) / CELLS,
]);
const INDICES = GRID.flatMap(([x, y], at) =>
  x < 1 && y < 1 ? [at, at + 1, at + CELLS + 2, at, at + CELLS + 2, at + CELLS + 1] : [],
);

/**
 * A model of two textured unit squares that face +z, side by side. Each of its animations takes two seconds.
 *
 * - "Bend" bends the first square, by a morph target.
 * - "Drop" lowers the second by 4 and raises it again.
 * - "Pop" hides the second for the first half.
 */
export const ANIMATED_FILES = {
  'flag.gltf': buildGltf((add) => {
    const square = {
      attributes: {
        POSITION: add(
          'VEC3',
          GRID.flatMap(([x, y]) => [x, y, 0]),
        ),
        NORMAL: add(
          'VEC3',
          GRID.flatMap(() => [0, 0, 1]),
        ),
        TEXCOORD_0: add('VEC2', GRID.flat()),
      },
      indices: add('SCALAR', INDICES, Uint8Array),
    };
    const bend = {
      POSITION: add(
        'VEC3',
        GRID.flatMap(([x]) => [0, x * x, x * x]),
      ),
    };
    const input = add('SCALAR', [0, 1, 2]);
    const animation = (name, node, path, output, interpolation) => ({
      name,
      channels: [{ sampler: 0, target: { node, path } }],
      samplers: [{ input, output, interpolation }],
    });
    const textured = (index) => ({
      pbrMetallicRoughness: { baseColorTexture: { index }, metallicFactor: 0 },
    });
    return {
      images: [{ uri: 'flag.png' }, { uri: 'second.png' }],
      textures: [{ source: 0 }, { source: 1 }],
      materials: [textured(0), textured(1)],
      meshes: [
        { primitives: [{ ...square, material: 0, targets: [bend] }] },
        { primitives: [{ ...square, material: 1 }] },
      ],
      nodes: [{ mesh: 0 }, { mesh: 1, translation: [-1.5, 0, 0] }],
      scenes: [{ nodes: [0, 1] }],
      animations: [
        animation('Bend', 0, 'weights', add('SCALAR', [0, 1, 0])),
        animation('Drop', 1, 'translation', add('VEC3', [-1.5, 0, 0, -1.5, -4, 0, -1.5, 0, 0])),
        animation('Pop', 1, 'scale', add('VEC3', [0, 0, 0, 1, 1, 1, 1, 1, 1]), 'STEP'),
      ],
    };
  }),
  'flag.png': encode({ width: 2, height: 1, channels: 3, data: Uint8Array.of(255, 0, 0, 0, 0, 255) }),
  'second.png': encode({ width: 1, height: 1, channels: 3, data: Uint8Array.of(0, 255, 0) }),
};
