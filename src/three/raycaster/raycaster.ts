import { Raycaster, type Intersection, type Object3D } from 'three';
import { CellwalkError } from '../../core/errors.js';
import { progressRange, Task, type Coroutine, type TaskOptions } from '../../core/task.js';
import { describeValue, parseOptions, strictObject, taskOptionFields } from '../../core/validation.js';
import { expectObject3D } from '../kinds.js';
import { keepBuilderReady, type CandidateTree } from './candidate-tree.js';
import { Search } from './search.js';
import { Snapshot } from './snapshot.js';

/** A `THREE.Raycaster` that finds its hits with acceleration structures. */
export interface SceneRaycaster extends Raycaster {
  /** Whether a call returns only its nearest hit, which is faster. The default is `false`. */
  firstHitOnly: boolean;
  /**
   * Takes in the changes to the scene: objects that were added, removed or moved, new poses, and attributes whose
   * `needsUpdate` was set. With an object or a list of them, it looks only at those and their descendants.
   *
   * The changes take effect before the call returns, so you need not wait for the promise. That resolves once new
   * geometry has its acceleration structure.
   */
  update(objects?: Object3D | readonly Object3D[]): Promise<void>;
}

class AcceleratedRaycaster extends Raycaster implements SceneRaycaster {
  firstHitOnly = false;
  private readonly snapshot: Snapshot;

  constructor(private readonly root: Object3D) {
    super();
    this.snapshot = new Snapshot(root);
  }

  override intersectObject<Hit extends Object3D>(
    object: Object3D,
    recursive = true,
    intersections: Intersection<Hit>[] = [],
  ): Intersection<Hit>[] {
    expectObject3D(object, 'intersectObject');
    return this.search([object], recursive, intersections);
  }

  override intersectObjects<Hit extends Object3D>(
    objects: Object3D[],
    recursive = true,
    intersections: Intersection<Hit>[] = [],
  ): Intersection<Hit>[] {
    if (!Array.isArray(objects))
      throw new CellwalkError(
        'invalid-option',
        `intersectObjects: expected a list of three.js objects, found ${describeValue(objects)}`,
      );
    if (objects !== objects.at(0)?.parent?.children)
      for (const object of objects) expectObject3D(object, 'intersectObjects');
    return this.search(objects, recursive, intersections);
  }

  update(objects: Object3D | readonly Object3D[] = this.root): Promise<void> {
    const list = [objects].flat();
    for (const object of list) expectObject3D(object, 'update');
    const trees = this.snapshot.update(list).map(({ tree }) => tree);
    return build(trees, new Task('build'));
  }

  /** Reads the whole scene, and builds every tree. */
  start(task: Task): Promise<void> {
    const trees = this.snapshot.update([this.root]).map(({ tree }) => tree);
    return build([...trees, this.snapshot.top.settled.tree], task);
  }

  private search<Hit extends Object3D>(
    objects: Object3D[],
    recursive: boolean,
    intersections: Intersection<Hit>[],
  ): Intersection<Hit>[] {
    const hadHits = intersections.length > 0;
    const search = new Search(this.snapshot, this, recursive, this.firstHitOnly);
    for (const hit of search.run(objects)) intersections.push(hit as Intersection<Hit>);
    return hadHits ? intersections.sort((a, b) => a.distance - b.distance) : intersections;
  }
}

async function build(trees: CandidateTree[], task: Task): Promise<void> {
  const total = trees.reduce((sum, { size }) => sum + size, 0);
  function* buildAll(): Coroutine<void> {
    let done = 0;
    for (const tree of trees) yield* progressRange(done / total, (done += tree.size) / total, tree.build());
  }
  if (total === 0) return;
  await task.run(buildAll());
  await keepBuilderReady();
}

/**
 * Creates a raycaster for a three.js scene, or for any other object and its descendants. It is a `THREE.Raycaster`, and
 * returns the same hits. Call its `update` after the scene has changed.
 */
export async function createRaycaster(root: Object3D, options: TaskOptions = {}): Promise<SceneRaycaster> {
  expectObject3D(root, 'createRaycaster');
  parseOptions(strictObject(taskOptionFields), options, 'createRaycaster');
  const task = new Task('build', options);
  const raycaster = new AcceleratedRaycaster(root);
  await raycaster.start(task);
  task.report(1);
  return raycaster;
}
