// Draws sections as an SVG file, at true scale.
import { addScaled, cross, dot, length, normalize, readVec3, scale, type Vec3 } from '../core/math/vec3.js';
import type { SectionLoop } from '../tracer/types/geometric.js';
import { escapeXml, SVG_START } from './svg.js';

export interface Slice {
  label: string;
  /** A point of the plane. */
  point: Vec3;
  /** Points from the plane towards the person who looks at it. */
  towardsViewer: Vec3;
  loops: SectionLoop[];
}

export interface DrawingOptions {
  up: 'y' | 'z';
  /** The millimetres on paper per unit of the scene. */
  scale: number;
  nameOf(object: number): string;
}

const FILLS = ['#9ecae9', '#ffbf79', '#a1d99b', '#f4a6a3', '#c9b3de', '#f2cf5b', '#83bcb6', '#d8b5a5'];
/** These are fractions of the size of a slice. */
const [MARGIN, LINE_WIDTH, LABEL_HEIGHT] = [0.04, 0.002, 0.07];

/** Returns the directions in the scene that run right and down on the page. */
function pageAxes(towardsViewer: Vec3, up: DrawingOptions['up']): [Vec3, Vec3] {
  const normal = normalize(towardsViewer);
  const level = cross(up === 'y' ? [0, 1, 0] : [0, 0, 1], normal);
  // A plan has no up, so x runs to the right.
  const right = normalize(length(level) > 1e-9 ? level : addScaled([1, 0, 0], normal, -normal[0]));
  return [right, cross(right, normal)];
}

/** The slices that are seen from one direction share a frame, so that they line up. */
class Frame {
  readonly min = [Infinity, Infinity];
  readonly max = [-Infinity, -Infinity];

  constructor(readonly axes: [Vec3, Vec3]) {}

  /** Returns the coordinates on the page of each point of a loop. */
  project({ points }: SectionLoop): number[][] {
    return Array.from({ length: points.length / 3 }, (_, at) =>
      this.axes.map((axis) => dot(axis, readVec3(points, 3 * at))),
    );
  }

  include(loop: SectionLoop): void {
    for (const point of this.project(loop))
      point.forEach((value, axis) => {
        this.min[axis] = Math.min(this.min[axis], value);
        this.max[axis] = Math.max(this.max[axis], value);
      });
  }
}

/**
 * One unit of the SVG is one unit of the scene. Viewers compute in f32, so a slice's coordinates are relative to a corner
 * of its frame. Its group records where that corner and its axes lie in the scene.
 */
export function sectionSvg(slices: Slice[], options: DrawingOptions): string {
  const frames = new Map<string, Frame>();
  const frameOfSlice = slices.map(({ towardsViewer, loops }) => {
    const axes = pageAxes(towardsViewer, options.up);
    const frame = frames.get(axes.join()) ?? new Frame(axes);
    frames.set(axes.join(), frame);
    for (const loop of loops) frame.include(loop);
    return frame;
  });

  // Several slices are laid out in rows, each under a label.
  const sides = [0, 1].map((axis) =>
    Math.max(0, ...[...frames.values()].map(({ min, max }) => max[axis] - min[axis])),
  );
  const size = Math.max(...sides) || 1;
  const decimals = Math.min(Math.max(9 - Math.floor(Math.log10(size)), 0), 100);
  const format = (value: number) => String(Number(value.toFixed(decimals)));
  const [margin, labelHeight] = [MARGIN * size, slices.length > 1 ? LABEL_HEIGHT * size : 0];
  const [cellWidth, cellHeight] = [sides[0] + 2 * margin, sides[1] + 2 * margin + labelHeight];
  const columns = Math.ceil(Math.sqrt(slices.length));
  const [width, height] = [columns * cellWidth, Math.ceil(slices.length / columns) * cellHeight];
  const onPaper = (value: number) => `${Number((value * options.scale).toPrecision(12))}mm`;

  const lines = [
    `${SVG_START} width="${onPaper(width)}" height="${onPaper(height)}" viewBox="0 0 ${format(width)} ${format(height)}"` +
      ` stroke="#222" stroke-width="${format(LINE_WIDTH * size * Math.sqrt(columns))}" stroke-linejoin="round">`,
  ];
  slices.forEach(({ label, point, loops }, index) => {
    const frame = frameOfSlice[index];
    const [right, down] = frame.axes;
    const corner = frame.min.map((value) => (Number.isFinite(value) ? value : 0));
    const normal = cross(down, right);
    const origin = addScaled(addScaled(scale(normal, dot(normal, point)), right, corner[0]), down, corner[1]);
    const pathOf = (loop: SectionLoop) =>
      `M${frame
        .project(loop)
        .map(([x, y]) => `${format(x - corner[0])} ${format(y - corner[1])}`)
        .join('L')}${loop.closed ? 'Z' : ''}`;
    const place = [
      (index % columns) * cellWidth + margin,
      Math.floor(index / columns) * cellHeight + margin + labelHeight,
    ];
    lines.push(
      `<g id="plane-${index}" transform="translate(${place.map(format).join(' ')})"` +
        ` data-origin="${origin.join(' ')}" data-right="${right.join(' ')}" data-down="${down.join(' ')}">`,
      `<title>${escapeXml(label)}</title>`,
    );
    // The text is scaled as a whole, because viewers draw very small fonts badly.
    if (labelHeight > 0)
      lines.push(
        `<text transform="scale(${format(labelHeight / 20)})" y="-7" font-family="sans-serif" font-size="15" fill="#666" stroke="none">${escapeXml(label)}</text>`,
      );
    const byObject = new Map<number, SectionLoop[]>();
    for (const loop of loops) if (!byObject.get(loop.object)?.push(loop)) byObject.set(loop.object, [loop]);
    for (const [object, own] of byObject) {
      const [closed, open] = [true, false].map((isClosed) =>
        own.flatMap((loop) => (loop.closed === isClosed ? [pathOf(loop)] : [])).join(''),
      );
      lines.push(
        `<g id="plane-${index}-object-${object}">`,
        `<title>${escapeXml(options.nameOf(object))}</title>`,
      );
      // Holes run the other way round, so the nonzero rule leaves them empty. It still fills where two solids overlap.
      if (closed)
        lines.push(`<path fill="${FILLS[object % FILLS.length]}" fill-rule="nonzero" d="${closed}"/>`);
      if (open) lines.push(`<path fill="none" d="${open}"/>`);
      lines.push('</g>');
    }
    lines.push('</g>');
  });
  return `${lines.join('\n')}\n</svg>\n`;
}
