import { WordList } from '../core/words.js';
import { clamp, radians } from '../math/scalar.js';
import { normalize, scale, splat, type Vec3 } from '../math/vec3.js';
import type { Light, Material } from '../scene/appearance-schema.js';
import { linearColor } from '../scene/color.js';
import type { SceneData } from '../scene/schema.js';
import { ORIGIN_REACH } from '../shapes/ray.js';
import { intoFrame } from './frame.js';
import { INHERITED_MATERIAL, LIGHT, LIGHT_KIND, MATERIAL } from './layout.js';
import type { Appearance, Frame } from './world.js';

const WHITE: Vec3 = [1, 1, 1];
const GREY: Material = { type: 'diffuse', color: [0.6, 0.6, 0.6] };
export const NEUTRAL_LIGHTS: Light[] = [
  { type: 'directional', direction: [0.35, -0.8, -0.6], color: WHITE, intensity: 2.7 },
  { type: 'directional', direction: [-0.8, -0.25, 0.3], color: WHITE, intensity: 0.9 },
  { type: 'ambient', color: WHITE, intensity: 0.16 },
];
/** Keeps a light finite in f32 at the least distance that the integrators allow. */
const BRIGHTEST = 1e24;

/** Numbers the materials in use. Numbers never change, so models outlive an update of the scene. */
export class MaterialList {
  readonly all: Material[] = [GREY];
  private readonly indices = new Map<Material, number>();

  constructor(private readonly named: SceneData['materials']) {}

  indexOf(given: string | Material | undefined): number {
    if (given === undefined) return INHERITED_MATERIAL;
    const material = typeof given === 'string' ? this.named[given] : given;
    const index = this.indices.get(material) ?? this.all.push(material) - 1;
    this.indices.set(material, index);
    return index;
  }
}

export function packAppearance(scene: SceneData, materials: MaterialList, frame: Frame): Appearance {
  const table = new WordList();
  for (const material of materials.all) writeFields(table, MATERIAL, materialFields(material));
  const lightsAt = table.length;
  const lights = scene.lights.length > 0 ? scene.lights : NEUTRAL_LIGHTS;
  for (const light of lights) writeFields(table, LIGHT, lightFields(light, frame));
  return {
    table: table.finish(),
    lightsAt,
    lightCount: lights.length,
    background: linearColor(scene.background),
  };
}

type Fields<Layout> = Partial<Record<keyof Layout, number | number[]>>;

function writeFields<Layout extends Record<string, number> & { WORDS: number }>(
  table: WordList,
  layout: Layout,
  fields: Fields<Layout>,
): void {
  const at = table.allocate(layout.WORDS);
  for (const [name, value = 0] of Object.entries<number | number[] | undefined>(fields))
    table.f32.set([value].flat(), at + layout[name]);
}

function materialFields(material: Material): Fields<typeof MATERIAL> {
  const color = linearColor(material.color);
  switch (material.type) {
    case 'diffuse':
      return { DIFFUSE: color };
    case 'phong':
      return {
        DIFFUSE: scale(color, material.diffuse),
        HIGHLIGHT: splat(material.specular),
        REFLECTION: splat(material.specular),
        TRANSMISSION: splat(material.transmission),
        SHININESS: material.shininess,
        IOR: material.ior,
      };
    case 'metal': {
      // One ray cannot blur a reflection, so roughness trades the mirror image for a matt coat and a wide highlight.
      const { roughness } = material;
      return {
        DIFFUSE: scale(color, roughness),
        HIGHLIGHT: scale(color, 2 - 1.5 * roughness),
        REFLECTION: scale(color, 1 - roughness),
        SHININESS: 4 / (roughness ** 2 + 0.004),
      };
    }
    case 'glass':
      return { HIGHLIGHT: splat(2), TRANSMISSION: color, SHININESS: 600, IOR: material.ior, FRESNEL: 1 };
    case 'emissive':
      return { EMISSION: scale(color, material.intensity) };
  }
}

function lightFields(light: Light, frame: Frame): Fields<typeof LIGHT> {
  const colorAt = (factor: number) =>
    linearColor(light.color).map((channel) => Math.min(channel * light.intensity * factor, BRIGHTEST));
  if (light.type === 'ambient') return { KIND: LIGHT_KIND.AMBIENT, COLOR: colorAt(1) };
  if (light.type === 'directional')
    return { KIND: LIGHT_KIND.DIRECTIONAL, COLOR: colorAt(1), AXIS: normalize(light.direction) };
  const fallsOff = light.falloff === 'inverse-square';
  const cone =
    light.type === 'spot'
      ? {
          AXIS: normalize(light.direction),
          INNER: Math.cos(radians(light.innerAngle)),
          OUTER: Math.cos(radians(light.outerAngle)),
        }
      : { INNER: -1, OUTER: -2 };
  return {
    KIND: LIGHT_KIND.LOCAL,
    COLOR: colorAt(fallsOff ? frame.scale ** 2 : 1),
    POSITION: intoFrame(frame, light.position).map((coordinate) =>
      clamp(coordinate, -ORIGIN_REACH, ORIGIN_REACH),
    ),
    FALLS_OFF: Number(fallsOff),
    ...cone,
  };
}
