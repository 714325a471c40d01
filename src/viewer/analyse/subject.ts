import type { TaskOptions } from '../../core/task.js';
import type { Scene } from '../../scene/schema.js';
import type { SceneObject } from '../../scene/types/validated.js';
import { createTracer } from '../../tracer/create-tracer.js';
import type { PartKey } from '../../tracer/types/geometric.js';
import type { Tracer } from '../../tracer/types/tracer.js';
import { joinMaterials } from './join-materials.js';

/** A list holds either the scene's objects, or the leaves of its groups, instances and model files. */
export type ItemKind = 'object' | 'part';

export const keyOf = (kind: ItemKind, index: number): PartKey => (kind === 'part' ? { part: index } : index);

/** Stands in for a missing name. */
function kindOf(object: SceneObject): string {
  if (object.type === 'generator') return object.generator;
  // A definition that a model file brought has a key that is not meant for people.
  return object.type === 'instance' && /^\p{L}/u.test(object.of) ? object.of : object.type;
}

/** The scene that is analysed, with names for what is in it. */
export class Subject {
  private readonly names = new Map<ItemKind, string[]>();

  private constructor(
    readonly scene: Scene,
    readonly tracer: Tracer,
    private readonly ownsTracer: boolean,
  ) {}

  /** Shares the viewer's tracer, unless the scene has meshes that must be joined first. */
  static async of(shown: Scene, tracer: Tracer, options: TaskOptions): Promise<Subject> {
    const scene = joinMaterials(shown);
    if (scene === shown) return new Subject(scene, tracer, false);
    return new Subject(scene, await createTracer(scene, { backend: tracer.stats.backend, ...options }), true);
  }

  /** Resolves the choice `auto` as `cellwalk clash` does: a scene that is a single object is taken apart. */
  kindFor(choice: string): ItemKind {
    return choice === 'part' || (choice === 'auto' && this.scene.objects.length === 1) ? 'part' : 'object';
  }

  /** Returns a name for each item. Names that would be equal get the item's index. */
  namesOf(kind: ItemKind): string[] {
    const known = this.names.get(kind);
    if (known) return known;
    const { objects } = this.scene;
    const given =
      kind === 'part'
        ? this.tracer.parts.map(
            ({ names, object }) => [...new Set(names)].join(' / ') || kindOf(objects[object]),
          )
        : objects.map((object) => object.name || kindOf(object));
    const uses = new Map<string, number>();
    for (const name of given) uses.set(name, (uses.get(name) ?? 0) + 1);
    const names = given.map((name, index) => (uses.get(name) === 1 ? name : `${name} #${index}`));
    this.names.set(kind, names);
    return names;
  }

  dispose(): void {
    if (this.ownsTracer) this.tracer.dispose();
  }
}
