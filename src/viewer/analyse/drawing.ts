// Draws labelled points, lines, a colour scale and a compass over the picture. Sizes are in CSS pixels.
import { formatNumber } from '../../core/figures.js';
import { dot, midpoint, normalize, type Vec3 } from '../../core/math/vec3.js';
import { viewOf } from '../../film/camera.js';
import type { ColorScale } from '../../film/color-scale.js';
import type { Camera } from '../../scene/camera-schema.js';
import { contextOf } from '../dom.js';
import { projector } from '../lines.js';

export interface Marks {
  points?: { at: Vec3; label: string }[];
  line?: { from: Vec3; to: Vec3; label: string };
  /** `isOpen` says that values above the scale's end have its last colour. */
  legend?: { title: string; scale: ColorScale; isOpen?: boolean };
  north?: Vec3;
}

const [INK, PAPER, ACCENT] = ['#ffffff', '#0d1015e0', '#ffd23f'];
/** The legend and the compass stay above the picture's status line. */
const [MARGIN, BOTTOM] = [10, 36];
const LEGEND = { width: 220, height: 58, ticks: 5 };
const COMPASS_RADIUS = 29;

type Context = CanvasRenderingContext2D;

function box(context: Context, x: number, y: number, width: number, height: number, radius = 5): void {
  context.fillStyle = PAPER;
  context.beginPath();
  context.roundRect(x, y, width, height, radius);
  context.fill();
  context.fillStyle = INK;
}

function tag(context: Context, text: string, x: number, y: number): void {
  const width = context.measureText(text).width + 12;
  box(context, x - width / 2, y - 10, width, 20);
  context.fillText(text, x, y);
}

/** Strokes the present path with a dark outline, which keeps it visible on any picture. */
function outline(context: Context): void {
  for (const [style, width] of [[PAPER, 5] as const, [ACCENT, 2] as const]) {
    [context.strokeStyle, context.lineWidth] = [style, width];
    context.stroke();
  }
}

function drawLegend(
  context: Context,
  { title, scale, isOpen }: Required<Marks>['legend'],
  top: number,
): void {
  const [left, width] = [MARGIN + 20, LEGEND.width - 40];
  box(context, MARGIN, top, LEGEND.width, LEGEND.height);
  context.fillText(title, left + width / 2, top + 13);
  for (let tick = 0; tick < LEGEND.ticks; tick++) {
    const fraction = tick / (LEGEND.ticks - 1);
    const value = formatNumber(scale.min + fraction * (scale.max - scale.min), 3);
    context.fillText(isOpen && fraction === 1 ? `≥${value}` : value, left + fraction * width, top + 47, 38);
  }
  const ramp = context.createLinearGradient(left, 0, left + width, 0);
  for (let stop = 0; stop <= 32; stop++)
    ramp.addColorStop(stop / 32, `rgb(${scale.colorAt(stop / 32).join()})`);
  context.fillStyle = ramp;
  context.fillRect(left, top + 24, width, 12);
}

function drawCompass(context: Context, north: Vec3, camera: Camera, x: number, y: number): void {
  const { right, up } = viewOf(camera, 1);
  const angle = Math.atan2(-dot(north, normalize(up)), dot(north, normalize(right)));
  const along = (distance: number, turn = 0): [number, number] => [
    x + distance * Math.cos(angle + turn),
    y + distance * Math.sin(angle + turn),
  ];
  box(
    context,
    x - COMPASS_RADIUS,
    y - COMPASS_RADIUS,
    2 * COMPASS_RADIUS,
    2 * COMPASS_RADIUS,
    COMPASS_RADIUS,
  );
  context.fillText('N', ...along(20));
  context.beginPath();
  for (const corner of [along(11), along(17, 2.7), along(-9), along(17, -2.7)]) context.lineTo(...corner);
  context.fillStyle = ACCENT;
  context.fill();
}

/** Replaces what the canvas shows. `backdrop` is stretched to fill it, under the marks. */
export function draw(
  canvas: HTMLCanvasElement,
  camera: Camera,
  { points = [], line, legend, north }: Marks,
  backdrop?: CanvasImageSource,
): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  if (backdrop) context.drawImage(backdrop, 0, 0, width, height);
  [context.font, context.textAlign, context.textBaseline] = [
    '12px system-ui, sans-serif',
    'center',
    'middle',
  ];

  const project = projector(camera, width, height);
  const ends = line && project([line.from, line.to]);
  if (ends) {
    context.beginPath();
    for (const [x, y] of ends) context.lineTo(x, y);
    outline(context);
  }
  for (const { at, label } of points) {
    const [x, y] = project([at, at])?.[0] ?? [];
    if (x === undefined || y === undefined) continue;
    context.beginPath();
    context.arc(x, y, 4, 0, 2 * Math.PI);
    outline(context);
    if (label) tag(context, label, x, y - 20);
  }
  if (ends) {
    const [x, y] = midpoint(...ends);
    tag(context, line.label, x, y + 20);
  }
  const top = height - BOTTOM - LEGEND.height;
  if (legend) drawLegend(context, legend, top);
  if (north) drawCompass(context, north, camera, width - MARGIN - COMPASS_RADIUS, top + LEGEND.height / 2);
}
