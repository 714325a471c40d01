// The tree that the Edit tab shows: the scene's objects, the children of its groups, and the parts of its model files.
import { compose, IDENTITY, type Affine } from '../../core/math/affine.js';
import { formatPath, type Path } from '../../core/validation.js';
import { baseName } from '../../io/file-names.js';
import type { PlacedModel } from '../../io/parsed-scene.js';
import { percentDecoded } from '../../io/resource.js';
import type { SceneObject } from '../../scene/object-schema.js';
import { partCounter } from '../../scene/parts.js';
import { parentFromObject } from '../../scene/transform.js';
import type { Transform } from '../../scene/types/transform.js';
import type { LoadedDocument } from '../document.js';

/** A loaded object that belongs to a node. */
export interface Item {
  object: SceneObject;
  /** Maps the space of the object's parent to world space. */
  frame: Affine;
  /** The index in `tracer.parts` of its first part. */
  firstPart: number;
  /** Its index in the traced scene's `objects`, if it stands there. */
  index?: number;
}

export interface PartNode {
  /** It stays the same when the scene is edited. */
  id: string;
  label: string;
  /** Where the node's `visible` and `transform` stand in the scene's text. */
  path: Path;
  visible: boolean;
  transform?: Transform;
  /** Maps the space in which `transform` moves the node to world space. */
  frame: Affine;
  parent?: PartNode;
  children: PartNode[];
  items: Item[];
  /** The object of the scene that the node is, unless it is a part of a model. */
  object?: SceneObject;
  /** The model that the node is, or is a part of. */
  model?: PlacedModel;
}

export interface PartTree {
  roots: PartNode[];
  /** Each node comes after its parent. */
  nodes: Map<string, PartNode>;
  /** The models, by the path of the mesh that names each. */
  models: Map<string, PlacedModel>;
}

/** Lists a node and all that it holds. A model's nodes may nest to any depth, so this does not recurse. */
export function subtreeOf(node: PartNode): PartNode[] {
  const nodes = [node];
  for (const { children } of nodes) for (const child of children) nodes.push(child);
  return nodes;
}

export function ancestorsOf({ parent }: PartNode): PartNode[] {
  const ancestors = [];
  for (let node = parent; node; node = node.parent) ancestors.push(node);
  return ancestors;
}

/** Returns the node that holds an entry of `tracer.parts`. */
export function nodeOfPart({ nodes }: PartTree, part: number): PartNode | undefined {
  let [found, start]: [PartNode | undefined, number] = [undefined, -1];
  for (const node of nodes.values())
    for (const { firstPart } of node.items)
      if (firstPart <= part && firstPart >= start) [found, start] = [node, firstPart];
  return found;
}

export function partTreeOf({ scene, objects, models }: LoadedDocument): PartTree {
  const tree: PartTree = {
    roots: [],
    nodes: new Map(),
    models: new Map(models.map((model) => [formatPath(model.path), model])),
  };
  const countParts = partCounter((name) => scene.definitions[name]);
  let nextPart = 0;

  const add = (
    fields: Pick<PartNode, 'label' | 'path' | 'transform' | 'parent' | 'object' | 'model'>,
    visible = true,
  ) => {
    const { path, parent } = fields;
    const frame = parent ? compose(parent.frame, parentFromObject(parent.transform)) : IDENTITY;
    const node: PartNode = { ...fields, id: formatPath(path), visible, frame, children: [], items: [] };
    tree.nodes.set(node.id, node);
    (parent?.children ?? tree.roots).push(node);
    return node;
  };
  const addItem = (node: PartNode, object: SceneObject, frame: Affine, index?: number) => {
    node.items.push({ object, frame, firstPart: nextPart, index });
    nextPart += countParts(object);
  };

  const addParts = (root: PartNode, model: PlacedModel, children: SceneObject[]) => {
    const { path, edits, parts, partOfObject } = model;
    // Bones, cameras and the like hold no surface, and are left out. The last entry is for the model itself.
    const branches = new Array<number>(parts.length + 1).fill(0);
    for (const part of partOfObject) branches[part] = 2;
    for (let part = parts.length - 1; part >= 0; part--)
      if (branches[part] > 0) branches[parts[part].parent ?? parts.length]++;
    const nodes: PartNode[] = [];
    for (const [part, { key, parent }] of parts.entries()) {
      if (branches[part] === 0) continue;
      const outer = parent === undefined ? root : nodes[parent];
      const edit = Object.hasOwn(edits, key) ? edits[key] : undefined;
      // Exporters wrap a mesh in several nodes. An only child shares its parent's row, unless the scene edits it.
      nodes[part] =
        branches[parent ?? parts.length] === 1 && !edit
          ? outer
          : add(
              {
                label: key.replace(/^#/, 'Part '),
                path: [...path, 'parts', key],
                transform: edit?.transform,
                parent: outer,
                model,
              },
              edit?.visible,
            );
    }
    const frame = compose(root.frame, parentFromObject(root.transform));
    const isSpread = objects !== scene.objects;
    children.forEach((child, index) =>
      addItem(nodes[partOfObject[index]], child, frame, isSpread ? index : undefined),
    );
  };

  const visit = (object: SceneObject, path: Path, parent?: PartNode) => {
    const model = tree.models.get(formatPath(path));
    const place = Number(path.at(-1));
    const kind = object.type === 'instance' ? object.of : object.type;
    const label =
      object.name ||
      (model && !model.url.startsWith('data:') ? baseName(percentDecoded(model.url)) : `${kind} ${place}`);
    const node = add({ label, path, transform: object.transform, parent, object, model }, object.visible);
    if (object.type !== 'group') addItem(node, object, node.frame, parent ? undefined : place);
    else if (model) addParts(node, model, object.children);
    else object.children.forEach((child, index) => visit(child, [...path, 'children', index], node));
  };
  objects.forEach((object, index) => visit(object, ['objects', index]));
  return tree;
}
