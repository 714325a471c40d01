// `cellwalk section`.
import { quote } from '../../../core/format.js';
import type { Vec3 } from '../../../core/math/vec3.js';
import { nextTurn, Task } from '../../../core/task.js';
import type { Section } from '../../index.js';
import { sectionSvg, type DrawingOptions } from '../../section-svg.js';
import { readScene } from '../pose-flags.js';
import type { Plane, QueryFlags } from '../query-flags.js';
import { logStatus, print, printJson, taskOptions, warn } from '../terminal.js';
import { formatNumber, formatTable } from '../../../core/figures.js';
import { counted, labelOf, preferringCpu, withTracer } from './tracing.js';
import { Workspace } from './workspace.js';

type Flags = QueryFlags & Pick<DrawingOptions, 'up' | 'scale'> & { plane: Plane[]; tolerance?: number };

/** A plane is seen from where its normal points. But where z is up, the front view is from −y, with x running right. */
const viewOf = ({ axis, normal }: Plane, up: Flags['up']): Vec3 =>
  axis === 'y' && up === 'z' ? [0, -1, 0] : normal;

export async function run(location: string, flags: Flags): Promise<void> {
  const { plane: planes, up, scale, mask } = flags;
  const workspace = new Workspace();
  const output = await workspace.optionalOutput(flags.output, ['.svg']);
  const scene = await readScene(workspace.input(location), { ...flags, up: undefined });
  const slices: (Plane & Section)[] = [];
  const stats = await withTracer(scene, preferringCpu(flags), async (tracer) => {
    const task = new Task('trace', taskOptions);
    for (const [done, plane] of planes.entries()) {
      const onProgress = ({ fraction } = { fraction: 1 }) => task.report((done + fraction) / planes.length);
      const { point, normal } = plane;
      slices.push({
        ...plane,
        ...(await tracer.section({ point, normal, tolerance: flags.tolerance, mask, onProgress })),
      });
      onProgress();
      // A quick section never pauses, so Ctrl-C is noticed here.
      await nextTurn();
    }
    return tracer.stats;
  });

  const nameOf = (object: number) => labelOf(scene, object);
  const unbounded = [...new Set(slices.flatMap((slice) => slice.unbounded))];
  const notes = unbounded.map(
    (object) => `objects[${object}]: ${quote(nameOf(object))} has an unbounded shape, which is not cut`,
  );
  if (slices.every(({ loops }) => loops.length === 0))
    notes.push(planes.length === 1 ? 'the plane cuts nothing' : 'the planes cut nothing');
  warn(notes);
  output?.write(
    sectionSvg(
      slices.map((slice) => ({ ...slice, towardsViewer: viewOf(slice, up) })),
      { up, scale, nameOf },
    ),
  );

  const sections = slices.map(({ label, point, normal, loops, length, area, tolerance }) => {
    const open = loops.filter(({ closed }) => !closed).length;
    return { plane: label, point, normal, loops: loops.length, open, length, area, tolerance };
  });
  if (flags.json)
    printJson({ sections, unbounded, output: output?.path, warnings: [...stats.warnings, ...notes] });
  else {
    const isApproximate = sections.some(({ tolerance }) => tolerance > 0);
    const keys = [
      'loops',
      'open',
      'length',
      'area',
      ...(isApproximate ? (['tolerance'] as const) : []),
    ] as const;
    print(
      formatTable([
        ['plane', ...keys],
        ...sections.map((own) => [own.plane, ...keys.map((key) => formatNumber(own[key]))]),
      ]),
    );
  }
  if (output)
    logStatus(`Wrote ${counted(slices.length, 'section')}, at ${scale} mm per unit: ${output.path}`);
}
