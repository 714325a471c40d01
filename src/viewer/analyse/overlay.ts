import { Task, type TaskOptions } from '../../core/task.js';
import type { Camera } from '../../scene/camera-schema.js';
import { cameraRays } from '../../tracer/rays/camera-rays.js';
import { element, h, paint } from '../dom.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import type { Activity } from './activity.js';
import { draw, type Marks } from './drawing.js';
import type { Painter } from './painter.js';

/** A painted picture is refined through these fractions of its width. */
const LEVELS = [1 / 12, 1 / 6, 1 / 3, 1];
const MAX_PIXELS = 1_000_000;
/** A moving camera is followed at the finest level that takes about this long. */
const FRAME_MS = 60;
const PAINTING = 'Colouring the picture';

/**
 * The tab's canvas. It draws marks over the picture, or replaces the picture with a painted one. Painting asks the query
 * at every pixel, so its result depends on no tessellation, and a wall of two triangles still shows a sharp shadow.
 */
export class Overlay {
  private readonly canvas = h('canvas', { id: 'analysis', hidden: '' });
  private marks: Marks = {};
  private painter?: Painter;
  private painted?: { image: HTMLCanvasElement; camera: Camera };
  private firstLevel = 0;
  /** The signal of a first level in progress. A move waits for it, or a drag would never show anything. */
  private starting?: AbortSignal;
  private resumePicture?: () => void;

  constructor(
    private readonly state: ViewerState,
    private readonly picture: Picture,
    private readonly activity: Activity,
  ) {
    const viewport = element('viewport');
    viewport.append(this.canvas);
    picture.overlays.push(() => this.redraw());
    state.on(['camera'], () => (!this.starting || this.starting.aborted) && this.repaint());
    new ResizeObserver(() => (this.painter ? this.repaint() : this.redraw())).observe(viewport);
  }

  /** The camera of what is on the screen, which lags behind the state's during a move. */
  get camera(): Camera | undefined {
    return this.painted?.camera ?? this.picture.frame?.camera ?? this.state.active?.camera;
  }

  /** Replaces all that is shown. The picture under a painter would be hidden, so it is paused. */
  show(marks: Marks, painter?: Painter): void {
    const resume = this.resumePicture;
    this.resumePicture = painter && this.state.pause();
    resume?.();
    if (!painter) this.activity.abort(PAINTING);
    [this.marks, this.painter, this.painted, this.firstLevel] = [marks, painter, undefined, 0];
    this.redraw();
    this.repaint();
  }

  /** Changes some of the marks, and keeps the painted picture. */
  mark(marks: Marks): void {
    this.marks = { ...this.marks, ...marks };
    this.redraw();
  }

  private redraw(): void {
    const { canvas, camera, marks, painted } = this;
    canvas.hidden = !painted && Object.keys(marks).length === 0;
    if (camera && canvas.clientWidth * canvas.clientHeight > 0) draw(canvas, camera, marks, painted?.image);
  }

  private repaint(): void {
    const { painter } = this;
    if (painter) void this.activity.run(PAINTING, (options) => this.refine(painter, options));
  }

  private async refine(painter: Painter, options: TaskOptions): Promise<void> {
    const camera = this.state.active?.camera;
    const { clientWidth, clientHeight } = element('viewport');
    if (!camera || clientWidth * clientHeight === 0) return;
    const density = Math.min(devicePixelRatio, Math.sqrt(MAX_PIXELS / (clientWidth * clientHeight)));
    const task = new Task('trace', options);
    this.starting = options.signal;
    for (let level = this.firstLevel; level < LEVELS.length; level++) {
      const [width, height] = [clientWidth, clientHeight].map((side) =>
        Math.ceil(side * density * LEVELS[level]),
      );
      const start = performance.now();
      const progress = task.part((LEVELS[level - 1] ?? 0) ** 2, LEVELS[level] ** 2);
      const pixels = await painter(cameraRays(camera, { width, height }), progress);
      task.check();
      if (painter !== this.painter) return;
      this.starting = undefined;
      if (performance.now() - start < FRAME_MS) this.firstLevel = level;
      else if (level === this.firstLevel) this.firstLevel = Math.max(level - 1, 0);
      this.painted = { image: paint(h('canvas'), pixels, width), camera };
      this.redraw();
      if (camera !== this.state.active?.camera) {
        this.repaint();
        return;
      }
    }
  }
}
