// Assembles the WGSL that every kernel starts with: the scene's buffers, its shapes and its acceleration structure.
// Only the shapes that the scene contains are included.
import { onDemand } from '../../core/on-demand.js';
import { ACCELERATORS } from '../../geometry/accel/registry.js';
import { SHORT_STACK_SIZE } from '../../geometry/accel/short-stack.js';
import { COMPOUND_KIND, KINDS, SPHERE_KIND, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import type { ShapeKind } from '../../geometry/shapes/shape.js';
import { STRUCTURE } from '../layout.js';
import { integerConstants, SHARED_DECLARATIONS } from './constants.js';
import {
  intersectSwitch,
  kindsIn,
  mayHitSwitch,
  nextCrossingSwitch,
  surfaceSwitch,
} from './shape-switches.js';
import { addShaderFiles, generated, hasShaderFile, shaderFile, shaderFiles, type Source } from './source.js';
import { allKinds, boundedKinds, type SceneTraits } from './traits.js';

export interface SceneSourceOptions {
  /** The bind group of the scene's buffers. The default is 0. */
  group?: number;
  /** Whether the kernel counts steps and tests. */
  counting: boolean;
  /** Whether a hit on a tessellated surface reports the normal of the true surface, instead of the triangle's. */
  trueNormals: boolean;
  /** Whether rays can pass through some materials. The kernel must then define `isHitOpaque`. */
  cutouts?: boolean;
  /** Whether rays can see only one side of a surface. The kernel must then set `raySide`. */
  checksSides?: boolean;
  /** More files to include. One that a shape also needs is included once. */
  imports?: readonly string[];
}

const shaderOf = ({ name, shader }: ShapeKind) => shader ?? `geometry/shapes/${name}`;
const shapesOf = (traits: SceneTraits) => kindsIn(allKinds(traits)).map((kind) => KINDS[kind]);
const hasOtherShapes = (traits: SceneTraits) =>
  (allKinds(traits) & ~((1 << TRIANGLE_KIND) | (1 << SPHERE_KIND))) !== 0;

const loadOtherShapes = onDemand(() => import('./other-shapes.js'));
let otherShapes: Awaited<ReturnType<typeof loadOtherShapes>> | undefined;

const TRAVERSALS = import.meta.glob<string>('../../../shaders/geometry/accel/*/traversal.wgsl', {
  query: '?raw',
  import: 'default',
});
const traversalOf = (accelerator: string) => `geometry/accel/${accelerator}/traversal`;

/**
 * Fetches the WGSL of the scene's traversal, and of its shapes other than triangles and spheres. Call it before
 * `sceneSource`.
 */
export async function loadShapeShaders(traits: SceneTraits): Promise<void> {
  const traversal = traversalOf(traits.accelerator);
  if (!hasShaderFile(traversal))
    addShaderFiles({ [traversal]: await onDemand(TRAVERSALS[`../../../shaders/${traversal}.wgsl`])() });
  if (hasOtherShapes(traits)) otherShapes = await loadOtherShapes();
}

/** The switches that tell a WGSL file what the scene contains. */
export const sceneSwitches = ({
  tlasKinds,
  blasKinds,
  unboundedKinds,
  hasAttributes,
  hasMasks,
}: SceneTraits) => ({
  hasInstances: blasKinds !== 0,
  hasBounded: tlasKinds !== 0,
  hasUnbounded: unboundedKinds !== 0,
  hasAttributes,
  hasMasks,
});

export function sceneSource(
  traits: SceneTraits,
  {
    group = 0,
    counting,
    trueNormals,
    cutouts = false,
    checksSides = false,
    imports = [],
  }: SceneSourceOptions,
): Source {
  const accelerator = ACCELERATORS[traits.accelerator];
  const shapes = shapesOf(traits);
  // Quadrics and compounds can be bounded or not. If a scene has both sorts, one loop tests them all.
  const sharesUnboundedTests = (traits.unboundedKinds & boundedKinds(traits)) !== 0;
  const testedKinds = boundedKinds(traits) | (sharesUnboundedTests ? traits.unboundedKinds : 0);
  const switches = {
    ...sceneSwitches(traits),
    splitsGeometry: traits.splitsGeometry,
    group,
    counting,
    trueNormals,
    cutouts,
    checksSides,
    sharesUnboundedTests,
    hasUnboundedLoop: traits.unboundedKinds !== 0 && !sharesUnboundedTests,
    nodeType: accelerator.nodeWords === 1 ? 'u32' : `vec${accelerator.nodeWords}u`,
    mailbox: accelerator.mailbox ?? false,
  };
  const files = new Set([
    'gpu/scene-buffers',
    'geometry/counters',
    'geometry/shapes/ray',
    'geometry/object-record',
    ...shapes.flatMap((shape) => [...(shape.shaderImports ?? []), shaderOf(shape)]),
    ...imports,
    'cpu/scene-traverser',
    'cpu/surface',
    'geometry/rays',
  ]);
  const filteredTest = (test: string, kinds: number) => [
    ...intersectSwitch(test, kinds),
    ...shaderFile('geometry/accel/filter', { test, checksSides }),
  ];
  const traversal = () => [
    ...mayHitSwitch(boundedKinds(traits)),
    ...filteredTest('intersectPrimitive', testedKinds),
    ...shaderFile('geometry/accel/traverse', switches),
    ...(accelerator.shortStack ? shaderFile('geometry/accel/short-stack', switches) : []),
    ...shaderFile(traversalOf(accelerator.name), switches),
  ];
  const headerReader = (name: string, readRow: string) =>
    generated(name, [
      `fn ${name}(index: u32) -> AccelStructure { return ${STRUCTURE.reader(readRow, `${STRUCTURE.words / 4}u * index`)}; }`,
    ]);
  return [
    ...generated('constants', [
      ...SHARED_DECLARATIONS,
      ...integerConstants({ ...accelerator.shaderConstants, STACK_SIZE: SHORT_STACK_SIZE }),
    ]),
    ...shaderFiles([...files], switches),
    ...shapes.flatMap(({ name, shaderTemplate }) =>
      shaderTemplate ? shaderFile(shaderTemplate, { shape: name }) : [],
    ),
    ...(otherShapes && hasOtherShapes(traits) ? otherShapes.generatedSource(traits.formulas) : []),
    ...(shapes.includes(KINDS[COMPOUND_KIND]) ? nextCrossingSwitch(traits.operandKinds) : []),
    ...(switches.hasBounded ? traversal() : []),
    ...(switches.hasInstances ? headerReader('readStructure', 'geometryRow') : []),
    ...(switches.hasMasks ? headerReader('readAddition', 'additionRow') : []),
    ...filteredTest('intersectUnbounded', traits.unboundedKinds),
    ...surfaceSwitch('Surface', 'SurfacePoint', allKinds(traits)),
  ];
}
