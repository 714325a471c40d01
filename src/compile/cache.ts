import { CellwalkError, problemError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { awaited, progressRange, type Coroutine } from '../core/task.js';
import { formatPath, type Path } from '../core/validation.js';
import { outlineOfFormula, type Formula } from '../geometry/formula/operations.js';
import { forEachObject } from '../scene/for-each-object.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { isComplex, type ComplexObject, type PreparedShape } from './geometry.js';
import { MaterialList } from './material-list.js';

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

/** What is computed once per scene and kept across updates. The indices that it assigns never change. */
export class CompileCache {
  readonly materials: MaterialList;
  /** The outline of each distinct formula, by index. */
  readonly formulas: number[][] = [];
  private readonly formulaIndices = new Map<string, number>();
  /** The prepared shape of each complex object, and the definitions that it was made from. */
  private readonly prepared = new WeakMap<object, { shape: PreparedShape; uses: Map<string, SceneObject> }>();

  private loadedShapes?: Awaited<ReturnType<typeof loadExactShapes>>;
  private loadedBuilders?: Awaited<ReturnType<typeof loadShapeBuilders>>;

  constructor(materials: SceneData['materials']) {
    this.materials = new MaterialList(materials);
  }

  /** Prepares every complex object that is new, or that uses a definition that has changed. Call it first. */
  *prepare(scene: SceneData): Coroutine<void> {
    const stale: [ComplexObject, Path][] = [];
    const types = new Set<SceneObject['type']>();
    forEachObject(scene, (object, path) => {
      types.add(object.type);
      if (!isComplex(object)) return true;
      const uses = this.prepared.get(keyOf(object))?.uses;
      if (!uses || [...uses].some(([name, used]) => scene.definitions[name] !== used))
        stale.push([object, path]);
      return false;
    });
    if (!this.loadedShapes && [...types].some((type) => !MESH_TYPES.includes(type))) {
      this.loadedShapes = yield* awaited(loadExactShapes());
      this.loadedShapes.registerAllShapes();
    }
    if (stale.length > 0 || types.has('polygon') || types.has('generator'))
      this.loadedBuilders ??= yield* awaited(loadShapeBuilders());
    for (const [index, [object, path]] of stale.entries()) {
      const uses = new Map<string, SceneObject>();
      const definition = (name: string) => {
        uses.set(name, scene.definitions[name]);
        return scene.definitions[name];
      };
      try {
        const shape = yield* progressRange(
          index / stale.length,
          (index + 1) / stale.length,
          this.builders.prepareShape(object, {
            definition,
            material: (given) => this.materials.indexOf(given),
            formula: (formula) => this.formulaIndex(formula),
          }),
        );
        this.prepared.set(keyOf(object), { shape, uses });
      } catch (error) {
        throw error instanceof CellwalkError
          ? problemError([{ path: formatPath(path), message: error.message }], error.code)
          : error;
      }
    }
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
    return known.shape;
  }

  private formulaIndex(formula: Formula): number {
    const outline = outlineOfFormula(formula);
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
