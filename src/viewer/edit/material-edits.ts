// Finds the materials of a node, and where a change to each belongs in the scene's text.
import { formatPath, isRecord, type Path } from '../../core/validation.js';
import { NO_MATERIAL } from '../../io/model-parts.js';
import type { PlacedModel } from '../../io/parsed-scene.js';
import { keysOfMaterial } from '../../scene/material-keys.js';
import { materialSchema, type Material } from '../../scene/material-schema.js';
import type { SceneObject } from '../../scene/object-schema.js';
import { partCounter } from '../../scene/parts.js';
import type { Scene } from '../../scene/schema.js';
import { setValue, setValues, valueAt } from './json-edits.js';
import { ancestorsOf, subtreeOf, type PartNode, type PartTree } from './part-tree.js';

export interface MaterialUse {
  /** Equal for the uses of one material. */
  id: string;
  label: string;
  material: Material;
  /** Where the material, or the changes to a model's material, stand in the text. */
  source?: Path;
  /** The model whose material it is. */
  model?: PlacedModel;
  /** The objects that name the material for this node. */
  holders: Path[];
  /** Whether the part that was asked about has it. */
  isHit: boolean;
}

/** The material that an object passes on to what it holds, and the path of the object that names it. */
interface Context {
  key?: SceneObject['material'];
  holder?: Path;
  model?: PlacedModel;
}

const GREY = materialSchema.parse({ type: 'diffuse' });

function usesIn(
  scene: Scene,
  tree: PartTree,
  nodes: Iterable<PartNode>,
  hitPart = -1,
): Map<string, MaterialUse> {
  const uses = new Map<string, MaterialUse>();
  const seen = new Set<string>();
  const countParts = partCounter((name) => scene.definitions[name]);

  const note = ({ key, holder, model }: Context, isHit: boolean) => {
    const material = (typeof key === 'string' ? scene.materials[key] : key) ?? GREY;
    const name = typeof key === 'string' ? key : undefined;
    const label = model
      ? (model.materialNames.get(name ?? '') ?? NO_MATERIAL)
      : (name ?? (key ? material.type : NO_MATERIAL));
    const own = name === undefined ? holder && [...holder, 'material'] : ['materials', name];
    const source = model ? [...model.path, 'materials', label] : own;
    const id = formatPath(source ?? []);
    const use = uses.get(id) ?? { id, label, material, source, model, holders: [], isHit };
    uses.set(id, isHit ? { ...use, material, isHit } : use);
    if (holder && use.holders.at(-1) !== holder) use.holders.push(holder);
  };
  const visit = (object: SceneObject, path: Path, outer: Context, firstPart: number): void => {
    const model = outer.model ?? tree.models.get(formatPath(path));
    const context = {
      ...(object.material === undefined ? outer : { key: object.material, holder: path }),
      model,
    };
    const isHit = hitPart >= firstPart && hitPart < firstPart + countParts(object);
    if (object.type === 'instance') {
      const id = `${object.of} ${formatPath(context.holder ?? [])}`;
      if (!seen.has(id) || isHit)
        visit(scene.definitions[object.of], ['definitions', object.of], context, firstPart);
      seen.add(id);
    } else if ('children' in object) {
      // All the operands of a CSG object are one part.
      let next = object.type === 'group' ? firstPart : -Infinity;
      for (const [index, child] of object.children.entries()) {
        visit(child, [...path, 'children', index], context, next);
        next += countParts(child);
      }
    } else note(context, isHit);
  };

  for (const node of nodes) {
    if (node.items.length === 0) continue;
    const giver = [node, ...ancestorsOf(node)].find(({ object }) => object?.material !== undefined);
    const context = { key: giver?.object?.material, holder: giver?.path, model: node.model };
    for (const { object, firstPart } of node.items) visit(object, node.path, context, firstPart);
  }
  return uses;
}

/** `hitPart` is an index in `tracer.parts`. */
export const materialsOf = (
  scene: Scene,
  tree: PartTree,
  node: PartNode,
  hitPart?: number,
): MaterialUse[] => [...usesIn(scene, tree, subtreeOf(node), hitPart).values()];

/** A group that holds a model has no place in the text for changes to it, and neither has an instance. */
const isOfModel = (node: PartNode, model: PlacedModel) => node.model === model;

const isWithin = (path: Path, outer: Path) => outer.every((step, index) => path[index] === step);

/** Tells whether other nodes have the material too, and if so whether this node can be given its own. */
export function sharingOf(
  scene: Scene,
  tree: PartTree,
  node: PartNode,
  use: MaterialUse,
): 'none' | 'optional' | 'always' {
  if (!use.source) return 'none';
  const inside = new Set(subtreeOf(node).map(({ id }) => id));
  const others = [...tree.nodes.values()].filter(({ id }) => !inside.has(id));
  if (!usesIn(scene, tree, others).has(use.id)) return 'none';
  const isInDefinition = use.model
    ? !isOfModel(node, use.model)
    : use.holders.some(([list]) => list === 'definitions');
  return isInDefinition ? 'always' : 'optional';
}

/** Sets keys of the material at `path`. A new type takes away the keys that it does not have. */
function withKeys(text: string, path: Path, keys: Record<string, unknown>): string {
  const [edited, present] = [setValues(text, path, keys), valueAt(text, path)];
  if (typeof keys.type !== 'string' || !isRecord(present)) return edited;
  const allowed = keysOfMaterial(keys.type);
  const stray = Object.keys(present).filter((key) => !allowed.includes(key));
  return setValues(edited, path, Object.fromEntries(stray.map((key) => [key, undefined])));
}

/** Changes keys of a material: for all that has it, or with `isOwn` for this node alone. */
export function withMaterial(
  text: string,
  scene: Scene,
  node: PartNode,
  use: MaterialUse,
  keys: Record<string, unknown>,
  isOwn: boolean,
): string {
  const { source, model, label, holders } = use;
  if (model && source) {
    // A model's material keeps each key that its changes leave out, so removing one takes a null.
    const changes = Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, value ?? null]));
    const own = [...node.path, 'materials', label];
    if (!isOfModel(node, model)) return withKeys(text, source, changes);
    if (isOwn) return withKeys(text, own, changes);
    // The part's own changes would hide these.
    const hiding = isRecord(valueAt(text, own)) && node.object === undefined;
    const cleared = hiding
      ? setValues(text, own, Object.fromEntries(Object.keys(keys).map((key) => [key, undefined])))
      : text;
    return withKeys(cleared, source, changes);
  }
  if (source && !isOwn) return withKeys(text, source, keys);
  let name = node.label;
  for (let count = 2; Object.hasOwn(scene.materials, name) || name === '__proto__'; count++)
    name = `${node.label} ${count}`;
  const inner = holders.filter((holder) => isWithin(holder, node.path));
  const targets = inner.length > 0 && inner.length === holders.length ? inner : [node.path, ...inner];
  const copied = setValue(
    text,
    ['materials', name],
    (source && valueAt(text, source)) ?? { type: 'diffuse' },
  );
  const assigned = targets.reduce(
    (edited, target) => setValue(edited, [...target, 'material'], name),
    copied,
  );
  return withKeys(assigned, ['materials', name], keys);
}
