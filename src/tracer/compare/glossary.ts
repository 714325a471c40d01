// What each structure, build parameter and term means, in a sentence. Reports and the viewer put these beside the word.
import type { AcceleratorName, BuildOptions } from '../../geometry/accel/build-options.js';
import type { ReportEntry } from './report.js';

type Structure = Pick<ReportEntry, 'accelerator' | 'build'>;

export const isPlainGrid = ({ accelerator, build }: Structure): boolean =>
  accelerator === 'grid' && build.levels === 1;

const STRUCTURES: Record<AcceleratorName, string> = {
  grid: 'Equal cells, with a finer grid inside each crowded cell. A ray skips runs of empty cells.',
  octree: 'Cuts a crowded cube into eight equal cubes, again and again.',
  kdtree: 'Cuts a crowded cell in two with a plane, placed where it saves the most work.',
  bvh: 'A bounding volume hierarchy: splits the primitives into two groups, each in a tight box, again and again.',
  bvh4: 'A bounding volume hierarchy with four boxes per node, so it is half as deep.',
  none: 'Brute force: every ray tests every primitive.',
};

export const describeStructure = (structure: Structure): string =>
  isPlainGrid(structure)
    ? 'Cuts space into equal cells. A ray walks from one cell to the next, and tests what each lists.'
    : STRUCTURES[structure.accelerator];

const memoryBudget =
  'The most bytes that the structure may take. A build that would need more stays coarser.';
const intersectionCost =
  'What the builder takes one test to cost, in steps. A higher cost divides more finely.';
const leafSize =
  'A cell with this many primitives or fewer is not divided. More means fewer steps and more tests.';
const maxDepth = 'How many times a cell may be divided.';
const bvhParameters = {
  leafSize: 'The most primitives in a leaf. More means fewer steps and more tests.',
  spatialSplits:
    'How many extra pieces per primitive the builder may cut, to fit long primitives in tight boxes.',
};

const PARAMETERS: { [Name in AcceleratorName]: Record<keyof BuildOptions[Name], string> } = {
  grid: {
    levels: '1 is the plain grid. With 2, crowded cells get a finer grid, and rays skip empty space.',
    density: 'The number of cells per primitive. More means more steps and fewer tests.',
    resolution: 'The number of cells along each axis, in place of a density.',
    leafSize: 'With two levels, a cell with more primitives than this gets a finer grid.',
    subDensity: 'With two levels, the number of cells per primitive in a finer grid.',
    memoryBudget,
  },
  octree: { leafSize, maxDepth, intersectionCost, memoryBudget },
  kdtree: {
    split:
      'Where a plane goes: where the surface area heuristic (sah) expects the least work, in the middle of the cell (spatial-median), or between two halves of its primitives (object-median).',
    intersectionCost,
    emptyBonus: 'How strongly the builder prefers a plane that cuts off empty space.',
    leafSize,
    maxDepth,
    clip: 'Whether a cell lists only the primitives that touch it, rather than all whose boxes do.',
    memoryBudget,
  },
  bvh: { ...bvhParameters, intersectionCost, bins: 'How many places the builder tries for each split.' },
  bvh4: bvhParameters,
  none: {},
};

export const describeParameter = (accelerator: AcceleratorName, name: string): string =>
  (PARAMETERS[accelerator] as Partial<Record<string, string>>)[name] ?? '';

/** The keys are the headings that reports use. */
export const TERMS = {
  primitive: 'One shape that a ray can hit, such as a triangle or a sphere.',
  steps: 'The cells or tree nodes that a ray visits.',
  tests: 'The primitives that a ray is intersected with.',
  camera: 'Rays from the camera. Neighbours take almost the same way.',
  shadow: 'Rays from each hit to a light. They may stop at any hit.',
  bounce: 'Rays from each hit in a random direction. Neighbours part ways.',
  '±': 'Half the range of the runs, around their median.',
  build: 'The time to make the structure, on the CPU.',
  upload: 'The time to copy it to the GPU.',
  memory: 'The size of the structure and the geometry together.',
  nodes: 'The cells or boxes, at all depths.',
  depth: 'How many divisions lead to the deepest cell.',
  'fullest leaf': 'The most primitives that one undivided cell lists.',
  'references per primitive': 'How many cells list each primitive, on average.',
  'pays off after': 'The rays that it needs to overtake the structure that is ready first.',
  'T₀': 'The time that every ray takes, whatever it meets.',
  T_test: 'The time of one test.',
  T_step: 'The time of one step.',
  points: 'The measurements that were fitted.',
  error: 'How far the fit typically is from a measurement.',
} as const;

export type Term = keyof typeof TERMS;
