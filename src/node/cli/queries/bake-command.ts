// `cellwalk bake`.
import type { TessellationOptions } from '../../../compile/triangles.js';
import { onDemand } from '../../../core/on-demand.js';
import { progressRange, Task, type Coroutine } from '../../../core/task.js';
import { fileError } from '../../../io/file-errors.js';
import { loadInFileOrder } from '../../bake/load-in-file-order.js';
import { probesOf, type Probes } from '../../bake/probes.js';
import { sunPath, type SunDay, type SunOptions } from '../../../geometry/sun-path.js';
import { surfacesOf, type Surface } from '../../bake/surfaces.js';
import type { ColorScale } from '../../../film/color-scale.js';
import { encodeColoredPly } from '../../colored-ply.js';
import type { Tracer } from '../../index.js';
import type { QueryFlags, ScaleFlags } from '../query-flags.js';
import { usageError } from '../arguments.js';
import { logStatus, printJson, taskOptions, warn } from '../terminal.js';
import { formatNumber, summaryOf } from '../../../core/figures.js';
import { reportScale, scaleFor } from './scale-report.js';
import { announce, counted, labelOf, withTracer } from './tracing.js';
import { Workspace } from './workspace.js';

const loadGlb = onDemand(() => import('../../colored-glb.js'));

interface Flags extends Omit<QueryFlags, 'up'>, ScaleFlags, TessellationOptions, Omit<SunOptions, 'north'> {
  output: string;
  ao?: boolean;
  thickness?: boolean;
  sun?: SunDay;
  north?: number | string;
  samples: number;
  maxDistance?: number;
}

/** What is baked. */
interface Quantity {
  /** The name of the property or attribute in the file. */
  property: string;
  title: string;
  ramp: ColorScale['ramp'];
  /** The greatest possible value, if there is one. The default scale then runs from 0 to it. */
  limit?: number;
  rule: Parameters<Probes['valuesAtVertices']>[1];
  query(tracer: Tracer, points: Float64Array, normals: Float64Array): Promise<Float32Array | Float64Array>;
}

/** The level axes, clockwise from the default north as seen from above. */
const COMPASS = { y: ['-z', 'x', 'z', '-x'], z: ['y', 'x', '-y', '-x'] };

function northAngle({ north = 0, up }: Flags): number {
  if (typeof north === 'number') return north;
  if (COMPASS[up].includes(north)) return 90 * COMPASS[up].indexOf(north);
  throw usageError(`north cannot be ${north} while ${up} is up; say which axis is up with --up`);
}

function quantityOf(flags: Flags): Quantity {
  const options = { maxDistance: flags.maxDistance, mask: flags.mask, ...taskOptions };
  if (flags.thickness)
    return {
      property: 'thickness',
      title: 'Wall thickness',
      ramp: 'viridis',
      rule: 'least',
      query: (tracer, points, normals) => tracer.thickness(points, normals, options),
    };
  if (flags.ao)
    return {
      property: 'ao',
      title: 'Ambient occlusion',
      ramp: 'viridis',
      limit: 1,
      rule: 'mean',
      query: (tracer, points, normals) =>
        tracer.visibility(points, { normals, samples: flags.samples, ...options }),
    };
  if (!flags.sun) throw usageError('expected --ao, --thickness or --sun LAT,LON,DATE');
  const path = sunPath(flags.sun, { ...flags, north: northAngle(flags) });
  return {
    property: 'sun_hours',
    title: 'Hours of sun',
    ramp: 'inferno',
    limit: Number(path.weights.reduce((sum, hours) => sum + hours, 0).toFixed(9)),
    rule: 'mean',
    query: (tracer, points, normals) => tracer.visibility(points, { normals, ...path, ...options }),
  };
}

function* probesOfAll(surfaces: Surface[]): Coroutine<Probes[]> {
  const all = [];
  for (const [done, surface] of surfaces.entries()) {
    all.push(yield* progressRange(done / surfaces.length, (done + 1) / surfaces.length, probesOf(surface)));
    yield all.length / surfaces.length;
  }
  return all;
}

function joined(lists: Float64Array[]): Float64Array {
  const all = new Float64Array(lists.reduce((sum, { length }) => sum + length, 0));
  lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
  return all;
}

export async function run(location: string, flags: Flags): Promise<void> {
  const quantity = quantityOf(flags);
  const { property, title, limit } = quantity;
  const workspace = new Workspace();
  const output = await workspace.output(flags.output, ['.ply', '.glb']);
  const legend = await workspace.optionalOutput(flags.legend, ['.svg']);
  const scene = await loadInFileOrder(workspace.input(location), flags, new Task('load', taskOptions));

  // Query all surfaces in one batch.
  const { meshes, warnings, backend } = await withTracer(scene, flags, async (tracer) => {
    const { surfaces, warnings: notes } = await new Task('build', taskOptions).run(surfacesOf(scene, flags));
    warn(notes);
    if (surfaces.length === 0)
      throw fileError(location, 'the scene has nothing that can be baked as triangles');
    const probes = await new Task('build', taskOptions).run(probesOfAll(surfaces));
    const [points, normals] = [
      joined(probes.map((own) => own.points)),
      joined(probes.map((own) => own.normals)),
    ];
    announce(tracer, `Baking ${title.toLowerCase()}`);
    const answers = await quantity.query(tracer, points, normals);
    let next = 0;
    return {
      meshes: surfaces.map((surface, at) => {
        const own = answers.subarray(next, (next += probes[at].points.length / 3));
        return {
          ...surface,
          name: labelOf(scene, surface.object),
          values: probes[at].valuesAtVertices(own, quantity.rule),
        };
      }),
      warnings: [...tracer.stats.warnings, ...new Set(notes)],
      backend: tracer.stats.backend,
    };
  });

  // Colour and write them.
  const values = joined(meshes.map((mesh) => mesh.values));
  const { count, min, max, mean } = summaryOf([values]);
  const infinite = values.filter((value) => value === Infinity).length;
  const unused = values.length - count - infinite;
  const scale = scaleFor(quantity.ramp, flags.range, limit === undefined ? min : 0, limit ?? max);
  const encode = output.extension === '.glb' ? (await loadGlb()).encodeColoredGlb : encodeColoredPly;
  output.write(await encode(meshes, property, scale));

  // Report.
  const vertices = (number: number) => counted(number, 'vertex', 'vertices');
  const isBlank =
    limit === undefined ? count === 0 && flags.maxDistance === undefined : limit > 0 && max === 0;
  if (isBlank) {
    const symptom =
      limit === undefined
        ? 'no wall has a far side; the surfaces may be open or'
        : 'every value is 0; the surfaces may';
    warnings.push(`${symptom} face the wrong way`);
    warn(warnings.slice(-1));
  }
  if (flags.sun)
    logStatus(
      limit ? `The sun is up for ${formatNumber(limit, 4)} hours.` : 'The sun does not rise on that day.',
    );
  if (count > 0)
    logStatus(`${title}: min ${formatNumber(min)}, max ${formatNumber(max)}, mean ${formatNumber(mean)}`);
  const grey = [
    ...(infinite > 0 ? [`no far side (${vertices(infinite)})`] : []),
    ...(unused > 0 ? [`no face (${vertices(unused)})`] : []),
  ];
  reportScale(scale, title, grey.join(' or ') || undefined, legend);
  logStatus(`Wrote ${vertices(values.length)}: ${output.path}`);
  const summary = {
    property,
    vertices: values.length,
    infinite,
    unused,
    min,
    max,
    mean,
    range: [scale.min, scale.max],
  };
  if (flags.json)
    printJson({ ...summary, daylight: flags.sun && limit, output: output.path, backend, warnings });
}
