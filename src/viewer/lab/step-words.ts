// Says in words what a ray does in one step.
import { formatCount } from '../../core/format.js';
import type { RecordedStep, RecordedTest } from '../../cpu/inspect/recording.js';
import type { AcceleratorName } from '../../geometry/accel/registry.js';
import type { Compiled } from '../../tracer/compiled.js';

export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export const formatDistance = (value: number): string => String(Number(value.toPrecision(6)));

export function nameOf({ scene }: Compiled, object: number): string {
  const source = scene.objects.at(object);
  return source?.name ?? `${source?.type ?? 'object'} ${object}`;
}

function describeNode(accelerator: AcceleratorName, { cell, children }: RecordedStep): string {
  const level = `at level ${cell?.depth ?? 0}`;
  if (accelerator === 'grid') return 'a crowded cell, so the ray goes on in the finer grid inside it';
  if (accelerator === 'octree')
    return `a cube ${level}, divided into eight. The ray takes those that it crosses, nearest first`;
  if (accelerator === 'kdtree')
    return `a cell ${level}, split by a plane. The ray takes the nearer side first`;
  return `a node ${level}. The ray is checked against its ${children.length === 1 ? 'one box' : `${children.length} boxes`}, and takes the nearest first`;
}

export function describeStep(compiled: Compiled, accelerator: AcceleratorName, step: RecordedStep): string {
  const { cell, instance, testCount } = step;
  const tests = counted(testCount, 'test');
  if (!cell) return testCount > 0 ? `${tests} before the first step.` : 'The ray has not started yet.';
  const inside = instance === undefined ? '' : `inside ${nameOf(compiled, instance)}, `;
  const what =
    cell.count === undefined
      ? describeNode(accelerator, step)
      : cell.count === 0
        ? 'an empty cell'
        : `a cell that lists ${counted(cell.count, 'primitive')}`;
  const spared =
    accelerator === 'grid' &&
    testCount < (cell.count ?? 0) &&
    step.tests.every(({ shape }) => shape !== 'instance');
  const then =
    testCount > 0
      ? ` It makes ${tests}${cell.count === undefined ? ' in the leaves that it reaches' : ''}.`
      : '';
  return `${inside}${what}.${then}${spared ? ` It remembers ${formatCount((cell.count ?? 0) - testCount)} from the cells before.` : ''}`;
}

export function describeTest(compiled: Compiled, { shape, object, triangle, t }: RecordedTest): string {
  const result =
    shape === 'instance'
      ? 'the ray is taken into its own structure'
      : t === undefined
        ? 'no nearer hit'
        : `hit at ${formatDistance(t)}`;
  return `${triangle ? `face ${triangle.face}` : shape} of ${nameOf(compiled, object)}: ${result}`;
}
