// Resolves groups and nested instances into two levels: models, and a top level that places them.
import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { within, type Steps } from '../core/task.js';
import { formatPath, type Path } from '../core/validation.js';
import { compose, IDENTITY, type Affine } from '../math/affine.js';
import { emptyBox } from '../math/box.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { parentFromObject } from '../scene/transform.js';
import type { Catalogue } from './catalogue.js';
import { geometryOf, isMesh, primitiveCount, solidExtent, type Geometry } from './geometry.js';
import { inherited, INHERITED_MATERIAL } from './layout.js';

/** A definition with fewer primitives is copied to each place, which is smaller and faster than an instance. */
const LEAST_SHARED = 9;
/** Beside instances, an object this large becomes a model too, so that the top level stays quick to rebuild. */
const LEAST_SET_APART = 1024;

interface Owned {
  /** The index in the scene's `objects`; in a model, 0. */
  object: number;
  material: number;
}
export interface Leaf extends Owned {
  geometry: Geometry;
}
export interface Placement extends Owned {
  model: number;
  placement: Affine;
}
interface Model {
  /** The definition or object that it comes from. */
  path: Path;
  leaves: Leaf[];
}
export interface FlatScene {
  leaves: Leaf[];
  placements: Placement[];
  models: Model[];
}

interface Item {
  source: Exclude<SceneObject, { type: 'group' | 'generator' }>;
  placement: Affine;
  material: number;
}

/** An object split into the model of its own bounded shapes, if that is worth having, and the rest. */
interface Contents {
  model?: number;
  rest: Item[];
}

/** A compound takes long to pack, so it is always worth sharing. */
const weightOf = (geometry: Geometry) => ('body' in geometry ? LEAST_SHARED : primitiveCount(geometry));

export function* flatten(scene: SceneData, catalogue: Catalogue): Steps<FlatScene> {
  yield* within(0, 0.8, catalogue.prepare(scene));
  const flat: FlatScene = { leaves: [], placements: [], models: [] };
  const definitions = new Map<string, Contents>();

  const itemsOf = (source: SceneObject, placement: Affine, outerMaterial: number): Item[] => {
    const material = inherited(catalogue.materials.indexOf(source.material), outerMaterial);
    if (source.type === 'generator')
      return itemsOf(catalogue.modellers.generate(source), placement, material);
    if (source.type !== 'group') return [{ source, placement, material }];
    return source.children.flatMap((child) =>
      itemsOf(child, compose(placement, parentFromObject(child.transform)), material),
    );
  };

  const split = (items: Item[], path: Path, least: number): Contents => {
    const leaves: Leaf[] = [];
    const rest = items.filter(({ source, placement, material }) => {
      if (source.type === 'instance') return true;
      const geometry = geometryOf(source, placement, catalogue);
      if (!isMesh(geometry) && !solidExtent(geometry, emptyBox())) return true;
      leaves.push({ geometry, material, object: 0 });
      return false;
    });
    if (leaves.reduce((sum, leaf) => sum + weightOf(leaf.geometry), 0) < least) return { rest: items };
    return { model: flat.models.push({ path, leaves }) - 1, rest };
  };

  const definitionOf = (name: string): Contents => {
    const root = scene.definitions[name];
    const contents =
      definitions.get(name) ??
      split(
        itemsOf(root, parentFromObject(root.transform), INHERITED_MATERIAL),
        ['definitions', name],
        LEAST_SHARED,
      );
    definitions.set(name, contents);
    return contents;
  };

  const place = ({ model, rest }: Contents, outer: Affine, object: number, outerMaterial: number): void => {
    if (model !== undefined)
      flat.placements.push({ model, placement: outer, object, material: outerMaterial });
    for (const item of rest) {
      const placement = compose(outer, item.placement);
      const material = inherited(item.material, outerMaterial);
      if (item.source.type === 'instance') place(definitionOf(item.source.of), placement, object, material);
      else if (
        flat.leaves.push({ geometry: geometryOf(item.source, placement, catalogue), object, material }) >
        LIMITS.objects
      ) {
        const message = `the scene has more than the limit of ${formatCount(LIMITS.objects)} objects`;
        throw problemError([{ path: formatPath(['objects', object]), message }], 'limit-exceeded');
      }
    }
  };

  const hasInstances = scene.objects.some(holdsInstance);
  for (const [index, root] of scene.objects.entries()) {
    const items = itemsOf(root, IDENTITY, INHERITED_MATERIAL);
    const contents = hasInstances ? split(items, ['objects', index], LEAST_SET_APART) : { rest: items };
    place(contents, parentFromObject(root.transform), index, INHERITED_MATERIAL);
    if (index % 1024 === 0) yield 0.8 + (0.2 * index) / scene.objects.length;
  }
  return flat;
}

function holdsInstance(object: SceneObject): boolean {
  return object.type === 'instance' || (object.type === 'group' && object.children.some(holdsInstance));
}
