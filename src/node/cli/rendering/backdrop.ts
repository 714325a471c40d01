// The flag `--background`.
import { InvalidArgumentError } from 'commander';
import { scale } from '../../../core/math/vec3.js';
import { linearColor } from '../../../scene/color.js';
import type { Subject } from './subject.js';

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
