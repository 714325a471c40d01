// Lets several tests share a kernel. Each kernel is specialised for the shapes and materials of its scene, and a
// software adapter takes up to ten seconds to compile one, which is usually far longer than the test's own work.
//
// A test that shares kernels names a template scene. Its kernels are then compiled as if its own scene also held
// everything in the template. Tests that do not share, such as shapes.test.ts, check the specialised kernels.
import { inject } from 'vitest';
import { renderJob, renderKernel } from '../../src/gpu/render/kernel.js';
import { GpuSceneBuffers } from '../../src/gpu/scene-buffers.js';
import { loadShapeShaders } from '../../src/gpu/wgsl/scene.js';
import { traitsOf } from '../../src/gpu/wgsl/traits.js';
import { createTracer } from '../../src/index.js';
import { appearanceOf } from '../../src/tracer/render.js';
import { SAMPLES, SHOWCASE, SOLID_SHOWCASE, UNBOUNDED_SAMPLES } from './samples.js';
import { ON_GPU, sized } from './setting.js';
import { csg } from './solids.js';
import { intercept } from './spies.js';
import { imageOf, square } from './studio.js';

const withObjects = (scene, ...objects) => ({ ...scene, objects: [...scene.objects, ...objects] });

/** The templates that several files use. */
export const TEMPLATES = {
  /** Triangles, spheres, boxes and planes. */
  basicShapes: { objects: [square(), SAMPLES.sphere, SAMPLES.box, UNBOUNDED_SAMPLES.plane] },
  /** Every shape but the solids, with instanced meshes and image textures. */
  showcase: withObjects(
    SHOWCASE,
    square({ type: 'diffuse', texture: imageOf(1, 1, () => [255, 255, 255, 255]) }),
  ),
  /** Every solid: bounded, unbounded and instanced. */
  solids: withObjects(SOLID_SHOWCASE, csg('intersection', UNBOUNDED_SAMPLES.plane)),
};

const descriptions = new Map();

async function describeTemplate(template) {
  const tracer = await createTracer(template, { backend: 'cpu', accelerator: 'none', threads: 0 });
  const { compiled } = tracer;
  const { features } = await appearanceOf(compiled);
  tracer.dispose();
  return { traits: traitsOf(compiled.world, 'none'), features };
}

const widenedTraits = (own, template) => ({
  accelerator: own.accelerator,
  tlasKinds: own.tlasKinds | template.tlasKinds,
  blasKinds: own.blasKinds | template.blasKinds,
  unboundedKinds: own.unboundedKinds | template.unboundedKinds,
  operandKinds: own.operandKinds | template.operandKinds,
  // The scene's buffers refer to formulas by index, so two lists cannot be merged.
  formulas: own.formulas.length > 0 ? own.formulas : template.formulas,
  hasAttributes: own.hasAttributes || template.hasAttributes,
  hasMasks: own.hasMasks || template.hasMasks,
  splitsGeometry: own.splitsGeometry,
});

const widenedFeatures = (own, template) => ({
  ...Object.fromEntries(Object.keys(own).map((name) => [name, own[name] || template[name]])),
  // A kernel with this feature assumes that the scene has an environment map.
  environment: own.environment,
});

/**
 * Widens kernels to cover `template` as well, until the test ends. `only` may be 'queries' or 'renders'. The sweep
 * does not share: it compiles each scene's own kernels. Nor do the other stacks, which run too few tests to gain.
 */
export function shareKernels(template, only) {
  if (!ON_GPU || inject('stack') || sized(false, true)) return;
  const { kernel } = GpuSceneBuffers.prototype;
  intercept(GpuSceneBuffers.prototype, 'kernel', async function (compileOwn, spec) {
    if (only === (spec.isRender ? 'queries' : 'renders')) return compileOwn(spec);
    if (!descriptions.has(template)) descriptions.set(template, describeTemplate(template));
    const wanted = await descriptions.get(template);
    const traits = widenedTraits(this.traits, wanted.traits);
    await loadShapeShaders(traits);
    const [, job] = spec.key;
    return kernel.call(
      Object.create(this, { traits: { value: traits } }),
      spec.isRender
        ? renderKernel({
            ...job,
            features: widenedFeatures(job.features, renderJob(job, wanted.features).features),
          })
        : spec,
    );
  });
}
