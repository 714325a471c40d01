import type { Command } from 'commander';
import { packScene } from '../../compile/pack-scene.js';
import { formatBytes, formatCount, formatFigure, printable } from '../../core/format.js';
import { onDemand } from '../../core/on-demand.js';
import { Task } from '../../core/task.js';
import { loadFile } from '../../io/load-scene.js';
import { poseOf } from '../../io/model-pose.js';
import type { ModelContents, ModelPose } from '../../io/parsed-scene.js';
import { resourceAt } from '../../io/resource.js';
import { createTracer, type Scene, type TracerOptions, type TracerStats } from '../index.js';
import {
  acceleratorOption,
  BUILD_HELP,
  buildFlag,
  SCENE_HELP,
  withBackendFlags,
  withExamples,
  type BackendFlags,
} from './arguments.js';
import { withPoseFlags } from './pose-flags.js';
import type { SceneMeasures } from './queries/measure-scene.js';
import { maskOption, toleranceOption } from './query-flags.js';
import { print, printJson, taskOptions, warn } from './terminal.js';

const loadMeasures = onDemand(() => import('./queries/measure-scene.js'));

const LABEL_WIDTH = 12;

type Flags = BackendFlags &
  ModelPose &
  Pick<TracerOptions, 'accelerator' | 'build'> & { measure?: boolean; mask?: number; tolerance?: number };

export function addInfo(program: Command): void {
  const command: Command = program
    .command('info')
    .description('validate a scene and summarise its contents')
    .argument('<scene>', SCENE_HELP)
    .addOption(
      acceleratorOption(() => command, 'also build, validate and describe this acceleration structure'),
    )
    .option('--build <name=value>', BUILD_HELP, buildFlag)
    .option('--measure', 'also give the area, volume, centroid and inertia of the scene and of each object')
    .addOption(toleranceOption())
    .addOption(maskOption());
  withExamples(withBackendFlags(withPoseFlags(command)), [
    'info model.glb --json',
    'info scene.json --accelerator kdtree',
    'info part.stl --measure',
  ]).action(info);
}

async function info(location: string, flags: Flags, command: Command): Promise<void> {
  if (!flags.measure && (flags.mask ?? flags.tolerance) !== undefined)
    command.error('error: --mask and --tolerance need --measure');
  const contents: Partial<ModelContents> = {};
  const scene = await loadFile(resourceAt(location), new Task('load', taskOptions), {
    pose: poseOf(flags),
    onModel: (model) => Object.assign(contents, model.contents),
  });
  const { tlas, instances } = await new Task('build', taskOptions).run(packScene(scene));
  const { primitives, triangles, solids, bounds } = tlas;
  const { structure, measure } = await inspect(scene, flags);
  const measured = measure && (await loadMeasures()).describeMeasures(measure, scene);
  const warnings = [...scene.warnings, ...(measured?.warnings ?? [])];
  const counts = {
    objects: scene.objects.length,
    primitives,
    triangles,
    instances,
    solids,
    unbounded: tlas.unbounded.length,
    lights: scene.lights.length,
  };
  const queryMask = scene.queryMask === undefined ? undefined : scene.queryMask >>> 0;
  warn(warnings);
  if (flags.json) {
    printJson({ name: scene.name, ...counts, bounds, queryMask, ...contents, structure, measure, warnings });
    return;
  }
  const point = (values: number[]) => `[${values.map((value) => Number(value.toPrecision(9))).join(', ')}]`;
  const lines = {
    scene: scene.name ?? location,
    ...Object.fromEntries(Object.entries(counts).map(([name, count]) => [name, formatCount(count)])),
    bounds: bounds ? `${point(bounds.min)} to ${point(bounds.max)}` : 'none',
    ...describeContents(contents),
    ...(queryMask !== undefined && {
      queries: `see the mask 0x${queryMask.toString(16)} by default; --mask 0xffffffff adds the rest, such as points and lines`,
    }),
    ...(structure && {
      structure:
        `${structure.accelerator}, valid, built in ${formatCount(structure.buildMs)} ms. ${structure.reason ?? ''}`.trim(),
      nodes: `${formatCount(structure.nodes)}, ${formatCount(structure.emptyCells)} of them empty, maximum depth ${structure.depth}`,
      references: `${formatFigure(structure.referencesPerPrimitive)} per primitive`,
      memory: formatBytes(structure.bytes),
      cost: `${formatFigure(structure.expectedCost)} traversal steps and intersection tests expected per random ray`,
    }),
    ...measured?.lines,
  };
  print(
    printable(
      Object.entries(lines)
        .map(([name, text]) => `${name.padEnd(LABEL_WIDTH)}${text}\n`)
        .join(''),
    ) + (measured?.table ?? ''),
  );
}

/** Lists the animations and variants, one per line, each after the index that selects it. */
function describeContents({
  animations = [],
  variants = [],
}: Partial<ModelContents>): Record<string, string> {
  const lists = {
    animations: animations.map(({ name, duration }) => `${name || 'unnamed'} (${formatFigure(duration)} s)`),
    variants: variants.map((name) => name || 'unnamed'),
  };
  return Object.fromEntries(
    Object.entries(lists)
      .filter(([, items]) => items.length > 0)
      .map(([key, items]) => [
        key,
        items.map((item, index) => `${index}: ${item}`).join(`\n${' '.repeat(LABEL_WIDTH)}`),
      ]),
  );
}

/** Builds a tracer, if the flags ask for its structure or for measures. */
async function inspect(
  scene: Scene,
  flags: Flags,
): Promise<{ structure?: TracerStats; measure?: SceneMeasures }> {
  const { accelerator, build, backend, threads } = flags;
  const wantsStructure = accelerator ?? build;
  if (!wantsStructure && !flags.measure) return {};
  // The acceleration structure and the measures are the same on both back ends, so the GPU is used only on request.
  const tracer = await createTracer(scene, {
    accelerator,
    build,
    backend: backend === 'gpu' ? 'gpu' : 'cpu',
    threads,
    ...taskOptions,
  });
  try {
    if (wantsStructure) await tracer.validate(taskOptions);
    return {
      structure: wantsStructure && tracer.stats,
      measure: flags.measure ? await (await loadMeasures()).measureScene(tracer, scene, flags) : undefined,
    };
  } finally {
    tracer.dispose();
  }
}
