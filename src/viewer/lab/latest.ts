import { CellwalkError } from '../../core/errors.js';
import { Task } from '../../core/task.js';
import type { Compiled } from '../../tracer/compiled.js';
import { SceneTracer } from '../../tracer/tracer.js';
import type { ActiveScene } from '../state.js';

/** Returns a function that starts a new task, and aborts the one that it started before. */
export function latestTask(): () => Task {
  let controller: AbortController | undefined;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return new Task('trace', { signal: controller.signal });
  };
}

/** Returns the scene and the structures that the picture's tracer holds at this moment. */
export function compiledOf({ tracer }: ActiveScene): Compiled {
  if (tracer instanceof SceneTracer) return tracer.compiled;
  throw new CellwalkError('invalid-option', 'This tracer cannot be inspected.');
}
