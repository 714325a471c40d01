// Loads what `render` is to show: a scene or a model, in the surroundings that the flags ask for.
import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Task } from '../../../core/task.js';
import { unknownWord } from '../../../core/validation.js';
import { completeScene, loadFile } from '../../../io/load-scene.js';
import { poseOf } from '../../../io/model-pose.js';
import type { ParsedModel } from '../../../io/parsed-scene.js';
import { observeReads, readError, resourceAt, type Resource } from '../../../io/resource.js';
import type { Scene } from '../../../scene/schema.js';
import { validateScene } from '../../../scene/validate-scene.js';
import { findIgnoringCase } from '../../files.js';
import { sha256 } from '../../film-files.js';
import { taskOptions } from '../terminal.js';
import { playsAnimation, type RenderFlags } from './flags.js';

export interface Subject {
  scene: Scene;
  /** The file as it was parsed, if it is a model and not a scene. */
  model?: ParsedModel;
  /** Every file that has been read. */
  inputs: Resource[];
  /** Hashes the scene's files and its pose. The hash ties a part or a checkpoint to the scene, on any machine. */
  hash(): string;
  environmentHash?: string;
}

/** A plain word names a scene of the gallery, unless there is such a file. */
async function locate(location: string): Promise<string> {
  const isWord = /^[\w-]+$/.test(location);
  const found = isWord && statSync(await findIgnoringCase(location), { throwIfNoEntry: false });
  if (!isWord || (found && !found.isDirectory())) return location;
  // The package has the gallery beside the folder of the command's script.
  const gallery = join(dirname(fileURLToPath(import.meta.url)), '../scenes');
  const names = readdirSync(gallery).flatMap((file) => /^([\w-]+)\.json$/.exec(file)?.[1] ?? []);
  if (names.includes(location)) return join(gallery, `${location}.json`);
  if (found) return location;
  throw readError(
    location,
    `there is no such file or folder, and it is an ${unknownWord('gallery scene', location, names)}`,
  );
}

/** Puts a panorama in the place of the scene's environment, or of the plain lights of a model that has none. */
async function addEnvironment({ scene, model }: Subject, file: Resource, task: Task): Promise<void> {
  // A model's exposure was chosen for its own lights, which may be thousands of times as bright as a panorama.
  const intensity = model ? 2 ** -(scene.render.exposure ?? 0) : 1;
  const locate = ({ message }: { message: string }) => ({ path: '--environment', message });
  const sky = validateScene(
    { lights: [{ type: 'environment', url: 'sky', intensity }], objects: [] },
    locate,
  );
  await completeScene(
    sky,
    { description: sky, locate, warnings: scene.warnings, resolve: () => file },
    file,
    task,
  );
  const kept =
    model && !model.description.lights ? [] : scene.lights.filter(({ type }) => type !== 'environment');
  scene.lights = [...kept, ...sky.lights];
}

export async function loadSubject(location: string, flags: RenderFlags): Promise<Subject> {
  const pose = poseOf(flags);
  const [hashes, inputs] = [new Set<string>(), new Array<Resource>()];
  if (Object.keys(pose).length > 0) hashes.add(JSON.stringify(pose));
  const resource = observeReads(resourceAt(await locate(location)), (file, bytes) => {
    inputs.push(file);
    hashes.add(sha256(bytes));
  });
  const task = new Task('load', taskOptions);
  let model: ParsedModel | undefined;
  const scene = await loadFile(resource, task, {
    pose,
    staysOpen: playsAnimation(flags),
    onModel: (parsed) => (model = parsed),
  });
  const subject: Subject = {
    scene,
    model,
    inputs,
    hash: () => sha256(Buffer.from([...hashes].sort().join())),
  };
  if (flags.environment !== undefined) {
    const sky = observeReads(resourceAt(flags.environment), (file, bytes) => {
      inputs.push(file);
      subject.environmentHash = sha256(bytes);
    });
    await addEnvironment(subject, sky, task);
  }
  // The SPD's counts of shadow rays depend on the lights, so a model keeps the plain ones.
  scene.stage = flags.stage ?? (flags.spd && model ? 'none' : scene.stage);
  return subject;
}
