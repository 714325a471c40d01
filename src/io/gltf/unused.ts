// Warns of what a file holds and cellwalk does not use, apart from materials and their textures. Names, `extras` and
// `asset` only describe the file, so they cause no warning.
import type { Primitive } from '@gltf-transform/core';
import { quote } from '../../core/format.js';
import { isRecord } from '../../core/validation.js';
import { typeOf } from './primitives.js';
import { influencesOf } from './skins.js';
import type { GltfSource } from './source.js';

/** The keys of a JSON object, or of each object in an array. `null` stands for a value that is not looked into. */
interface Keys {
  [key: string]: Keys | null;
}

const keys = (plain: string, nested: Keys = {}): Keys => ({
  ...Object.fromEntries(`name extras extensions ${plain}`.split(' ').map((key) => [key, null])),
  ...nested,
});

const SPECIFIED = keys(
  '$schema asset extensionsUsed extensionsRequired scene materials textures images samplers',
  {
    accessors: keys('bufferView byteOffset componentType normalized count type min max', {
      sparse: keys('count indices values'),
    }),
    animations: keys('', {
      channels: keys('sampler', { target: keys('node path') }),
      samplers: keys('input output interpolation'),
    }),
    buffers: keys('uri byteLength'),
    bufferViews: keys('buffer byteOffset byteLength byteStride target'),
    cameras: keys('type', {
      perspective: keys('aspectRatio yfov znear zfar'),
      orthographic: keys('xmag ymag znear zfar'),
    }),
    meshes: keys('weights', { primitives: keys('attributes indices material mode targets') }),
    nodes: keys('camera children skin matrix mesh rotation scale translation weights'),
    scenes: keys('nodes'),
    skins: keys('inverseBindMatrices skeleton joints'),
  },
);

/** Warns of properties that glTF does not define, and of extensions that are used but not declared. */
export function warnOfUnknownKeys(json: object, declared: string[], warn: GltfSource['warn']): void {
  const visit = (value: unknown, known: Keys, prefix: string): void => {
    for (const object of [value].flat().filter(isRecord)) {
      for (const [key, inner] of Object.entries(object)) {
        if (!Object.hasOwn(known, key)) warn(`the unknown property ${quote(prefix + key)} is ignored`);
        else if (known[key]) visit(inner, known[key], `${prefix}${key}.`);
      }
      for (const name of isRecord(object.extensions) ? Object.keys(object.extensions) : [])
        if (!declared.includes(name))
          warn(`the extension ${quote(name)} is ignored, because extensionsUsed does not list it`);
    }
  };
  visit(json, SPECIFIED, '');
}

/** Warns of each of `names` that is not among the `used` attributes. */
export function warnOfAttributes(names: string[], used: string[], warn: GltfSource['warn']): void {
  for (const name of names) if (!used.includes(name)) warn(`the attribute ${quote(name)} is ignored`);
}

export function warnOfPrimitive(
  primitive: Primitive,
  uvSets: number[],
  isSkinned: boolean,
  warn: GltfSource['warn'],
): void {
  const isSurface = typeOf(primitive) === 'mesh';
  const influences = isSkinned ? influencesOf(primitive) : [];
  warnOfAttributes(
    [primitive, ...primitive.listTargets()].flatMap((owner) => owner.listSemantics()),
    [
      ...['POSITION', 'COLOR_0'],
      ...(isSurface ? ['NORMAL', ...uvSets.map((set) => `TEXCOORD_${set}`)] : []),
      // The specification says to ignore tangents without normals.
      ...(isSurface && primitive.getAttribute('NORMAL') ? ['TANGENT'] : []),
      ...influences.flatMap((_, set) => [`JOINTS_${set}`, `WEIGHTS_${set}`]),
    ],
    warn,
  );
}
