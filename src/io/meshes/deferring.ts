// Turns the arrays of a model's meshes into getters, which make the normals at their first use.
import type { Coroutine } from '../../core/task.js';
import { deferredOf, deferringGetters, type DeferredMesh } from '../../scene/deferred-mesh.js';
import { forEachObject, type Roots } from '../../scene/for-each-object.js';
import type { TriangleMesh } from './assemble.js';
import { exposedArrays, finishMeshes, hasFaces, type Unfinished } from './finish.js';

const ARRAY_NAMES = ['positions', 'indices', 'normals', 'uvs', 'colors', 'faceIds', 'vertexIds'] as const;

/** A deferred mesh that all the objects which refer to one file share. */
class SharedMesh implements DeferredMesh {
  /** The arrays that programs see. They are copies, so a program cannot spoil what a tracer has yet to read. */
  exposed?: TriangleMesh;

  constructor(
    readonly bare: TriangleMesh,
    readonly finish: () => Coroutine<TriangleMesh>,
    readonly hasFaceIds: boolean,
  ) {}

  expose(): TriangleMesh {
    for (const steps = this.finish(); !this.exposed;) {
      const step = steps.next();
      if (step.done) this.exposed = exposedArrays(step.value, this.hasFaceIds);
    }
    return this.exposed;
  }

  standIn(owner: object): object {
    const descriptors = Object.getOwnPropertyDescriptors(owner);
    for (const key of ARRAY_NAMES)
      if (key in descriptors)
        descriptors[key] = { value: this.bare[key], enumerable: true, configurable: true };
    return Object.defineProperties({}, descriptors);
  }

  restore(copy: object): void {
    defineGetters(copy, new SharedMesh(this.bare, this.finish, this.hasFaceIds));
  }
}

/** The key is a bare mesh's positions, which validation and merging pass on without a copy. */
const meshes = new WeakMap<object, SharedMesh>();

/** Notes how to finish the bare meshes of a model, for `deferNormals`. */
export function registerUnfinished({ source, bareMeshes }: Unfinished): void {
  const hasFaceIds = hasFaces(source);
  let state: { source: Unfinished['source'] } | { finished: TriangleMesh[] } = { source };
  bareMeshes.forEach((bare, part) => {
    function* finish(): Coroutine<TriangleMesh> {
      if ('source' in state) state = { finished: yield* finishMeshes(state.source) };
      return state.finished[part];
    }
    meshes.set(bare.positions, new SharedMesh(bare, finish, hasFaceIds));
  });
}

/** Gives getters to every bare mesh in a scene that has just been read. */
export function deferNormals(scene: Roots): void {
  forEachObject(scene, (object) => {
    const mesh =
      object.type === 'mesh' && !deferredOf(object) && object.positions && meshes.get(object.positions);
    if (mesh) defineGetters(object, mesh);
  });
}

function defineGetters(object: object, mesh: SharedMesh): void {
  const keys = ARRAY_NAMES.filter(
    (key) =>
      key === 'normals' || key === 'vertexIds' || (key === 'faceIds' ? mesh.hasFaceIds : mesh.bare[key]),
  );
  let own: Partial<Record<keyof TriangleMesh, unknown>> | undefined;
  const arrays = () => (own ??= { ...mesh.expose() });
  // A program may also have deleted an array, or added one that the mesh did not have.
  const isUntouched = (owner: object) =>
    !mesh.exposed && ARRAY_NAMES.every((key) => propertyOf(owner, key) === getters.get(key));
  const getters = new Map(keys.map((key) => [key, () => arrays()[key]]));
  for (const [key, get] of getters) {
    const set = (value: unknown) => void (arrays()[key] = value);
    Object.defineProperty(object, key, { get, set, enumerable: true, configurable: true });
    if (key === 'normals') deferringGetters.set(get, (owner) => (isUntouched(owner) ? mesh : undefined));
  }
}

/** Returns a property's getter, or its value if it has none. */
function propertyOf(owner: object, key: string): unknown {
  const property: { get?: unknown; value?: unknown } | undefined = Object.getOwnPropertyDescriptor(
    owner,
    key,
  );
  return property?.get ?? property?.value;
}
