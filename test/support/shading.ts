import { SceneWalker } from '../../src/cpu/scene-walker.js';
import { integratorSource, renderJob } from '../../src/gpu/render-kernel.js';
import { filmUniform, holdAppearances } from '../../src/gpu/render.js';
import { codeOf, generated } from '../../src/gpu/source.js';
import { Caster } from '../../src/shading/caster.js';
import { filmSettings, renderSettings } from '../../src/tracer/render-settings.js';
import { appearanceOf } from '../../src/tracer/render.js';

// Runs the integrators' own functions outside a render.

/** What the CPU's functions take. */
export async function shadingOf(tracer, options) {
  const { scene, world } = tracer.compiled;
  const settings = renderSettings(scene, world.top, filmSettings(scene, { integrator: 'path', ...options }));
  const appearance = await appearanceOf(tracer.compiled);
  return { settings, appearance, caster: new Caster(new SceneWalker(world), appearance, settings) };
}

/**
 * Compiles `code` after the path integrator. Its own bindings are those of group 1 from 2 on, and `types` lists them.
 * Returns the pipeline of each entry point, and a function that binds buffers to those.
 */
export async function pathKernels(
  tracer,
  { settings, appearance },
  code,
  entryPoints,
  types,
  features = appearance.features,
) {
  const { resident, context } = tracer.backend;
  const looks = (tracer.backend.looks ??= holdAppearances());
  const { device } = context;
  const layout = context.layoutOf('own', ['uniform', 'uniform', ...types]);
  const source = [
    ...integratorSource(resident.traits, renderJob(settings, features)),
    ...generated('test', [code]),
  ];
  const layouts = [context.sceneLayout, layout, context.appearanceLayout];
  const pipelines = [];
  for (const entryPoint of entryPoints) {
    const entry = [
      ...source,
      ...generated('entry', [
        `@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) { ${entryPoint}(id.x); }`,
      ]),
    ];
    pipelines.push(
      await context.pipeline(
        codeOf(entry),
        () => entry,
        () => layouts,
      ),
    );
  }
  const film = resident.constant(
    'film',
    filmUniform(
      { settings, firstPixel: 0, film: new Float32Array(4 * settings.width * settings.height) },
      appearance,
    ),
  );
  const { bindGroup } = await looks.of(context, appearance);
  const bind = (buffers) => [
    resident.bindGroup,
    context.bindGroup(
      'own',
      layout,
      [film, film, ...buffers].map((buffer) => ({ buffer })),
    ),
    bindGroup,
  ];
  return { device, pipelines, bind };
}
