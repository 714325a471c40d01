// Runs the integrators' own functions outside a render.
import { completeMipMaps } from '../../src/compile/appearance/mip-maps.js';
import { Task } from '../../src/core/task.js';
import { RenderContext } from '../../src/cpu/integrators/render-context.js';
import { SceneTraverser } from '../../src/cpu/scene-traverser.js';
import { AppearanceHolder, appearanceLayout } from '../../src/gpu/render/appearance.js';
import { integratorSource, renderJob } from '../../src/gpu/render/kernel.js';
import { renderUniforms } from '../../src/gpu/render/uniforms.js';
import { codeOf, generated } from '../../src/gpu/wgsl/source.js';
import { filmSettings, renderSettings } from '../../src/tracer/render-settings.js';
import { appearanceOf } from '../../src/tracer/render.js';

/** Returns the arguments that the CPU's shading functions take, for the path integrator. */
export async function shadingOf(tracer, options) {
  const { scene, world } = tracer.compiled;
  const settings = renderSettings(scene, world.tlas, filmSettings(scene, { integrator: 'path', ...options }));
  const appearance = await appearanceOf(tracer.compiled);
  await new Task('render').run(completeMipMaps(appearance.images));
  return {
    settings,
    appearance,
    context: new RenderContext(new SceneTraverser(world), appearance, settings),
  };
}

/**
 * Compiles `code` together with the path integrator. `types` lists the buffer types of group 1, from binding 2 on.
 * Returns one pipeline per entry point, and a function that makes the bind groups for a list of those buffers.
 */
export async function pathKernels(tracer, { settings, appearance }, code, entryPoints, types) {
  const { scene, context } = tracer.backend;
  const { sceneBuffers } = scene;
  const appearances = (scene.appearances ??= new AppearanceHolder());
  const { device } = context;
  const layout = context.layoutOf('own', ['uniform', 'uniform', ...types]);
  const source = [
    ...integratorSource(sceneBuffers.traits, renderJob(settings, appearance.features)),
    ...generated('test', [code]),
  ];
  const layouts = [context.sceneLayout(sceneBuffers.traits), layout, appearanceLayout(context)];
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
  const uniforms = sceneBuffers.constant('film', renderUniforms(settings, appearance, 0, settings.height));
  const { bindGroup } = await appearances.of(context, appearance);
  const bind = (buffers) => [
    sceneBuffers.bindGroup,
    context.bindGroup(
      'own',
      layout,
      [uniforms, uniforms, ...buffers].map((buffer) => ({ buffer })),
    ),
    bindGroup,
  ];
  return { device, pipelines, bind };
}
