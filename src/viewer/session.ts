// The files of one opened scene. Each is read, parsed and decoded once, however often the scene is edited.
import type { Task } from '../core/task.js';
import { onDemand } from '../core/on-demand.js';
import { baseName } from '../io/file-names.js';
import type { FileCache, LoadedModel, ModelOptions } from '../io/parsed-scene.js';
import { fileResource, percentDecoded, type Resource } from '../io/resource.js';

const loadReaders = onDemand(() =>
  Promise.all([import('../io/model-files.js'), import('../io/loaded-model.js')]),
);

interface Entry {
  model: LoadedModel;
  time?: number;
  isUsed: boolean;
}

export class Session {
  readonly images: FileCache['images'] = new Map();
  /** Those of the added files that the scene has read. */
  readonly used = new Set<File>();
  private readonly bytes = new Map<Resource['identity'], Uint8Array>();
  /** A file's prefix is the same in every pose, so that its materials and definitions keep their names. */
  private readonly models = new Map<Resource['identity'], Map<string, Entry>>();
  private readonly prefixes = new Map<string, string>();

  /** `added` are files that were dropped later. Each takes the place of any other file of its name. */
  constructor(private readonly added: readonly File[] = []) {}

  /** Wraps a resource so that it and its siblings are read only once, and are looked for among the added files first. */
  wrap(resource: Resource): Resource {
    return {
      ...resource,
      read: async (signal) => {
        const bytes = this.bytes.get(resource.identity) ?? (await resource.read(signal));
        this.bytes.set(resource.identity, bytes);
        return bytes;
      },
      sibling: (reference) => {
        const name = baseName(percentDecoded(reference)).toLowerCase();
        const file = this.added.findLast((added) => added.name.toLowerCase() === name);
        if (!file) return this.wrap(resource.sibling(reference));
        this.used.add(file);
        return this.wrap({ ...fileResource(file, []), sibling: (inner) => resource.sibling(inner) });
      },
    };
  }

  /** An animated model stays open, so that another time only poses it again. */
  async model(file: Resource, { time, ...options }: ModelOptions, task: Task): Promise<LoadedModel> {
    const [{ readModel }, { loadModel }] = await loadReaders();
    const staysOpen = (time ?? options.animation) !== undefined;
    const entries = this.models.get(file.identity) ?? new Map<string, Entry>();
    this.models.set(file.identity, entries);
    const { withMaterials, creaseAngle, up, animation, variant } = options;
    let key = JSON.stringify([
      [...this.models.keys()].indexOf(file.identity),
      withMaterials,
      creaseAngle,
      up,
      animation,
      variant,
      staysOpen,
    ]);
    // One scene may show a model at several times, and each needs definitions of its own.
    while (entries.get(key)?.isUsed && entries.get(key)?.time !== time) key += '+';
    const prefix = this.prefixes.get(key) ?? `${this.prefixes.size + 1}:`;
    this.prefixes.set(key, prefix);

    const known = entries.get(key);
    let model = known?.model;
    if (model?.parsed.poseAt && known?.time !== time) {
      const { description, tree } = await task.run(model.parsed.poseAt(time ?? 0));
      model = await loadModel({ ...model.parsed, description, tree }, prefix, task, model.scene.materials);
    }
    model ??= await loadModel(await readModel(file, { ...options, time, staysOpen }, task), prefix, task);
    entries.set(key, { model, time, isUsed: true });
    return model;
  }

  /** Runs a load. If it succeeds, the models that it did not use are let go. */
  async during<Result>(load: () => Promise<Result>): Promise<Result> {
    for (const entries of this.models.values()) for (const entry of entries.values()) entry.isUsed = false;
    // An image that an aborted load gave up on must be tried again.
    for (const [key, image] of this.images) await image.catch(() => this.images.delete(key));
    const result = await load();
    for (const entries of this.models.values())
      for (const [key, { isUsed }] of entries) if (!isUsed) entries.delete(key);
    return result;
  }
}
