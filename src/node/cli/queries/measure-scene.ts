// `cellwalk info --measure`.
import { isHidden } from '../../../compile/flatten.js';
import { quote } from '../../../core/format.js';
import { nextTurn, Task } from '../../../core/task.js';
import type { GeometricOptions, Measures, Scene, Tracer } from '../../index.js';
import { taskOptions } from '../terminal.js';
import { formatNumber, formatTable, formatVector } from '../../../core/figures.js';
import { labelOf } from './tracing.js';

export interface SceneMeasures extends Measures {
  /** Each object that the measure sees. */
  objects: (Omit<Measures, 'unbounded'> & { object: number; name: string })[];
}

export async function measureScene(
  tracer: Tracer,
  scene: Scene,
  { mask, tolerance }: Pick<GeometricOptions, 'mask' | 'tolerance'>,
): Promise<SceneMeasures> {
  const whole = await tracer.measure(undefined, { mask, tolerance, ...taskOptions });
  const objects: SceneMeasures['objects'] = [];
  const task = new Task('trace', taskOptions);
  for (const [object, description] of scene.objects.entries()) {
    if (isHidden(description)) continue;
    const { area, volume, centroid, inertia, closed, ...own } = await tracer.measure(object, {
      mask,
      tolerance,
    });
    if (area > 0)
      objects.push({
        object,
        name: labelOf(scene, object),
        area,
        volume,
        centroid,
        inertia,
        closed,
        tolerance: own.tolerance,
      });
    task.report((object + 1) / scene.objects.length);
    // A quick measure never pauses, so Ctrl-C is noticed here.
    await nextTurn();
  }
  return { ...whole, objects };
}

function figuresOf({ area, volume, centroid, inertia, closed }: Omit<Measures, 'unbounded'>) {
  return {
    area: formatNumber(area, 9),
    volume: formatNumber(volume, 9),
    closed: closed ? 'yes' : 'no',
    centroid: formatVector(centroid),
    inertia: formatVector(inertia, 7),
  };
}

/** Returns the lines about the whole scene by their names, a table of its objects, and warnings about what is left out. */
export function describeMeasures(
  measures: SceneMeasures,
  scene: Scene,
): { lines: Record<string, string>; table: string; warnings: string[] } {
  const { objects, tolerance, unbounded } = measures;
  const figures = figuresOf(measures);
  const rows = objects.map((own) => [String(own.object), own.name, ...Object.values(figuresOf(own))]);
  return {
    lines: { ...figures, ...(tolerance > 0 && { tolerance: formatNumber(tolerance, 3) }) },
    table: rows.length > 0 ? `\n${formatTable([['object', 'name', ...Object.keys(figures)], ...rows])}` : '',
    warnings: unbounded.map(
      (object) =>
        `objects[${object}]: ${quote(labelOf(scene, object))} has an unbounded shape, which is not measured`,
    ),
  };
}
