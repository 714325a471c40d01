import { onDemand } from '../core/on-demand.js';
import { awaited, type Coroutine } from '../core/task.js';
import type { Path } from '../core/validation.js';
import type { Formula } from '../geometry/formula/operations.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { isComplex, isExpanded, type ComplexObject, type PreparedShape } from './geometry.js';
import { MaterialList, type MaterialKey } from './material-list.js';

/** A scene with only these types of object needs no other shape than triangles and instances. */
const MESH_TYPES: readonly SceneObject['type'][] = ['mesh', 'group', 'instance'];

const loadExactShapes = onDemand(() => import('./exact-shapes.js'));
const loadShapeBuilders = onDemand(() => import('./shape-builders.js'));

/**
 * The cache key: an array or object that belongs to this object alone, and that the copy made by `update` keeps.
 */
function keyOf(object: ComplexObject): object {
  if (object.type === 'subdivision') return object.faces ?? object;
  return object.type === 'csg' ? object.children : object.type === 'implicit' ? object.bounds : object.points;
}

interface Prepared {
  shape: PreparedShape;
  /** The definitions that it was made from. */
  uses: Map<string, SceneObject>;
  /** The materials of its operands, by the indices that they have. */
  materials: (MaterialKey | undefined)[];
  /** Whether the object had a material, which decides that of a CSG object's cuts. */
  hasMaterial: boolean;
}

/** What is computed once per scene and kept across updates. */
export class CompileCache {
  readonly materials = new MaterialList();
  /** The outline of each distinct formula, by index. */
  readonly formulas: number[][] = [];
  private readonly formulaIndices = new Map<string, number>();
  private readonly prepared = new WeakMap<object, Prepared>();

  private loadedShapes?: Awaited<ReturnType<typeof loadExactShapes>>;
  private loadedBuilders?: Awaited<ReturnType<typeof loadShapeBuilders>>;

  /**
   * Prepares the complex objects in these entries of the scene's `objects`, and in the definitions that they use, if they
   * are new or have changed. Call it first.
   */
  *prepare(scene: SceneData, indices: Iterable<number>): Coroutine<void> {
    const stale: [ComplexObject, Path][] = [];
    let [needsShapes, needsBuilders] = [false, false] as boolean[];
    const definitions = new Set<string>();
    const visit = (object: SceneObject, path: Path): void => {
      needsShapes ||= !MESH_TYPES.includes(object.type);
      needsBuilders ||= object.type === 'polygon' || isExpanded(object);
      if (object.type === 'instance') definitions.add(object.of);
      else if (object.type === 'group')
        object.children.forEach((child, index) => visit(child, [...path, 'children', index]));
      else if (isComplex(object) && !this.isPrepared(object, scene)) stale.push([object, path]);
    };
    for (const index of indices) visit(scene.objects[index], ['objects', index]);
    // Iterating over a set also visits the entries that are added meanwhile.
    for (const name of definitions) visit(scene.definitions[name], ['definitions', name]);
    if (!this.loadedShapes && needsShapes) {
      this.loadedShapes = yield* awaited(loadExactShapes());
      this.loadedShapes.registerAllShapes();
    }
    if (stale.length > 0 || needsBuilders) this.loadedBuilders ??= yield* awaited(loadShapeBuilders());
    if (stale.length > 0) yield* this.builders.prepareEach(stale, (object) => this.prepareOne(object, scene));
  }

  private *prepareOne(object: ComplexObject, scene: SceneData): Coroutine<PreparedShape> {
    const uses = new Map<string, SceneObject>();
    const materials = new MaterialList();
    const shape = yield* this.builders.prepareShape(object, {
      definition(name) {
        uses.set(name, scene.definitions[name]);
        return scene.definitions[name];
      },
      material: (given) => materials.indexOf(given),
      formula: (formula) => this.formulaIndex(formula),
    });
    this.prepared.set(keyOf(object), {
      shape,
      uses,
      materials: materials.keys,
      hasMaterial: object.material !== undefined,
    });
    return shape;
  }

  get builders() {
    return checkLoaded(this.loadedBuilders);
  }

  get exactShapes() {
    return checkLoaded(this.loadedShapes);
  }

  preparedShape(object: ComplexObject): PreparedShape {
    const known = this.prepared.get(keyOf(object));
    if (!known) throw new TypeError(`A ${object.type} was packed before it was prepared.`);
    const { shape, materials } = known;
    return 'body' in shape
      ? { ...shape, materials: materials.map((key) => this.materials.indexOf(key)) }
      : shape;
  }

  private isPrepared(object: ComplexObject, { definitions }: SceneData): boolean {
    const known = this.prepared.get(keyOf(object));
    if (!known || (object.type === 'csg' && known.hasMaterial !== (object.material !== undefined)))
      return false;
    return [...known.uses].every(([name, used]) => definitions[name] === used);
  }

  private formulaIndex(formula: Formula): number {
    const outline = this.builders.outlineOfFormula(formula);
    const key = outline.join();
    const index = this.formulaIndices.get(key) ?? this.formulas.push(outline) - 1;
    this.formulaIndices.set(key, index);
    return index;
  }
}

function checkLoaded<Module>(module: Module | undefined): Module {
  if (!module) throw new TypeError('A shape was built before the scene was prepared.');
  return module;
}
