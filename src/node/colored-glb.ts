// Encodes meshes with one value per vertex as a binary glTF file.
import { Document, WebIO, type GLTF } from '@gltf-transform/core';
import type { Vec3 } from '../core/math/vec3.js';
import { linearFromSrgb } from '../scene/color.js';
import type { ColorScale } from '../film/color-scale.js';
import type { ValuedMesh } from './colored-ply.js';

/** glTF forbids infinities and NaNs, so these stand for them. */
const [INFINITE_VALUE, MISSING_VALUE] = [2 ** 128 - 2 ** 104, -1];
/** A mesh that lies this many times its own size from the origin would lose detail in f32. */
const FAR_AWAY = 16;

/** Returns the point that a mesh's positions are stored relative to. */
function originOf(positions: Float64Array): Vec3 {
  const [min, max] = [Infinity, -Infinity].map((start): Vec3 => [start, start, start]);
  positions.forEach((value, at) => {
    min[at % 3] = Math.min(min[at % 3], value);
    max[at % 3] = Math.max(max[at % 3], value);
  });
  const size = Math.max(...max.map((value, axis) => value - min[axis]));
  return min.some((value) => Math.abs(value) > FAR_AWAY * size) ? min : [0, 0, 0];
}

/** Each mesh gets a node. Its values are the attribute `_PROPERTY`, in capitals. */
export function encodeColoredGlb(
  meshes: ValuedMesh[],
  property: string,
  scale: ColorScale,
): Promise<Uint8Array> {
  const document = new Document();
  const [buffer, scene] = [document.createBuffer(), document.createScene()];
  const material = document.createMaterial(property).setMetallicFactor(0).setDoubleSided(true);
  const accessor = (type: GLTF.AccessorType, array: Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>) =>
    document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const linear = Array.from({ length: 256 }, (_, channel) => linearFromSrgb(channel / 255));
  for (const { name, positions, indices, values } of meshes) {
    const origin = originOf(positions);
    const colors = new Float32Array(positions.length);
    values.forEach((value, vertex) =>
      scale.colorOf(value).forEach((channel, at) => (colors[3 * vertex + at] = linear[channel])),
    );
    const finite = values.map((value) =>
      Number.isNaN(value) ? MISSING_VALUE : Math.min(value, INFINITE_VALUE),
    );
    const primitive = document
      .createPrimitive()
      .setMaterial(material)
      .setIndices(accessor('SCALAR', indices.slice()))
      .setAttribute(
        'POSITION',
        accessor('VEC3', new Float32Array(positions.map((value, at) => value - origin[at % 3]))),
      )
      .setAttribute('COLOR_0', accessor('VEC3', colors))
      .setAttribute(`_${property.toUpperCase()}`, accessor('SCALAR', new Float32Array(finite)));
    const mesh = document.createMesh(name).addPrimitive(primitive);
    scene.addChild(document.createNode(name).setMesh(mesh).setTranslation(origin));
  }
  scene.setExtras({ colorScale: { property, ramp: scale.ramp, min: scale.min, max: scale.max } });
  document.getRoot().setDefaultScene(scene);
  return new WebIO().writeBinary(document);
}
