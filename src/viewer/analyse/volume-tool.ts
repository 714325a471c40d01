// Shows the volume and the area of the scene, and of each of its objects or parts.
import { formatNumber, formatVector } from '../../core/figures.js';
import { quote } from '../../core/format.js';
import type { TaskOptions } from '../../core/task.js';
import type { Measures } from '../../tracer/types/geometric.js';
import { isHidden } from '../../compile/flatten.js';
import { byId, h } from '../dom.js';
import { ChoiceTable } from './choice-table.js';
import { keyOf, type ItemKind } from './subject.js';
import { facts, note, warning, type Tool, type ToolContext } from './tool.js';
import { xRay } from './x-ray.js';

/** A mesh that stands in for a curved shape is right to fewer digits. */
const figureOf = (value: number, { tolerance }: Measures) => formatNumber(value, tolerance > 0 ? 4 : 6);

function volumeOf(measures: Measures): string {
  const figure = figureOf(measures.volume, measures);
  if (measures.closed) return measures.volume < 0 ? `${figure}, inside out` : figure;
  return measures.volume === 0 ? 'none, not closed' : `about ${formatNumber(measures.volume, 3)}, not closed`;
}

function describe(title: string, measures: Measures, names: string[]): HTMLElement[] {
  const { area, volume, centroid, closed, tolerance, unbounded } = measures;
  const endless = unbounded.map((object) => quote(names[object])).join(', ');
  const remarks = [
    area > 0 &&
      !closed &&
      warning(
        'The surface is not closed: it has holes or open edges, so it holds no definite volume. The figure is an estimate, with each hole spanned by a lid.',
      ),
    volume < 0 && warning('The volume is negative because the faces point inwards.'),
    tolerance > 0 &&
      note(`Some curved shapes are measured on meshes within ${formatNumber(tolerance, 2)} of them.`),
    endless && note(`Shapes without bounds, such as planes, are left out: ${endless}.`),
  ];
  const figures = {
    Volume: volumeOf(measures),
    Area: figureOf(area, measures),
    Centroid: formatVector(centroid, 5),
  };
  return [
    h('h2', {}, title),
    area > 0 ? facts(figures) : note('There is nothing to measure.'),
    ...remarks.filter((remark) => remark instanceof HTMLElement),
  ];
}

export function volumeTool({ subject, overlay, activity, results }: ToolContext): Tool {
  const { tracer, scene } = subject;
  let whole: Measures | undefined;
  let shown: { table: ChoiceTable; kind: ItemKind } | undefined;

  async function show(options: TaskOptions): Promise<void> {
    shown = undefined;
    const kind = subject.kindFor(byId('item-kind', HTMLSelectElement).value);
    const [names, objectNames] = [subject.namesOf(kind), subject.namesOf('object')];
    const ofScene = describe(
      'The whole scene',
      (whole ??= await tracer.measure(undefined, options)),
      objectNames,
    );
    if (options.signal?.aborted) return;
    const summary = h('div', {}, ...ofScene);
    const table = new ChoiceTable(
      {
        headings: [kind === 'part' ? 'Part' : 'Object', 'Volume', 'Area'],
        count: names.length,
        async cellsOf(index, own) {
          if (isHidden(scene.objects[kind === 'part' ? tracer.parts[index].object : index])) return undefined;
          const measures = await tracer.measure(keyOf(kind, index), own);
          if (measures.area === 0) return undefined;
          return [names[index], volumeOf(measures), figureOf(measures.area, measures)];
        },
        onChoose(index) {
          overlay.show({}, index === undefined ? undefined : xRay(tracer, kind, [index]));
          void activity.run('Measuring', async (own) => {
            const measures = index === undefined ? undefined : await tracer.measure(keyOf(kind, index), own);
            if (own.signal?.aborted) return;
            summary.replaceChildren(
              ...(measures && index !== undefined ? describe(names[index], measures, objectNames) : ofScene),
            );
          });
        },
      },
      activity,
    );
    shown = { table, kind };
    results.append(summary);
    if (names.length < 2) return;
    results.append(table.element);
    await table.addPage(options);
  }

  return {
    show,
    async click(ray, options) {
      if (!shown) return;
      const { table, kind } = shown;
      const [index] = (await tracer.intersect(ray, { fields: [kind], ...options }))[kind];
      if (!options.signal?.aborted) table.choose(index < 0 ? undefined : index);
    },
  };
}
