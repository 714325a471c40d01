// The flag `--background`, and its default in a photo. A white model would vanish before the studio's pale one.
import { InvalidArgumentError } from 'commander';
import { scale } from '../../../core/math/vec3.js';
import { linearColor } from '../../../scene/color.js';
import { deferredOf } from '../../../scene/deferred-mesh.js';
import { forEachObject } from '../../../scene/for-each-object.js';
import type { Material, SceneData } from '../../../scene/types/validated.js';
import type { Subject } from './subject.js';

const DARK_BACKDROP = '6a6c71';
/** A colour is pale if each of its channels is at least this. The grey of a mesh without a material is darker. */
const MIN_PALE_CHANNEL = 0.7;

/** Parses `--background`. The `#` is optional, because a shell takes it for the start of a comment. */
export function backgroundFlag(text: string): string {
  const digits = /^#?([\da-f]{6})$/i.exec(text)?.[1];
  if (digits) return digits.toLowerCase();
  throw new InvalidArgumentError('Expected an sRGB colour in six hexadecimal digits, such as ffffff.');
}

/** Shows the colour behind the scene, even in place of a panorama, which goes on lighting it. */
export function setBackground({ scene, model }: Subject, digits: string): void {
  const color = `#${digits}` as const;
  // A model's exposure was chosen for its own lights, and must not change the colour.
  const gain = model && digits !== '000000' ? 2 ** -(scene.render.exposure ?? 0) : 1;
  scene.background = gain === 1 ? color : scale(linearColor(color), gain);
  for (const light of scene.lights) if (light.type === 'environment') light.visible = false;
}

function isPale(material: Material | undefined): boolean {
  if (!material || material.texture || material.type === 'glass') return false;
  if ('transmission' in material && material.transmission > 0) return false;
  const isWhiteByDefault = material.type !== 'diffuse' && material.type !== 'phong';
  return material.color ? Math.min(...linearColor(material.color)) >= MIN_PALE_CHANNEL : isWhiteByDefault;
}

/** Returns a dark background if most of a model's vertices belong to pale surfaces. */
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
