// Draws a colour scale: as an SVG file, or as a bar in a terminal.
import { NO_VALUE_COLOR, type ColorScale } from '../film/color-scale.js';
import { escapeXml, SVG_START } from './svg.js';

const [BAR_CELLS, GRADIENT_STOPS, TICKS] = [40, 33, 5];

const labelOf = (value: number) => String(Number(value.toPrecision(4)));

/** `depth` is the terminal's number of bits per colour, which is at least 8. */
export function terminalLegend(scale: ColorScale, depth: number): string {
  const cells = Array.from({ length: BAR_CELLS }, (_, cell) => {
    const color = scale.colorAt(cell / (BAR_CELLS - 1));
    const inCube = 16 + color.reduce((index, channel) => 6 * index + Math.round(channel / 51), 0);
    return `\x1b[48;${depth >= 24 ? `2;${color.join(';')}` : `5;${inCube}`}m `;
  });
  return `${labelOf(scale.min)} ${cells.join('')}\x1b[0m ${labelOf(scale.max)}`;
}

/** `grey` says what grey stands for, if any value has that colour. */
export function svgLegend(scale: ColorScale, title: string, grey?: string): string {
  const [left, width, height] = [40, 320, grey ? 104 : 76];
  const fractions = (count: number) => Array.from({ length: count }, (_, at) => at / (count - 1));
  return [
    `${SVG_START} width="400" height="${height}" viewBox="0 0 400 ${height}" font-family="sans-serif" font-size="13">`,
    '<linearGradient id="scale">',
    ...fractions(GRADIENT_STOPS).map(
      (at) => `<stop offset="${at}" stop-color="rgb(${scale.colorAt(at).join()})"/>`,
    ),
    '</linearGradient>',
    `<rect width="400" height="${height}" fill="white"/>`,
    `<text x="${left}" y="20">${escapeXml(title)}</text>`,
    `<rect x="${left}" y="28" width="${width}" height="18" fill="url(#scale)"/>`,
    ...fractions(TICKS).map(
      (at) =>
        `<text x="${left + width * at}" y="64" text-anchor="middle">${labelOf(scale.min + (scale.max - scale.min) * at)}</text>`,
    ),
    ...(grey
      ? [
          `<rect x="${left}" y="76" width="18" height="18" fill="rgb(${NO_VALUE_COLOR.join()})"/>`,
          `<text x="${left + 26}" y="90">${escapeXml(grey)}</text>`,
        ]
      : []),
    '</svg>\n',
  ].join('\n');
}
