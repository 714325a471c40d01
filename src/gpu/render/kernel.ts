// Assembles the WGSL of the render kernels. A program that only makes ray queries never loads this file.
import { FEATURES, featuresWhere, type Features } from '../../compile/appearance/layout.js';
import type { RenderSettings } from '../../film/settings.js';
import { INTEGRATORS, type Integrator } from '../../scene/render-schema.js';
import type { KernelSpec } from '../scene-buffers.js';
import { integerConstants } from '../wgsl/constants.js';
import { sceneSource, sceneSwitches } from '../wgsl/scene.js';
import { surfaceSwitch } from '../wgsl/shape-switches.js';
import { addShaderFiles, generated, shaderFile, shaderFiles, type Source } from '../wgsl/source.js';
import { allKinds, type SceneTraits } from '../wgsl/traits.js';
import { appearanceLayout } from './appearance.js';
import { featureConstants, SHADING_DECLARATIONS } from './constants.js';
import { PARAMETER_SWITCHES, RECORD_READERS } from './records.js';

addShaderFiles(
  import.meta.glob<string>(
    [
      '../../../shaders/{cpu/shading,cpu/integrators,compile/appearance,gpu/images,gpu/render}/*.wgsl',
      '../../../shaders/film/{adaptive,camera,sampler,heat,pass}.wgsl',
      '../../../shaders/core/math/{random,directions,ggx,anisotropic-ggx,sheen}.wgsl',
    ],
    {
      query: '?raw',
      import: 'default',
      eager: true,
    },
  ),
);

/** Everything besides the scene's traits that a render kernel is specialised for. */
interface RenderJob {
  integrator: Integrator;
  rayStackSize: number;
  aovs: boolean;
  counters: boolean;
  features: Features;
}

/** Rounds the size of `whitted`'s stack of rays up to a multiple of 8, so that a few kernels serve every depth. */
const stackFor = (entries: number) => 8 * Math.ceil(Math.max(entries, 1) / 8);

const SHOW_FLOOR: Integrator[] = ['whitted', 'path', 'ao'];

export function renderJob(
  { integrator, maxDepth, aovs, counters, portals }: RenderSettings,
  ofScene: Features,
): RenderJob {
  const features = { ...ofScene, portals: portals !== undefined };
  return {
    integrator,
    // At each depth one refracted ray can wait, and with blending also the ray that passes through the surface.
    rayStackSize: stackFor(integrator === 'whitted' ? maxDepth * (features.blending ? 2 : 1) : 0),
    aovs,
    counters,
    // Features that the integrator ignores are turned off, so that more scenes share a kernel.
    features: featuresWhere(
      (name) =>
        features[name] &&
        (name === 'floor'
          ? SHOW_FLOOR.includes(integrator)
          : FEATURES[name] === 'all' || FEATURES[name] === integrator),
    ),
  };
}

export const renderKernel = (job: RenderJob): KernelSpec => ({
  key: ['render', job],
  counters: job.counters,
  isRender: true,
  appearanceLayout,
  source: (traits) => [
    ...integratorSource(traits, job),
    ...shaderFiles(['gpu/dispatch', 'gpu/render/kernel'], {
      totals: job.counters,
      path: job.integrator === 'path',
    }),
  ],
});

const SHADING_FILES = [
  'core/math/random',
  'core/math/directions',
  'compile/appearance/layout',
  'film/sampler',
  'film/camera',
  'film/pass',
  'cpu/shading/attributes',
  'gpu/images/atlas-layout',
  'compile/appearance/coverage',
  'cpu/shading/images',
  'cpu/shading/patterns',
  'cpu/shading/textures',
  'cpu/shading/material',
  'cpu/shading/terminator',
  'cpu/shading/lights',
  'cpu/shading/environment',
  'cpu/integrators/guide',
  'cpu/integrators/render-context',
  'cpu/integrators/shadow-ray',
  'cpu/integrators/render-pass',
  'film/adaptive',
];
const FIRST_SURFACE_FILES = ['film/heat', 'cpu/integrators/first-surface'];
const INTEGRATOR_FILES: Partial<Record<Integrator, string[]>> = {
  whitted: ['cpu/integrators/whitted'],
  path: [
    'core/math/ggx',
    'core/math/anisotropic-ggx',
    'core/math/sheen',
    'cpu/shading/thin-film',
    'cpu/shading/bsdf',
    'cpu/shading/bsdf-sampling',
    'cpu/shading/emitters',
    'cpu/shading/light-tree',
    'cpu/shading/portals',
    'cpu/shading/light-sampling',
    'cpu/shading/portal-resampling',
    'cpu/integrators/path-state',
    'cpu/integrators/direct-light',
    'cpu/integrators/floor-bounce',
    'cpu/integrators/path',
  ],
};

/** Returns the whole of a render kernel except its entry point. */
export function integratorSource(
  traits: SceneTraits,
  { integrator, rayStackSize, aovs, counters, features }: RenderJob,
): Source {
  const passesShadowRays = features.cutouts || features.thinGlass;
  const switches = {
    ...features,
    passesShadowRays,
    skipsHits: features.cutouts || features.culling,
    aovs,
    ...sceneSwitches(traits),
    ...PARAMETER_SWITCHES,
    ...Object.fromEntries(INTEGRATORS.map((name) => [name, name === integrator])),
  };
  return [
    ...sceneSource(traits, {
      counting: counters || integrator === 'cost',
      trueNormals: false,
      cutouts: passesShadowRays,
      checksSides: features.culling,
      imports: ['geometry/shapes/uv'],
    }),
    ...surfaceSwitch('UvGradients', 'mat2x3f', allKinds(traits)),
    ...generated('constants', [
      ...SHADING_DECLARATIONS,
      ...featureConstants(features),
      ...integerConstants({ RAY_STACK_SIZE: rayStackSize }),
    ]),
    ...generated('record readers', RECORD_READERS),
    ...['table', 'environment'].flatMap((store) => shaderFile('compile/appearance/distribution', { store })),
    ...shaderFiles([...SHADING_FILES, ...(INTEGRATOR_FILES[integrator] ?? FIRST_SURFACE_FILES)], switches),
    ...(features.floor ? shaderFiles(['cpu/shading/floor', 'cpu/integrators/floor-shadow'], switches) : []),
  ];
}
