// Applies loaded changes to a copy of a scene, and notes which of its objects must be packed again.
import type { ChangedScene } from '../../compile/pack-changes.js';
import { CellwalkError, problemError } from '../../core/errors.js';
import { quote } from '../../core/format.js';
import { formatPath, unknownWord } from '../../core/validation.js';
import { checkSolids } from '../../scene/check-solids.js';
import { isConvertedKey } from '../../scene/converted-keys.js';
import { findObject } from '../../scene/find-object.js';
import { forEachObject, type Roots } from '../../scene/for-each-object.js';
import { IMPORTED, isRemoved, partCounter, removedObject } from '../../scene/parts.js';
import type { Scene, SceneObject } from '../../scene/types/validated.js';
import { checkObjects, type Locator } from '../../scene/validate-scene.js';
import { withFields } from '../../scene/with-fields.js';
import { definitionsToKeep, usersOf } from './definition-uses.js';
import { definitionsLocator, locatorOf, type LoadedChanges } from './load-changes.js';
import type { ValidChange } from './schema.js';

export interface AppliedChanges extends ChangedScene {
  scene: Scene;
  /** The indices of the new objects. */
  added: number[];
  /** Whether nothing but vertices moved, so that a structure may be refitted. */
  onlyDeforms: boolean;
  /** Whether any object came or went. */
  changesParts: boolean;
}

const NEEDS_TABLES =
  'this object needs the materials and definitions that fromThree returned with it; put the change { materials, definitions } before it';

/** Leaves `original` as it is. */
export function applyChanges(original: Scene, { changes, definitions }: LoadedChanges): AppliedChanges {
  const editor = new SceneEditor(original, changes);
  if (Object.keys(definitions).length > 0) Object.assign(editor.ownDefinitions(), definitions);
  changes.forEach((change, index) => editor.apply(change, index));
  return editor.finish();
}

class SceneEditor {
  private readonly result: AppliedChanges;
  private readonly scene: Scene;
  /** The indices of the objects that have each of the names in the changes. */
  private readonly named = new Map<string | undefined, number[]>();
  private readonly changedDefinitions = new Set<string>();
  private readonly countParts = partCounter((name) => this.scene.definitions[name]);
  private hasRemoved = false;
  /** The index of the change that is being applied. */
  private at = 0;

  constructor(
    private readonly original: Scene,
    changes: ValidChange[],
  ) {
    this.scene = { ...original, objects: original.objects.slice() };
    this.result = {
      scene: this.scene,
      touched: new Set(),
      repacked: new Set(),
      moved: new Set(),
      reshaped: new Set(),
      added: [],
      onlyDeforms: true,
      changesParts: changes.some(({ add, remove }) => add ?? remove),
    };
    for (const { object } of changes) if (typeof object === 'string') this.named.set(object, []);
    if (this.named.size > 0) original.objects.forEach(({ name }, index) => this.named.get(name)?.push(index));
  }

  /** Returns the scene's definitions, in a table that may be changed. */
  ownDefinitions(): Scene['definitions'] {
    const { scene } = this;
    if (scene.definitions === this.original.definitions) scene.definitions = { ...scene.definitions };
    return scene.definitions;
  }

  apply(change: ValidChange, at: number): void {
    const { scene } = this;
    const { add, object, definition, materials, definitions, lights, background, stage, floor } = change;
    this.at = at;
    this.result.onlyDeforms &&= !(change.transform ?? add ?? change.remove);
    if (materials) scene.materials = { ...scene.materials, ...materials };
    if (definitions) this.define(definitions);
    if (lights) scene.lights = lights;
    if (background !== undefined) scene.background = background;
    if (stage) scene.stage = stage;
    if (floor !== undefined) scene.floor = floor;
    if (add) this.add(add);
    if (object !== undefined) this.changeObject(this.indexOf(object), change);
    if (definition === undefined) return;
    const names = Object.keys(scene.definitions);
    if (!names.includes(definition))
      this.refuse(
        'definition',
        unknownWord(
          'definition',
          definition,
          names.filter((name) => !name.startsWith(IMPORTED)),
        ),
      );
    this.ownDefinitions()[definition] = this.edited(scene.definitions[definition], change);
    this.changedDefinitions.add(definition);
  }

  finish(): AppliedChanges {
    const { scene, result, changedDefinitions } = this;
    if (changedDefinitions.size > 0) {
      const { objects, reshaped } = usersOf(scene, changedDefinitions);
      for (const index of objects) this.repack(index);
      for (const path of reshaped) result.reshaped.add(formatPath(path));
    }
    const imported = this.hasRemoved
      ? Object.keys(scene.definitions).filter((name) => name.startsWith(IMPORTED))
      : [];
    if (imported.length > 0) {
      const kept = definitionsToKeep(scene);
      for (const name of imported)
        if (!kept.has(name)) result.reshaped.add(formatPath(['definitions', name]));
      scene.definitions = Object.fromEntries(
        Object.entries(scene.definitions).filter(([name]) => kept.has(name)),
      );
    }
    return result;
  }

  /** A definition cannot be replaced, because its instances must keep their number of parts. */
  private define(definitions: Scene['definitions']): void {
    const taken = Object.keys(definitions).find((name) => Object.hasOwn(this.scene.definitions, name));
    if (taken !== undefined)
      this.refuse(
        'definitions',
        `the scene already has a definition ${quote(taken)}; choose another key, or change it with { definition }`,
      );
    Object.assign(this.ownDefinitions(), definitions);
    this.check({ definitions, objects: [] }, definitionsLocator(this.at));
  }

  /** Checks new objects. For a missing key of `fromThree`, the nearest known key would be a misleading suggestion. */
  private check(roots: Roots, locate: Locator): void {
    const lacks = (table: object, key: unknown) => isConvertedKey(key) && !Object.hasOwn(table, key);
    const { materials, definitions } = this.scene;
    forEachObject(roots, (object, path) => {
      if (lacks(materials, object.material) || (object.type === 'instance' && lacks(definitions, object.of)))
        throw problemError([locate({ path, message: NEEDS_TABLES })]);
    });
    checkObjects(this.scene, roots, locate);
    checkSolids(this.scene, roots, locate);
  }

  private add(object: SceneObject): void {
    this.check(
      { definitions: {}, objects: [object] },
      locatorOf(() => [this.at, 'add']),
    );
    const index = this.scene.objects.push(object) - 1;
    this.named.get(object.name)?.push(index);
    this.result.added.push(index);
    this.repack(index);
  }

  private changeObject(index: number, change: ValidChange): void {
    const { scene, result } = this;
    const old = scene.objects[index];
    const object = (scene.objects[index] = change.remove
      ? removedObject(this.countParts(old))
      : this.edited(old, change));
    // Whether a CSG object has a material decides which material its cuts get.
    const changesCuts =
      old.type === 'csg' && (old.material === undefined) !== (object.material === undefined);
    const isReshaped = isRemoved(object) || changesCuts || (change.positions ?? change.normals) !== undefined;
    this.hasRemoved ||= isRemoved(object) && (old.type === 'instance' || old.type === 'group');
    result.touched.add(index);
    if (isReshaped) result.reshaped.add(formatPath(['objects', index]));
    if (change.transform) result.moved.add(index);
    if (isReshaped || change.transform) this.repack(index);
  }

  private repack(index: number): void {
    this.result.touched.add(index);
    this.result.repacked.add(index);
  }

  private edited(
    old: SceneObject,
    { transform, visible, mask, material, positions, normals }: ValidChange,
  ): SceneObject {
    const { materials } = this.scene;
    if (typeof material === 'string' && !Object.hasOwn(materials, material))
      this.refuse('material', unknownWord('material', material, Object.keys(materials)));
    const given = Object.entries({ transform, visible, mask, material }).filter(
      ([, value]) => value !== undefined,
    );
    const object = withFields(
      old,
      Object.fromEntries(given.map(([key, value]) => [key, value ?? undefined])),
    );
    if (!positions && !normals) return object;
    if (object.type !== 'mesh')
      this.refuse(
        positions ? 'positions' : 'normals',
        `only a mesh has vertices, and this object is of type "${object.type}"`,
      );
    for (const [key, list] of Object.entries({ positions, normals })) {
      if (list && list.length !== object.positions?.length)
        this.refuse(
          key,
          `expected ${object.positions?.length ?? 0} numbers, three per vertex, found ${list.length}${object.vertexIds ? "; the loaded mesh's vertexIds map its vertices to the file's" : ''}`,
        );
    }
    // The tangents belong to the old shape.
    return {
      ...object,
      positions: positions ?? object.positions,
      normals: normals ?? object.normals,
      cornerTangents: undefined,
    };
  }

  private indexOf(key: number | string): number {
    const namesakes = typeof key === 'string' ? this.named.get(key) : undefined;
    return findObject(this.scene.objects, key, (message) => this.refuse('object', message), namesakes);
  }

  private refuse(key: string, message: string): never {
    throw new CellwalkError('invalid-option', `update: ${formatPath([this.at, key])}: ${message}`);
  }
}
