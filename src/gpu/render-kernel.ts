// The kernels that render, which a program that only casts rays never loads.
import type { Features } from '../appearance/layout.js';
import type { Integrator } from '../scene/render-schema.js';
import { INTEGRATORS } from '../scene/render-schema.js';
import type { RenderSettings } from '../shading/settings.js';
import { integerConstants } from './constants.js';
import type { SceneTraits } from './kernel.js';
import { files, sceneSource, stackFor } from './kernel.js';
import { featureConstants, SHADING_DECLARATIONS } from './render-constants.js';
import type { Source } from './source.js';
import { addShaderFiles, generated, shaderFile } from './source.js';

addShaderFiles(
  import.meta.glob<string>('../../shaders/{shading/*,kernels/render,kernels/detail}.wgsl', {
    query: '?raw',
    import: 'default',
    eager: true,
  }),
);

interface RenderJob {
  entry: 'render';
  integrator: Integrator;
  branches: number;
  guides: boolean;
  counters: boolean;
  features: Features;
}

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

export function renderSource(traits: SceneTraits, job: RenderJob): Source {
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
