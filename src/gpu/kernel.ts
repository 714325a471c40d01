// Assembles a kernel from just the shapes, the structure and the integrator that a call needs.
import { ACCELERATORS, type AcceleratorName } from '../accel/registry.js';
import type { Level, World } from '../compile/world.js';
import type { Integrator } from '../scene/appearance-schema.js';
import { INSTANCE_KIND, TRACEABLES } from '../shapes/registry.js';
import type { ArenaName } from './arenas.js';
import { integerConstants, SHARED_DECLARATIONS } from './constants.js';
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
  hasAttributes: boolean;
  /** The words of each buffer that the kernel may take as given, which makes every bounds check cheaper. */
  fixedWords: Partial<Record<ArenaName, number>>;
}

export type KernelJob =
  | { entry: 'query'; anyHit: boolean; positions: boolean; counters: boolean }
  | { entry: 'render'; integrator: Integrator; maxDepth: number; counters: boolean };

/** Stacks grow in steps, so that similar scenes share a kernel. */
const stackFor = (entries: number) => 8 * Math.ceil(Math.max(entries, 1) / 8);

export function traitsOf({ top, models }: World, fixedWords: SceneTraits['fixedWords']): SceneTraits {
  const levels: Level[] = [top, ...(top.boundedKinds >> INSTANCE_KIND ? models : [])];
  return {
    accelerator: top.built.name,
    stackSize: stackFor(levels.reduce((most, level) => Math.max(most, level.built.structure.stackSize), 0)),
    topKinds: top.boundedKinds,
    modelKinds: levels.slice(1).reduce((kinds, level) => kinds | level.boundedKinds, 0),
    unboundedKinds: top.unboundedKinds,
    hasAttributes: levels.some((level) => level.hasAttributes),
    fixedWords,
  };
}

export const kernelKey = (traits: SceneTraits, job: KernelJob): string =>
  JSON.stringify([traits, job.entry === 'render' ? { ...job, maxDepth: stackFor(job.maxDepth) } : job]);

export function kernelSource(traits: SceneTraits, job: KernelJob): Source {
  if (job.entry === 'query') {
    return [
      ...sceneSource(traits, 0, job.counters),
      ...files(['kernels/slice', 'kernels/query'], { ...job, totals: job.counters }),
    ];
  }
  const { integrator, counters } = job;
  const switches = {
    totals: counters,
    whitted: integrator === 'whitted',
    cost: integrator === 'cost',
    normals: integrator === 'normals',
  };
  const shading = [
    'random',
    'sampler',
    ...(switches.whitted ? ['lights', 'whitted'] : []),
    ...(switches.cost ? ['heat'] : []),
  ];
  return [
    ...sceneSource(traits, 0, counters || switches.cost),
    ...generated('constants', integerConstants({ BRANCH_STACK_SIZE: stackFor(job.maxDepth) })),
    ...files([...shading.map((name) => `shading/${name}`), 'kernels/slice', 'kernels/render'], switches),
  ];
}

/** The nearest-hit and any-hit functions, for a user's own kernel. */
export function librarySource(traits: SceneTraits, group: number): Source {
  const source = [...sceneSource(traits, group, false), ...shaderFile('kernels/library', {})];
  return renamed(source, (name) => (/^cellwalk/i.test(name) ? name : `cellwalk_${name}`));
}

const files = (names: string[], switches: Switches) => names.flatMap((name) => shaderFile(name, switches));
const kindsIn = (bits: number) => [...TRACEABLES.keys()].filter((kind) => (bits >> kind) & 1);

function sceneSource(traits: SceneTraits, group: number, counting: boolean): Source {
  const accelerator = ACCELERATORS[traits.accelerator];
  const { topKinds, modelKinds, unboundedKinds } = traits;
  const kinds = kindsIn(topKinds | modelKinds | unboundedKinds);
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
  };
  const shapeFiles = new Set([
    'ray',
    ...kinds.flatMap((kind) => [...(TRACEABLES[kind].shaderImports ?? []), TRACEABLES[kind].name]),
  ]);
  const walk = (bits: number) => [
    ...filterFunction(bits),
    ...intersectFunction('intersectPrimitive', bits),
    ...files(['accel/traverse', `accel/${accelerator.name}`], switches),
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
    ...(switches.hasBounded ? walk(topKinds) : []),
    ...(switches.noInstances
      ? []
      : [
          ...renamed(walk(modelKinds), (name) => `${name}Inner`),
          ...generated('model reader', [modelReader]),
        ]),
    ...intersectFunction('intersectUnbounded', unboundedKinds),
    ...surfaceFunction(kinds.filter((kind) => kind !== INSTANCE_KIND)),
    ...files(['kernels/trace', 'kernels/surface', 'kernels/user-ray'], switches),
  ];
}

/** The last kind is the default, so a scene of one kind has no branch at all. */
function byKind(kinds: number[], statement: (kind: number) => string): string[] {
  if (kinds.length <= 1) return kinds.map((kind) => `  ${statement(kind)}`);
  const cases = kinds.map(
    (kind) => `    ${kind === kinds.at(-1) ? 'default' : `case ${kind}u`}: { ${statement(kind)} }`,
  );
  return ['  switch (reference & KIND_MASK) {', ...cases, '  }'];
}

function filterFunction(bits: number): Source {
  const statement = (kind: number) =>
    TRACEABLES[kind].hasFilter ? `mayHit = ${TRACEABLES[kind].name}MayHit(at);` : '';
  return generated('primitiveMayHit', [
    'fn primitiveMayHit(at: u32, reference: u32) -> bool {',
    '  var mayHit = true;',
    ...byKind(kindsIn(bits), statement),
    '  return mayHit;',
    '}',
  ]);
}

function intersectFunction(name: string, bits: number): Source {
  const statement = (kind: number) => {
    return `${TRACEABLES[kind].name}Intersect(at, reference${kind === INSTANCE_KIND ? ', anyHit' : ''});`;
  };
  return generated(name, [
    `fn ${name}(at: u32, reference: u32, anyHit: bool) {`,
    ...byKind(kindsIn(bits), statement),
    '}',
  ]);
}

function surfaceFunction(kinds: number[]): Source {
  return generated('shapeSurface', [
    'fn shapeSurface(at: u32, reference: u32, local: vec3f) -> SurfacePoint {',
    '  var point: SurfacePoint;',
    ...byKind(kinds, (kind) => `point = ${TRACEABLES[kind].name}Surface(at, local);`),
    '  return point;',
    '}',
  ]);
}
