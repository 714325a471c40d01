// Shows wall thickness and hours of sun as colours on the model.
import { CellwalkError } from '../../core/errors.js';
import { formatNumber, summaryOf } from '../../core/figures.js';
import type { Bounds } from '../../core/math/box.js';
import { radians } from '../../core/math/scalar.js';
import { add, addScaled, splat, subtract, type Vec3 } from '../../core/math/vec3.js';
import { Task } from '../../core/task.js';
import { ColorScale } from '../../film/color-scale.js';
import { sunPath } from '../../geometry/sun-path.js';
import { byId, h } from '../dom.js';
import type { Marks } from './drawing.js';
import { colorsOf, surfaceValues, type SurfaceQuery } from './surface-values.js';
import { facts, note, numberIn, warning, type Tool, type ToolContext } from './tool.js';

interface Coloring extends SurfaceQuery {
  /** Returns the legend for a picture with these values. */
  legendFor(values: Float64Array): Required<Marks>['legend'];
  north?: Vec3;
  format(value: number): string;
  /** Returns what is worth saying about a picture with these values. */
  remarks(values: Float64Array): HTMLElement[];
}

/** `prepare` reads the tool's fields. */
function colorTool({ subject: { tracer }, overlay, results }: ToolContext, prepare: () => Coloring): Tool {
  const reading = note();
  let shown: Coloring | undefined;
  return {
    show() {
      shown = undefined;
      const coloring = (shown = prepare());
      const summary = h('div', { 'aria-live': 'off' });
      reading.textContent = 'Click the model to read the value at a point.';
      results.append(summary, reading);
      overlay.show({ north: coloring.north }, async (rays, task) => {
        const found = await surfaceValues(tracer, coloring, rays, task);
        task.check();
        const { count, min, max } = summaryOf([found.values]);
        const legend = coloring.legendFor(found.values);
        const range = { 'Least in view': coloring.format(min), 'Most in view': coloring.format(max) };
        summary.replaceChildren(...(count > 0 ? [facts(range)] : []), ...coloring.remarks(found.values));
        overlay.mark({ legend });
        return colorsOf(found, legend.scale);
      });
    },
    async click(ray, options) {
      if (!shown) return;
      const { values, t } = await surfaceValues(tracer, shown, ray, new Task('trace', options));
      const label = t[0] < Infinity && shown.format(values[0]);
      overlay.mark({ points: label ? [{ at: addScaled(ray.origin, ray.direction, t[0]), label }] : [] });
      reading.textContent = label ? `At the marked point: ${label}` : 'There is no surface there.';
    },
  };
}

/** Returns a round number above nine in ten of the values. The rest are mostly edges, which are measured lengthways. */
function usualMaximum(values: Float64Array): number | undefined {
  const sorted = values.filter((value) => value > 0 && value < Infinity).sort();
  if (sorted.length === 0) return undefined;
  const usual = 1.05 * sorted[Math.floor(0.9 * sorted.length)];
  const power = 10 ** Math.floor(Math.log10(usual));
  return power * ([1.2, 1.6, 2, 3, 4, 6, 8].find((step) => step * power >= usual) ?? 10);
}

export function thicknessTool(context: ToolContext): Tool {
  return colorTool(context, () => {
    const [min, given] = [numberIn('thickness-min') || 0, numberIn('thickness-max')];
    if (given <= min)
      throw new CellwalkError('invalid-option', `Scale to: expected a number above ${min}, found ${given}.`);
    // The first view that shows a wall sets the scale, so that a colour keeps its meaning as the camera moves.
    let max = given || undefined;
    return {
      ask: (points, normals, options) => context.subject.tracer.thickness(points, normals, options),
      legendFor(values) {
        max ??= usualMaximum(values.filter((value) => value > min));
        const scale = new ColorScale('viridis', min, max ?? (2 * min || 1));
        return { title: 'Wall thickness', scale, isOpen: true };
      },
      format: (value) => (Number.isFinite(value) ? formatNumber(value, 4) : 'no far side'),
      remarks: (values) =>
        values.includes(Infinity)
          ? [warning('Grey surfaces have no far side: they are open sheets, or their faces point inwards.')]
          : [],
    };
  });
}

/** The minutes between two positions of the sun, as in `cellwalk bake`. */
const SUN_STEP = 10;

/** The ground reaches far enough to hold the shadows of all but a low sun. */
function groundUnder(bounds: Bounds, up: number): SurfaceQuery['ground'] {
  const sides = subtract(bounds.max, bounds.min);
  const margin = splat(Math.max(2 * sides[up], 0.1 * Math.max(...sides)));
  margin[up] = 0;
  return { min: subtract(bounds.min, margin), max: add(bounds.max, margin), up };
}

export function sunTool(context: ToolContext): Tool {
  const { tracer, scene } = context.subject;
  return colorTool(context, () => {
    const [latitude, longitude, date, north] = ['latitude', 'longitude', 'date', 'north'].map((name) =>
      numberIn(`sun-${name}`),
    );
    const chosenUp = byId('sun-up', HTMLSelectElement).value;
    const [, y, z] = scene.camera?.up ?? [0, 1, 0];
    const up = chosenUp === 'z' || (chosenUp === 'auto' && z > Math.abs(y)) ? 'z' : 'y';
    const path = sunPath({ latitude, longitude, date }, { up, north, step: SUN_STEP });
    const daylight = path.weights.reduce((sum, hours) => sum + hours, 0);
    const [right, ahead] = [Math.sin(radians(north)), Math.cos(radians(north))];
    const { bounds } = tracer.stats;
    const hasGround = byId('sun-ground', HTMLInputElement).checked;
    const scale = new ColorScale('inferno', 0, Math.max(Math.floor(daylight), 1));
    const format = (hours: number) => `${hours.toFixed(1)} h`;
    return {
      ask: (points, normals, options) => tracer.visibility(points, { normals, ...path, ...options }),
      isTwoSided: true,
      ground: hasGround && bounds ? groundUnder(bounds, 'xyz'.indexOf(up)) : undefined,
      north: up === 'y' ? [right, 0, -ahead] : [right, ahead, 0],
      legendFor: () => ({ title: 'Hours of sun', scale, isOpen: true }),
      format,
      remarks: () => [
        daylight > 0
          ? note(`The sun is up for ${format(daylight)}.`)
          : warning('The sun does not rise on that day.'),
      ],
    };
  });
}
