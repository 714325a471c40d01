// Lists the pairs that touch or come too close, and shows the one that is chosen.
import { formatNumber } from '../../core/figures.js';
import { add, midpoint, splat, subtract } from '../../core/math/vec3.js';
import type { TaskOptions } from '../../core/task.js';
import { framingCamera } from '../../film/camera.js';
import type { Clash } from '../../tracer/types/geometric.js';
import { byId, h } from '../dom.js';
import { ChoiceTable } from './choice-table.js';
import { keyOf, type ItemKind } from './subject.js';
import { counted, note, numberIn, type Tool, type ToolContext } from './tool.js';
import { ITEM_COLORS, xRay } from './x-ray.js';

const gapOf = ({ distance }: Clash) => (distance > 0 ? formatNumber(distance, 4) : 'contact');

/** Each name has the colour that its item gets in the picture. */
const pairOf = (names: string[]) =>
  h(
    'span',
    { class: 'pair' },
    ...names.map((name, side) =>
      h('span', { style: `--swatch: rgb(${ITEM_COLORS[side].join()})` }, `${name} `),
    ),
  );

export function clashTool({ subject, state, overlay, activity, results }: ToolContext): Tool {
  const { tracer } = subject;
  let found: { kind: ItemKind; clearance: number; clashes: Clash[] } | undefined;

  /** Turns the camera to the place of a clash, from near enough to see much of the smaller item. */
  async function visit(kind: ItemKind, clash: Clash, options: TaskOptions): Promise<void> {
    const { a, b, distance, positionA: from, positionB: to } = clash;
    const measures = await Promise.all([a, b].map((index) => tracer.measure(keyOf(kind, index), options)));
    if (options.signal?.aborted) return;
    // A plane has no area.
    const areas = measures.map(({ area }) => area).filter((area) => area > 0);
    const reach = splat(Math.max(areas.length > 0 ? 0.4 * Math.sqrt(Math.min(...areas)) : 1, distance));
    const center = midpoint(from, to);
    const bounds = { min: subtract(center, reach), max: add(center, reach) };
    state.moveCamera((camera) => framingCamera(bounds, state.aspect, camera));
    const points = [from, to].map((at) => ({ at, label: '' }));
    overlay.show({ points, line: { from, to, label: gapOf(clash) } }, xRay(tracer, kind, [a, b]));
  }

  async function show(options: TaskOptions): Promise<void> {
    const kind = subject.kindFor(byId('item-kind', HTMLSelectElement).value);
    const clearance = numberIn('clash-clearance');
    const names = subject.namesOf(kind);
    if (found?.kind !== kind || found.clearance !== clearance) {
      const clashes = await tracer.clashes({ clearance, between: `${kind}s`, ...options });
      found = { kind, clearance, clashes: clashes.sort((one, other) => one.distance - other.distance) };
    }
    if (options.signal?.aborted) return;
    const { clashes } = found;
    const among = counted(names.length, kind);
    const total =
      names.length < 2
        ? `The scene has ${among}, so there is no pair to check.`
        : `${counted(clashes.length, 'clash', 'clashes')} among ${among}.`;
    results.append(h('p', { id: 'clash-total' }, total));
    const tolerance = clashes.reduce((most, clash) => Math.max(most, clash.tolerance), 0);
    if (tolerance > 0)
      results.append(note(`Gaps at curved shapes are right to ${formatNumber(tolerance, 2)}.`));
    if (clashes.length === 0) return;

    const table = new ChoiceTable(
      {
        headings: ['Choose a pair to see it', 'Gap'],
        count: clashes.length,
        cellsOf: (row) => [pairOf([names[clashes[row].a], names[clashes[row].b]]), gapOf(clashes[row])],
        onChoose: (row) =>
          void activity.run('Finding the place', async (own) =>
            row === undefined ? overlay.show({}) : visit(kind, clashes[row], own),
          ),
      },
      activity,
    );
    results.append(table.element);
    await table.addPage(options);
  }

  return { show };
}
