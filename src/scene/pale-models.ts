// A white model would vanish before the studio's pale backdrop, so photos and the viewer give it a dark one.
import { linearColor } from './color.js';
import { deferredOf } from './deferred-mesh.js';
import { forEachObject } from './for-each-object.js';
import type { Material, SceneData } from './types/validated.js';

const DARK_BACKDROP = '6a6c71';
/** A colour is pale if each of its channels is at least this. The grey of a mesh without a material is darker. */
const MIN_PALE_CHANNEL = 0.7;

function isPale(material: Material | undefined): boolean {
  if (!material || material.texture || material.type === 'glass') return false;
  if ('transmission' in material && material.transmission > 0) return false;
  const isWhiteByDefault = material.type !== 'diffuse' && material.type !== 'phong';
  return material.color ? Math.min(...linearColor(material.color)) >= MIN_PALE_CHANNEL : isWhiteByDefault;
}

/** Returns the hexadecimal digits of a dark background if most of a model's vertices belong to pale surfaces. */
export function backdropFor(model: SceneData): string | undefined {
  let balance = 0;
  forEachObject(model, (object) => {
    if (object.type !== 'mesh' && object.type !== 'points' && object.type !== 'lines') return;
    const { positions, colors } = deferredOf(object)?.bare ?? object;
    const material = typeof object.material === 'string' ? model.materials[object.material] : object.material;
    // Points and lines are so thin that even grey ones need a dark backdrop.
    const needsDark = !colors && (material ? isPale(material) : object.type !== 'mesh');
    balance += (needsDark ? 1 : -1) * (positions?.length ?? 0);
  });
  return balance > 0 ? DARK_BACKDROP : undefined;
}
