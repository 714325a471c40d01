// The structures that one ray walks through side by side. Each is a lane. The picture's own structure is one of them,
// and the others are built on the CPU when they are first needed.
import { CellwalkError } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import type { AcceleratorName } from '../../geometry/accel/registry.js';
import { allLevelsOf } from '../../geometry/world.js';
import { labelFor } from '../../tracer/compare/names.js';
import { DEFAULT_CANDIDATES, type NamedCandidate } from '../../tracer/compare/options.js';
import type { Compiled } from '../../tracer/compiled.js';
import { createSceneTracer } from '../../tracer/create-tracer.js';
import type { ActiveScene, ViewerState } from '../state.js';
import { compiledOf } from './latest.js';

/** With more primitives than this, five more structures take too long to build without being asked for. */
const MAX_UNASKED_PRIMITIVES = 300_000;

export interface Lane {
  label: string;
  accelerator: AcceleratorName;
  /** Whether the picture is traced with this structure. */
  isInUse: boolean;
  /** Resolves to the structure, or to the reason why it cannot be built. */
  load(task: Task): Promise<Compiled | string>;
}

/** Another ray or another structure for the picture reuses these, and they go when the scene does. */
const built = new WeakMap<object, Map<string, Compiled>>();

async function build(
  { loaded: { scene } }: ActiveScene,
  { label, ...candidate }: NamedCandidate,
  task: Task,
) {
  const structures = built.get(scene) ?? new Map<string, Compiled>();
  built.set(scene, structures);
  const earlier = structures.get(label);
  if (earlier) return earlier;
  try {
    const options = { ...candidate, backend: 'cpu', signal: task.signal } as const;
    const tracer = await createSceneTracer(scene, options, () => undefined);
    structures.set(label, tracer.compiled);
    tracer.dispose();
    return tracer.compiled;
  } catch (error) {
    task.check();
    if (error instanceof CellwalkError) return error.message;
    throw error;
  }
}

export const isQuickToBuild = (active: ActiveScene): boolean =>
  allLevelsOf(compiledOf(active).world).reduce((sum, { bounded }) => sum + bounded.length, 0) <=
  MAX_UNASKED_PRIMITIVES;

/** Returns the lane of the picture's structure, and with `all` those of the structures that a comparison times. */
export function lanesOf({ settings }: ViewerState, active: ActiveScene, all: boolean): Lane[] {
  const { accelerator } = active.tracer.stats;
  const chosen = settings.accelerator === 'auto' ? {} : (settings.build ?? {});
  const same = DEFAULT_CANDIDATES.find(
    (each) => labelFor(each.accelerator, each.build ?? {}) === labelFor(accelerator, chosen),
  );
  const own: Lane = {
    label: same?.label ?? labelFor(accelerator, chosen),
    accelerator,
    isInUse: true,
    load: () => Promise.resolve(compiledOf(active)),
  };
  if (!all) return [own];
  const lanes = DEFAULT_CANDIDATES.map((candidate): Lane =>
    candidate === same
      ? own
      : { ...candidate, isInUse: false, load: (task) => build(active, candidate, task) },
  );
  return same ? lanes : [...lanes, own];
}
