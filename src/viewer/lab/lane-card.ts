// One structure's card in the race of a ray: its diagram, and its steps and tests so far.
import { formatCount } from '../../core/format.js';
import type { Plane } from '../../cpu/inspect/plane-cuts.js';
import type { RecordedStep } from '../../cpu/inspect/recording.js';
import type { Compiled } from '../../tracer/compiled.js';
import { h } from '../dom.js';
import type { Segment } from '../lines.js';
import type { Lane } from './lanes.js';
import { DIAGRAM, drawDiagram } from './ray-diagram.js';
import { counted } from './step-words.js';

export const testsIn = (steps: readonly RecordedStep[]): number =>
  steps.reduce((sum, { testCount }) => sum + testCount, 0);

export class LaneCard {
  readonly button: HTMLButtonElement;
  /** The ray's way through the structure, once that is built. */
  walk?: { compiled: Compiled; steps: RecordedStep[] };
  diagram?: { ground: HTMLCanvasElement; plane: Plane };
  private readonly canvas = h('canvas', {
    width: String(DIAGRAM.width),
    height: String(DIAGRAM.height),
    'aria-hidden': 'true',
  });
  private readonly status = h('span', { class: 'lane-status' }, 'Building…');

  constructor(readonly lane: Lane) {
    const title = h('span', {}, h('b', {}, lane.label), lane.isInUse && ' (in use)');
    this.button = h('button', { class: 'lane', 'data-label': lane.label }, title, this.canvas, this.status);
  }

  get stepCount(): number {
    return (this.walk?.steps.length ?? 1) - 1;
  }

  fail(reason: string): void {
    this.status.textContent = reason;
    this.button.disabled = true;
  }

  /** Shows the state after step `number`. With `isOver`, no step is highlighted. */
  show(number: number, path: Segment, isOver: boolean): void {
    const { walk, diagram, stepCount } = this;
    if (!walk) return;
    const steps = walk.steps.slice(0, number + 1);
    const isDone = number >= stepCount;
    const progress = isDone
      ? `✓ ${counted(stepCount, 'step')}`
      : `step ${formatCount(number)} of ${formatCount(stepCount)}`;
    this.status.textContent = `${progress}, ${counted(testsIn(steps), 'test')}`;
    if (diagram)
      drawDiagram(this.canvas, diagram.ground, diagram.plane, path, steps, isOver || number > stepCount);
  }
}
