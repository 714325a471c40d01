// Reads the MTL material libraries of an OBJ file, and approximates their materials with `pbr` materials.
import { formatProblem, messageOf } from '../../core/errors.js';
import { quote } from '../../core/format.js';
import { clamp } from '../../core/math/scalar.js';
import { magnitude, readVec3, splat, type Vec3 } from '../../core/math/vec3.js';
import { onDemand } from '../../core/on-demand.js';
import { Task } from '../../core/task.js';
import type { MaterialDescription } from '../../scene/material-schema.js';
import { readContent } from '../content.js';
import { recoverableMessage } from '../file-errors.js';
import { Repairs } from '../repairs.js';
import { resolveModelPath, type Resource } from '../resource.js';
import { Scanner } from '../scanner.js';
import { decodeText } from '../text.js';
import type { MtlImages } from './mtl-images.js';
import { optionOf, parseTextureMap, placementOf, type TextureMap } from './mtl-maps.js';

const loadImages = onDemand(() => import('./mtl-images.js'));

/** The supported statements that take numbers, and those that take a texture. */
const NUMBER_KEYWORDS = ['kd', 'ks', 'ke', 'tf', 'ns', 'ni', 'd', 'tr', 'illum', 'pr', 'pm', 'pc', 'pcr'];
const NORMAL_KEYWORDS = ['norm', 'map_norm', 'map_kn', 'map_bump', 'bump'];
const MAP_KEYWORDS = ['map_kd', 'map_ke', 'map_d', ...NORMAL_KEYWORDS];
/** These stand in for light that a ray tracer computes, so they are skipped without a warning. */
const IGNORED_KEYWORDS = ['ka', 'map_ka', 'sharpness'];
/** The values of `illum` that can mean glass. */
const TRANSPARENT_MODELS = [4, 6, 7, 9];

/** The statements of one material, keyed by their keyword in lower case. */
interface MtlMaterial {
  numbers: Map<string, number[]>;
  maps: Map<string, TextureMap>;
}

function parseMtl(text: string, repairs: Repairs, warnings: string[]): Map<string, MtlMaterial> {
  const scanner = new Scanner(text, repairs.file, true);
  const entries = new Map<string, MtlMaterial>();
  let entry: MtlMaterial | undefined;
  for (let word = scanner.keyword(); word; word = scanner.keyword()) {
    const keyword = word.toLowerCase();
    try {
      if (keyword === 'newmtl')
        entries.set(scanner.restOfLine(), (entry = { numbers: new Map(), maps: new Map() }));
      else if (MAP_KEYWORDS.includes(keyword)) {
        const map = parseTextureMap(scanner.restOfLine());
        if (map.path) entry?.maps.set(keyword, map);
      } else if (NUMBER_KEYWORDS.includes(keyword)) {
        const numbers = [scanner.number(quote(word))];
        while (scanner.peek()) numbers.push(scanner.number(quote(word)));
        entry?.numbers.set(keyword, numbers);
      } else if (!IGNORED_KEYWORDS.includes(keyword) && !/^[0.\s]*$/.test(scanner.restOfLine())) {
        // Blender writes every statement that it knows, with a zero if the material does not use it.
        const remedy = /^\w+$/.test(word) ? `${quote(word)} statements are skipped` : 'the line is skipped';
        repairs.note(remedy, () => scanner.problem('unsupported statement'));
      }
    } catch (error) {
      warnings.push(`${messageOf(error)}; the line is skipped`);
    }
    scanner.restOfLine();
  }
  return entries;
}

/** `Tr` is 1 − `d`, but MeshLab and others write `Tr 1` for an opaque material. Nobody means an invisible one by it. */
function opacityOf(name: string, { numbers }: MtlMaterial, repairs: Repairs): number {
  const [dissolve, transparency = 0, illum = 2] = ['d', 'tr', 'illum'].map((key) => numbers.get(key)?.[0]);
  const opacity = clamp(dissolve ?? 1 - transparency, 0, 1);
  if (opacity > 0 || TRANSPARENT_MODELS.includes(illum)) return opacity;
  if (dissolve === undefined) {
    repairs.note('it is read as opaque, as MeshLab means it', () => `${quote(name)} has "Tr 1" and no "d"`);
    return 1;
  }
  repairs.note('it is invisible in pictures', () => `${quote(name)} has "d 0"`);
  return 0;
}

async function materialOf(
  { numbers, maps }: MtlMaterial,
  opacity: number,
  imageUrlOf: (path: string) => string,
  images: () => Promise<MtlImages>,
): Promise<MaterialDescription> {
  const number = (key: string, max = 1) => numbers.get(key)?.map((value) => clamp(value, 0, max))[0];
  const color = (key: string, max = 1): Vec3 | undefined => {
    const values = numbers.get(key)?.map((value) => clamp(value, 0, max));
    return values && (values.length < 3 ? splat(values[0]) : readVec3(values, 0));
  };
  const texture = (map?: TextureMap) => map && { url: imageUrlOf(map.path), ...placementOf(map) };
  const [diffuse, specular, filter, illum = 2] = [
    color('kd'),
    color('ks') ?? splat(0),
    color('tf'),
    number('illum', 10),
  ];
  const [colorMap, emissiveMap, opacityMap] = ['map_kd', 'map_ke', 'map_d'].map((key) => maps.get(key));
  const normalMap = NORMAL_KEYWORDS.map((key) => maps.get(key)).find(Boolean);
  // An opacity map that names the colour's image means that image's alpha, which needs no new image.
  const isSeparate = opacityMap && (opacityMap.path !== colorMap?.path || opacityMap.options.has('imfchan'));
  const cutOut = isSeparate ? await (await images()).cutOut(colorMap, opacityMap) : undefined;
  const isBlack = diffuse !== undefined && magnitude(diffuse) === 0;
  // Some programs write "illum 4" and a white filter for opaque materials, so these alone do not mean glass.
  const isGlass = [6, 7].includes(illum) || ([4, 9].includes(illum) && opacity < 1 && !opacityMap);
  const isMirror =
    [3, 5, 8].includes(illum) && !colorMap && magnitude(specular) > 2 * magnitude(diffuse ?? splat(1));
  const emission = color('ke', 1e18);
  return {
    type: 'pbr',
    color: isGlass
      ? filter && magnitude(filter) > 0
        ? filter
        : undefined
      : isMirror
        ? specular
        : colorMap && isBlack
          ? undefined
          : diffuse,
    metallic: number('pm') ?? +isMirror,
    // This roughness makes the GGX lobe as wide as a Blinn-Phong lobe with the exponent Ns.
    roughness: number('pr') ?? (isGlass || isMirror ? 0 : (2 / ((number('ns', 1e6) ?? 0) + 2)) ** 0.25),
    specular: numbers.has('pr') ? 1 : illum < 2 ? 0 : Math.min(2 * magnitude(specular), 1),
    ior: (number('ni', 10) ?? 0) > 1 ? number('ni', 10) : undefined,
    ...(isGlass ? { transmission: 1, thickness: +[6, 7].includes(illum) } : { alpha: opacity }),
    alphaMode: (cutOut ?? colorMap) && opacityMap ? 'blend' : undefined,
    clearcoat: number('pc'),
    clearcoatRoughness: number('pcr'),
    texture: cutOut ?? texture(colorMap),
    emissive: emissiveMap && emission && magnitude(emission) === 0 ? undefined : emission,
    emissiveTexture: texture(emissiveMap),
    normalTexture: normalMap && (await (await images()).normals(normalMap)),
    normalScale: clamp(optionOf(normalMap, 'bm', 0, 1), -1e3, 1e3),
  };
}

/**
 * Reads the `wanted` materials from the libraries at `paths`. A missing library or material is only a
 * warning.
 */
export async function readMaterials(
  model: Resource,
  paths: string[],
  wanted: string[],
  imageUrlOf: (from: Resource, path: string) => string,
  warnings: string[],
  task: Task,
): Promise<Map<string, MaterialDescription>> {
  const materials = new Map<string, MaterialDescription>();
  let isAllRead = true;
  for (const path of new Set(paths)) {
    try {
      const library = resolveModelPath(model, path);
      const repairs = new Repairs(path);
      const entries = parseMtl(decodeText(await readContent(library, task), path), repairs, warnings);
      let loaded: MtlImages | undefined;
      const images = async () => (loaded ??= new (await loadImages()).MtlImages(library, repairs, task));
      const urlOf = (image: string) => imageUrlOf(library, image);
      for (const name of wanted) {
        const entry = entries.get(name);
        if (entry && !materials.has(name))
          materials.set(name, await materialOf(entry, opacityOf(name, entry, repairs), urlOf, images));
      }
      for (const warning of repairs.warnings) warnings.push(warning);
    } catch (error) {
      warnings.push(
        formatProblem({
          file: model.name,
          message: `${recoverableMessage(error, task)}; its materials are left grey`,
        }),
      );
      isAllRead = false;
    }
  }
  const unknown = new Repairs(model.name);
  for (const name of isAllRead ? wanted : [])
    if (!materials.has(name))
      unknown.note('it is left grey', () => `no material file defines ${quote(name)}`);
  warnings.push(...unknown.warnings);
  return materials;
}
