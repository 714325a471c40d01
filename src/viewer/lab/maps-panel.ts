// The Maps tab: a heat map of traversal cost for each structure, and the difference between the GPU and the CPU.
import { formatCount, formatFigure } from '../../core/format.js';
import { Task, type TaskOptions } from '../../core/task.js';
import { toPixels } from '../../film/display.js';
import { heatColor } from '../../film/heat.js';
import { SHADING, type RenderedImage } from '../../film/settings.js';
import { describeStructure } from '../../tracer/compare/glossary.js';
import { DEFAULT_CANDIDATES } from '../../tracer/compare/options.js';
import { createTracer } from '../../tracer/create-tracer.js';
import type { TracerOptions } from '../../tracer/options.js';
import type { RenderOptions } from '../../tracer/render-settings.js';
import { element, h, onClick, paint } from '../dom.js';
import { pictureSettings } from '../picture-settings.js';
import type { ActiveScene, ViewerState } from '../state.js';
import { showError } from '../status.js';
import './lab.css';
import markup from './maps.html?raw';

const MAP_SIZE = { width: 280, height: 210 };
/** The smallest difference that counts, in 8-bit levels. Rounding alone can cause a difference of 1. */
const MIN_DIFFERENCE = 2;
const DIFFERENCE_GAIN = 16;

function figureOf(
  pixels: Uint8ClampedArray<ArrayBuffer>,
  width: number,
  title: string,
  caption = '',
): HTMLElement {
  return h(
    'figure',
    {},
    paint(h('canvas', { role: 'img', 'aria-label': title }), pixels, width),
    h('figcaption', {}, h('b', {}, title), ` ${caption}`),
  );
}

function drawLegend(): void {
  const octaves = SHADING.HOTTEST_OCTAVE;
  const data = Float32Array.from(
    Array.from({ length: 256 }, (_, step) => [...heatColor(2 ** ((octaves * step) / 255)), 1]).flat(),
  );
  const ticks = Array.from({ length: octaves / 2 + 1 }, (_, tick) => h('span', {}, formatCount(4 ** tick)));
  const bar = paint(h('canvas', { 'aria-hidden': 'true' }), toPixels({ data, integrator: 'cost' }), 256);
  element('heat-legend').replaceChildren(
    bar,
    h('p', { class: 'row' }, ...ticks),
    h('figcaption', {}, 'Traversal steps plus primitive tests per ray, on one scale for all maps'),
  );
}

export function setUpMaps(state: ViewerState): void {
  element('panel-maps').innerHTML = markup;
  /** Renders one map with a temporary tracer. */
  const renderWith = async (
    { loaded, camera }: ActiveScene,
    tracing: TracerOptions,
    rendering: RenderOptions,
    task: Task,
  ): Promise<RenderedImage> => {
    const optionsOf = (subtask: Task): TaskOptions => ({
      signal: subtask.signal,
      onProgress: ({ fraction }) => subtask.report(fraction),
    });
    const tracer = await createTracer(loaded.scene, { ...tracing, ...optionsOf(task.part(0, 0.5)) });
    return tracer
      .render({ ...MAP_SIZE, camera, samples: 1, ...rendering, ...optionsOf(task.part(0.5, 1)) })
      .finally(() => tracer.dispose());
  };

  const drawHeat = async (active: ActiveScene, options: TaskOptions) => {
    const task = new Task('render', options);
    element('heat-maps').replaceChildren();
    for (const [index, { label, ...candidate }] of DEFAULT_CANDIDATES.entries()) {
      const subtask = task.part(index / DEFAULT_CANDIDATES.length, (index + 1) / DEFAULT_CANDIDATES.length);
      const image = await renderWith(
        active,
        { ...candidate, backend: state.settings.backend },
        { integrator: 'cost', counters: true },
        subtask,
      );
      const perRay = (count = 0) => formatFigure(count / (image.width * image.height));
      element('heat-maps').append(
        figureOf(
          toPixels(image),
          image.width,
          label,
          `${perRay(image.counters?.steps)} steps, ${perRay(image.counters?.tests)} tests per ray. ${describeStructure({ ...candidate, build: candidate.build ?? {} })}`,
        ),
      );
    }
  };

  const drawDifference = async (active: ActiveScene, options: TaskOptions) => {
    const task = new Task('render', options);
    const { accelerator, build } = active.tracer.stats;
    const { integrator } = pictureSettings(state, active);
    const first = await renderWith(
      active,
      { accelerator, build, backend: 'gpu' },
      { integrator },
      task.part(0, 0.5),
    );
    const second = await renderWith(
      active,
      { accelerator, build, backend: 'cpu' },
      { integrator },
      task.part(0.5, 1),
    );
    const [gpu, cpu] = [toPixels(first), toPixels(second)];
    const difference = gpu.map((value, index) =>
      index % 4 === 3 ? 255 : DIFFERENCE_GAIN * Math.abs(value - cpu[index]),
    );
    let differing = 0;
    for (let index = 0; index < gpu.length; index += 4)
      if (Math.max(...difference.subarray(index, index + 3)) >= MIN_DIFFERENCE * DIFFERENCE_GAIN) differing++;
    const caption = `${formatCount(differing)} of ${formatCount(gpu.length / 4)} pixels differ by ${MIN_DIFFERENCE} levels or more`;
    element('difference').replaceChildren(
      figureOf(gpu, first.width, 'GPU'),
      figureOf(cpu, first.width, 'CPU'),
      figureOf(difference, first.width, `Difference × ${DIFFERENCE_GAIN}`, caption),
    );
  };

  drawLegend();
  onClick('draw-heat', () => state.runExclusively(drawHeat).catch(showError));
  onClick('draw-difference', () => state.runExclusively(drawDifference).catch(showError));
  state.on(['scene'], () => ['heat-maps', 'difference'].forEach((id) => element(id).replaceChildren()));
}
