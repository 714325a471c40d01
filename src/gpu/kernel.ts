// Assembles a kernel from just the shapes, the structure and the integrator that a call needs.
import { ACCELERATORS, type AcceleratorName } from '../accel/registry.js';
import type { Level, World } from '../compile/world.js';
import { implicit } from '../shapes/implicit.js';
import { COMPOUND_KIND, INSTANCE_KIND, KINDS, SHAPES } from '../shapes/registry.js';
import type { ArenaName } from './arenas.js';
import { integerConstants, SHARED_DECLARATIONS } from './constants.js';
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

export interface QueryJob extends KernelJob {
  entry: 'query';
  anyHit: boolean;
  positions: boolean;
}

export interface KernelJob {
  entry: 'query' | 'contains' | 'render';
  counters: boolean;
}

/** Stacks grow in steps, so that similar scenes share a kernel. */
export const stackFor = (entries: number) => 8 * Math.ceil(Math.max(entries, 1) / 8);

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

export const kindsOf = ({ topKinds, modelKinds, unboundedKinds, operandKinds }: SceneTraits): number[] =>
  kindsIn(topKinds | modelKinds | unboundedKinds | operandKinds);

export const kernelKey = (traits: SceneTraits, job: KernelJob): string => JSON.stringify([traits, job]);

export function querySource(traits: SceneTraits, job: QueryJob): Source {
  return [
    ...sceneSource(traits, 0, job.counters, 'query'),
    ...files(['kernels/slice', 'kernels/query'], { ...job, totals: job.counters }),
  ];
}
/** The nearest-hit and any-hit functions, for a user's own kernel. */
export function librarySource(traits: SceneTraits, group: number): Source {
  const source = [...sceneSource(traits, group, false, 'query'), ...shaderFile('kernels/library', {})];
  return renamed(source, (name) => (/^cellwalk/i.test(name) ? name : `cellwalk_${name}`));
}

export const files = (names: string[], switches: Switches): Source =>
  names.flatMap((name) => shaderFile(name, switches));

export function sceneSource(
  traits: SceneTraits,
  group: number,
  counting: boolean,
  entry: KernelJob['entry'],
): Source {
  const accelerator = ACCELERATORS[traits.accelerator];
  const { topKinds, modelKinds, unboundedKinds, operandKinds } = traits;
  const kinds = kindsOf(traits);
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
