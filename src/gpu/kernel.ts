// Assembles a kernel from just the shapes, the structure and the integrator that a call needs.
import { ACCELERATORS, type AcceleratorName } from '../accel/registry.js';
import type { Features } from '../appearance/layout.js';
import type { Level, World } from '../compile/world.js';
import { INTEGRATORS, type Integrator } from '../scene/render-schema.js';
import type { RenderSettings } from '../shading/settings.js';
import { implicit } from '../shapes/implicit.js';
import { COMPOUND_KIND, INSTANCE_KIND, KINDS, SHAPES } from '../shapes/registry.js';
import type { ArenaName } from './arenas.js';
import {
  featureConstants,
  integerConstants,
  SHADING_DECLARATIONS,
  SHARED_DECLARATIONS,
} from './constants.js';
import {
  containsFunction,
  filterFunction,
  gradientsFunction,
  intersectFunction,
  kindsIn,
  passageFunction,
  surfaceFunction,
} from './dispatch.js';
import { formulaSource } from './formulas.js';
import { STRUCTURE } from './layout.js';
import { generated, renamed, shaderFile, type Source, type Switches } from './source.js';

/** All that a kernel takes from its scene. Scenes that agree on it share their pipelines. */
export interface SceneTraits {
  accelerator: AcceleratorName;
  stackSize: number;
  /** One bit for each kind of primitive. */
  topKinds: number;
  modelKinds: number;
  unboundedKinds: number;
  operandKinds: number;
  formulas: number[][];
  hasAttributes: boolean;
  /** The words of each buffer that the kernel may take as given, which makes every bounds check cheaper. */
  fixedWords: Partial<Record<ArenaName, number>>;
}

export type KernelJob =
  | { entry: 'query'; anyHit: boolean; positions: boolean; counters: boolean }
  | { entry: 'contains'; counters: false }
  | RenderJob;

interface RenderJob {
  entry: 'render';
  integrator: Integrator;
  branches: number;
  guides: boolean;
  counters: boolean;
  features: Features;
}

/** Stacks grow in steps, so that similar scenes share a kernel. */
const stackFor = (entries: number) => 8 * Math.ceil(Math.max(entries, 1) / 8);

export function traitsOf(
  { top, models, formulas }: World,
  fixedWords: SceneTraits['fixedWords'],
): SceneTraits {
  const levels: Level[] = [top, ...((top.boundedKinds >> INSTANCE_KIND) & 1 ? models : [])];
  const operandKinds = levels.reduce((kinds, level) => kinds | level.operandKinds, 0);
  return {
    accelerator: top.built.name,
    stackSize: stackFor(levels.reduce((most, level) => Math.max(most, level.built.structure.stackSize), 0)),
    topKinds: top.boundedKinds,
    modelKinds: levels.slice(1).reduce((kinds, level) => kinds | level.boundedKinds, 0),
    unboundedKinds: top.unboundedKinds,
    operandKinds,
    formulas: (operandKinds >> KINDS.indexOf(implicit)) & 1 ? formulas : [],
    hasAttributes: levels.some((level) => level.hasAttributes),
    fixedWords,
  };
}

export const kernelKey = (traits: SceneTraits, job: KernelJob): string => JSON.stringify([traits, job]);

/** These make a difference to `path` alone. */
const PATH_FEATURES = {
  gloss: false,
  roughness: false,
  glass: false,
  coat: false,
  phong: false,
  lamps: false,
  triangleEmitters: false,
  probes: false,
};

export function renderJob(
  { integrator, maxDepth, guides, counters }: RenderSettings,
  features: Features,
): RenderJob {
  return {
    entry: 'render',
    integrator,
    branches: stackFor(integrator === 'whitted' ? maxDepth : 0),
    guides,
    counters,
    features: integrator === 'path' ? features : { ...features, ...PATH_FEATURES },
  };
}

export function kernelSource(traits: SceneTraits, job: KernelJob): Source {
  if (job.entry === 'contains') {
    return [
      ...sceneSource(traits, 0, false, 'contains'),
      ...containsFunction('unboundedContains', traits.unboundedKinds),
      ...files(['shapes/triangle-above', 'shading/random', 'kernels/slice', 'kernels/contains'], {
        totals: false,
        hasBounded: traits.topKinds !== 0,
        hasInstances: traits.modelKinds !== 0,
      }),
    ];
  }
  if (job.entry === 'query') {
    return [
      ...sceneSource(traits, 0, job.counters, 'query'),
      ...files(['kernels/slice', 'kernels/query'], { ...job, totals: job.counters }),
    ];
  }
  return [
    ...integratorSource(traits, job),
    ...files(['kernels/slice', 'kernels/render'], { totals: job.counters, path: job.integrator === 'path' }),
  ];
}

const SHADING_FILES = [
  'random',
  'directions',
  'appearance',
  'sampler',
  'camera',
  'film',
  'images',
  'patterns',
  'textures',
  'finish',
  'caster',
  'lights',
  'environment',
];
const INTEGRATOR_FILES: Partial<Record<Integrator, string[]>> = {
  whitted: ['whitted'],
  path: ['ggx', 'bsdf', 'scatter', 'emitters', 'light-sampling', 'path'],
};

/** All of a kernel that renders, but its entry point. */
export function integratorSource(
  traits: SceneTraits,
  { integrator, branches, guides, counters, features }: RenderJob,
): Source {
  const switches = {
    ...features,
    guides,
    hasInstances: traits.modelKinds !== 0,
    ...Object.fromEntries(INTEGRATORS.map((name) => [name, name === integrator])),
  };
  return [
    ...sceneSource(traits, 0, counters || integrator === 'cost', 'render'),
    ...generated('constants', [
      ...SHADING_DECLARATIONS,
      ...featureConstants(features),
      ...integerConstants({ BRANCH_STACK_SIZE: branches }),
    ]),
    ...['table', 'texel'].flatMap((store) => shaderFile('shading/choose', { store })),
    ...files(
      [...SHADING_FILES, ...(INTEGRATOR_FILES[integrator] ?? ['heat', 'first-surface'])].map(
        (name) => `shading/${name}`,
      ),
      switches,
    ),
  ];
}

/** The nearest-hit and any-hit functions, for a user's own kernel. */
export function librarySource(traits: SceneTraits, group: number): Source {
  const source = [...sceneSource(traits, group, false, 'query'), ...shaderFile('kernels/library', {})];
  return renamed(source, (name) => (/^cellwalk/i.test(name) ? name : `cellwalk_${name}`));
}

const files = (names: string[], switches: Switches) => names.flatMap((name) => shaderFile(name, switches));

function sceneSource(
  traits: SceneTraits,
  group: number,
  counting: boolean,
  entry: KernelJob['entry'],
): Source {
  const accelerator = ACCELERATORS[traits.accelerator];
  const { topKinds, modelKinds, unboundedKinds, operandKinds } = traits;
  const kinds = kindsIn(topKinds | modelKinds | unboundedKinds | operandKinds);
  const lengthOf = (name: ArenaName, width: number) => {
    const words = traits.fixedWords[name];
    return words ? `, ${Math.floor(words / width)}` : '';
  };
  const switches = {
    group,
    counting,
    nodeType: accelerator.nodeWords === 1 ? 'u32' : `vec${accelerator.nodeWords}u`,
    geometryLength: lengthOf('geometry', 4),
    nodesLength: lengthOf('nodes', accelerator.nodeWords),
    referencesLength: lengthOf('references', 1),
    mailbox: accelerator.mailbox ?? false,
    noInstances: modelKinds === 0,
    hasBounded: topKinds !== 0,
    hasUnbounded: unboundedKinds !== 0,
    hasAttributes: traits.hasAttributes,
    trueNormals: entry === 'query',
  };
  const shapeFiles = new Set([
    'ray',
    ...(entry === 'render' ? ['uv'] : []),
    ...kinds.flatMap((kind) => [...(KINDS[kind].shaderImports ?? []), KINDS[kind].name]),
  ]);
  const walk = (bits: number) => [
    ...filterFunction(bits),
    ...intersectFunction('intersectPrimitive', bits),
    ...files(['accel/traverse', `accel/${accelerator.name}`], switches),
    ...(entry === 'contains'
      ? [...containsFunction('primitiveContains', bits), ...shaderFile('accel/contains', {})]
      : []),
  ];
  const modelReader = `fn readStructure(model: u32) -> Structure { return ${STRUCTURE.reader('geometry', `${STRUCTURE.words / 4}u * model`)}; }`;
  return [
    ...generated('constants', [
      ...SHARED_DECLARATIONS,
      ...integerConstants({ ...accelerator.shaderConstants, STACK_SIZE: traits.stackSize }),
    ]),
    ...files(
      ['kernels/scene', 'kernels/counters', ...[...shapeFiles].map((name) => `shapes/${name}`)],
      switches,
    ),
    ...kinds.flatMap((kind) => {
      const { name, shaderTemplate } = KINDS[kind];
      return shaderTemplate ? shaderFile(`shapes/${shaderTemplate}`, { shape: name }) : [];
    }),
    ...(traits.formulas.length > 0 ? formulaSource(traits.formulas) : []),
    ...(kinds.includes(COMPOUND_KIND) ? passageFunction(operandKinds) : []),
    ...(switches.hasBounded ? walk(topKinds) : []),
    ...(switches.noInstances
      ? []
      : [
          ...renamed(walk(modelKinds), (name) => `${name}Inner`),
          ...generated('model reader', [modelReader]),
        ]),
    ...intersectFunction('intersectUnbounded', unboundedKinds),
    ...surfaceFunction(kinds.filter((kind) => kind in SHAPES)),
    ...(entry === 'render'
      ? [
          ...gradientsFunction(kinds.filter((kind) => kind in SHAPES)),
          ...shaderFile('kernels/detail', switches),
        ]
      : []),
    ...files(['kernels/trace', 'kernels/surface', 'kernels/user-ray'], switches),
  ];
}
