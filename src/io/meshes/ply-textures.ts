// Finds the uvs that a PLY file stores with its faces, and the texture of each face.
import { quote } from '../../core/format.js';
import type { Repairs } from '../repairs.js';
import type { Column } from './ply-data.js';
import { ABSENT, type Attribute, type Polygons } from './polygons.js';
import type { Faces } from './unsound.js';

/** Reads the list "texcoord", which holds two numbers per corner. It is empty for a face that has no texture. */
export function cornerUvsOf(
  list: Column,
  { corners, faceSizes }: Faces,
  repairs: Repairs,
): Attribute | undefined {
  const { sizes } = list;
  if (sizes?.length !== faceSizes.length) return undefined;
  const [values, indices] = [
    new Float64Array(2 * corners.length),
    new Int32Array(corners.length).fill(ABSENT),
  ];
  for (
    let face = 0, corner = 0, at = 0;
    face < sizes.length;
    at += sizes[face], corner += faceSizes[face++]
  ) {
    const size = faceSizes[face];
    if (sizes[face] === 2 * size) {
      for (let part = 0; part < 2 * size; part++) values[2 * corner + part] = list.values[at + part];
      for (let own = corner; own < corner + size; own++) indices[own] = own;
    } else if (sizes[face] > 0 && size >= 3) {
      const fault = `face ${face}: expected ${2 * size} numbers in "texcoord", found ${sizes[face]}`;
      repairs.note('such a face has no uvs', () => fault);
    }
  }
  return indices.some((index) => index !== ABSENT) ? { values, indices } : undefined;
}

/**
 * Makes one material of each texture in `paths`. The property "texnumber" chooses a face's texture, and a face without
 * uvs has none. If one texture covers all faces, its material has no name.
 */
export function texturesOf(
  paths: string[],
  faces: Column[],
  { faceSizes, uvs }: Pick<Polygons, 'faceSizes' | 'uvs'>,
  repairs: Repairs,
): Pick<Polygons, 'textures' | 'facesByMaterial'> {
  if (paths.length === 0) return {};
  if (!uvs) {
    repairs.note(
      'the texture is left out',
      () => `the file has no uvs for the TextureFile ${quote(paths[0])}`,
    );
    return {};
  }
  const numbers = faces.find(({ name, sizes }) => name === 'texnumber' && !sizes)?.values;
  if (!numbers && paths.length > 1)
    repairs.note(
      'all of them get the first texture',
      () => `the faces have no "texnumber" to choose a TextureFile such as ${quote(paths[1])}`,
    );
  const facesByMaterial = new Map<string | undefined, number[]>();
  for (let face = 0, corner = 0; face < faceSizes.length; corner += faceSizes[face++]) {
    if (faceSizes[face] < 3) continue;
    // MeshLab gives the number -1 to a face that has no texture.
    const number = uvs.indices?.[corner] === ABSENT ? -1 : (numbers?.[face] ?? 0);
    const path = Object.hasOwn(paths, number) ? paths[number] : undefined;
    if (path === undefined && number !== -1)
      repairs.note(
        'such a face has no texture',
        () => `face ${face}: no TextureFile has the texnumber ${number}`,
      );
    if (!facesByMaterial.get(path)?.push(face)) facesByMaterial.set(path, [face]);
  }
  const used = [...facesByMaterial.keys()].filter((path) => path !== undefined);
  return facesByMaterial.size === 1 && used.length === 1
    ? { textures: new Map([['', used[0]]]), facesByMaterial: new Map([['', []]]) }
    : { textures: new Map(used.map((path) => [path, path])), facesByMaterial };
}
