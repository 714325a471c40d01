// Shows a report's picture and heat maps. Each becomes a PNG inside the page, so that an exported report is one file.
import { encode } from 'fast-png';
import { elementMaker } from '../../core/elements.js';
import { formatCount, formatFigure } from '../../core/format.js';
import { toPixels } from '../../film/display.js';
import { heatColor } from '../../film/heat.js';
import { SHADING } from '../../film/settings.js';
import { LEVELS_PER_OCTAVE } from './maps.js';
import type { Report, ReportImage } from './report.js';

const LEVELS = Array.from({ length: 256 }, (_, level) => level);
const GREYS = LEVELS.map((level) => [level, level, level]);
const HEAT = LEVELS.map((level) => {
  const data = Float32Array.of(...heatColor(2 ** (level / LEVELS_PER_OCTAVE)), 1);
  return [...toPixels({ data, integrator: 'cost' }).subarray(0, 3)];
});

function pngUrl({ size, pixels }: ReportImage, palette: number[][]): string {
  const data = Uint8Array.from(atob(pixels), (letter) => letter.charCodeAt(0));
  const png = encode({ width: size, height: size, data, channels: 1, palette });
  return `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''))}`;
}

/** Returns the colour scale of all heat maps. */
function heatLegend(page: Document): HTMLElement {
  const h = elementMaker(page);
  const octaves = LEVELS.slice(0, SHADING.HOTTEST_OCTAVE + 1);
  const stops = octaves.map((octave) => `rgb(${HEAT[octave * LEVELS_PER_OCTAVE].join(' ')})`);
  const ticks = octaves.filter((octave) => octave % 2 === 0).map((octave) => formatCount(2 ** octave));
  return h(
    'div',
    { class: 'heat-scale' },
    h('div', { style: `background:linear-gradient(to right,${stops.join()})` }),
    h('p', {}, ...ticks.map((tick, index) => h('span', {}, index === ticks.length - 1 ? `${tick}+` : tick))),
  );
}

export function heatMapFigure(page: Document, { entries, picture }: Report): HTMLElement | undefined {
  if (!entries.some(({ heatMap }) => heatMap)) return undefined;
  const h = elementMaker(page);
  const tile = (image: ReportImage | undefined, palette: number[][], title: string, text: string) =>
    h(
      'div',
      {},
      image
        ? h('div', {
            role: 'img',
            'aria-label': title,
            style: `background-image:url(${pngUrl(image, palette)})`,
          })
        : h('div', {}, 'Too slow to draw'),
      h('b', {}, title),
      text,
    );
  return h(
    'figure',
    { class: 'heat' },
    h('figcaption', {}, 'Where the work goes'),
    h(
      'div',
      { class: 'tiles' },
      picture && tile(picture, GREYS, 'the scene', 'from the camera'),
      ...entries.map(({ label, heatMap, rays: { camera } }) =>
        tile(
          heatMap,
          HEAT,
          label,
          camera ? `${formatFigure(camera.stepsPerRay + camera.testsPerRay)} per ray` : '',
        ),
      ),
    ),
    heatLegend(page),
    h(
      'p',
      { class: 'help' },
      "Each pixel shows its camera ray's steps plus tests, on one scale. Darker is less work.",
    ),
  );
}
