// Keeps a view attached to the picture's canvas, and passes the viewer's state on to it.
import { framingCamera } from '../film/camera.js';
import { STANDARD_VIEWS, standardCamera } from '../film/standard-views.js';
import type { Camera } from '../scene/camera-schema.js';
import type { CanvasView, ViewFrame, ViewOptions } from '../tracer/types/view.js';
import { addControls } from '../tracer/view/gestures.js';
import { byId, element, fillSelect, h, onClick } from './dom.js';
import { pictureSettings } from './picture-settings.js';
import type { ActiveScene, ViewerState } from './state.js';
import { showError } from './status.js';
import { currentTab } from './tabs.js';

const VIEW_NAMES = {
  '': 'View',
  front: 'Front',
  back: 'Back',
  left: 'Left',
  right: 'Right',
  top: 'Top',
  iso: 'Isometric',
};
/** An edit that shows sooner than this needs no word of explanation. */
const PATIENCE_MS = 700;

export class Picture {
  view?: CanvasView;
  /** The frame on the canvas. Its camera lags behind the state's during a move. */
  frame?: ViewFrame;
  /**
   * Functions that draw over the picture. They are called whenever a frame has a new camera, size or scene. Each draws on
   * a canvas of its own inside `#viewport`, and "Save image" can add every such canvas that is not hidden.
   */
  readonly overlays: ((frame: ViewFrame) => void)[] = [];
  /** What a click on the picture does while a tab is shown, by the tab's name. `view.ray` takes the same x and y. */
  readonly clicks = new Map<string, (x: number, y: number) => void>();
  private canvas = byId('picture', HTMLCanvasElement);
  /** The back end that the canvas has a context for. */
  private backend?: string;
  private tracer?: ActiveScene['tracer'];
  private countFrame?: (frame: ViewFrame, earlier?: ViewFrame) => void;
  private preparing?: ReturnType<typeof setTimeout>;
  private statusChanges = 0;

  constructor(private readonly state: ViewerState) {
    state.on(['tracer'], (active) => void this.attach(active).catch(showError));
    state.on(['camera', 'render', 'display', 'pause'], () => this.update());
    state.on(['tracer', 'render'], (active) => this.announce(active));
    onClick('show-stats', () => this.toggleStats().catch(showError));
    document.addEventListener('visibilitychange', () => this.update());
  }

  /** Lets gestures move the camera. They are read from the whole viewport, because other canvases lie over the picture. */
  addControls(otherClick: (x: number, y: number) => void): void {
    const { state } = this;
    const click = (x: number, y: number) => (this.clicks.get(currentTab()) ?? otherClick)(x, y);
    const frameAll = (camera: Camera) =>
      framingCamera(state.active?.tracer.stats.bounds ?? null, state.aspect, camera);
    onClick('frame-all', () => state.moveCamera(frameAll));
    const views = fillSelect(byId('views', HTMLSelectElement), ['', ...STANDARD_VIEWS], VIEW_NAMES);
    views.addEventListener('change', () => {
      const view = STANDARD_VIEWS.at(views.selectedIndex - 1) ?? 'front';
      const bounds = state.active?.tracer.stats.bounds ?? null;
      const { value } = views;
      if (value) state.moveCamera(({ type }) => ({ ...standardCamera(view, bounds, state.aspect), type }));
      views.value = value;
    });
    state.on(['camera', 'document'], () => (views.value = ''));
    addControls(element('viewport'), { move: (change) => state.moveCamera(change), frameAll, click });
  }

  private async toggleStats(): Promise<void> {
    const panels = element('stats-panels');
    panels.hidden = !panels.hidden;
    element('show-stats').setAttribute('aria-pressed', String(!panels.hidden));
    const { setUpStatsPanels } = await import('./stats-panels.js');
    this.countFrame ??= setUpStatsPanels();
  }

  /** Says what is happening, if the next frame keeps the user waiting. */
  private announce({ tracer }: ActiveScene): void {
    const show = () => {
      element('preparing').hidden = this.state.paused;
      element('preparing-text').textContent =
        tracer.stats.backend === 'gpu'
          ? 'Compiling the GPU’s kernels for this scene…'
          : 'Tracing the first picture…';
    };
    clearTimeout(this.preparing);
    this.preparing = setTimeout(show, this.frame ? PATIENCE_MS : 0);
  }

  private stopAnnouncing(): void {
    clearTimeout(this.preparing);
    element('preparing').hidden = true;
  }

  private optionsOf(active: ActiveScene): ViewOptions {
    const paused = this.state.paused || document.hidden;
    return { ...pictureSettings(this.state, active), camera: active.camera, paused };
  }

  private async attach(active: ActiveScene): Promise<void> {
    const { tracer } = active;
    const { backend } = tracer.stats;
    // A view follows its tracer's updates by itself.
    if (tracer === this.tracer && backend === this.backend) {
      this.update();
      return;
    }
    this.tracer = tracer;
    this.view?.dispose();
    this.view = this.frame = undefined;
    this.setStatus('waiting', '');
    // A canvas keeps its first kind of context for good, so the other back end needs a new one.
    if (backend !== (this.backend ?? backend))
      this.canvas.replaceWith((this.canvas = h('canvas', { id: 'picture', 'data-stage': 'waiting' })));
    this.backend = backend;
    // The canvas shows the earlier scene until the first frame of this one.
    this.canvas.classList.add('outdated');
    const view = await tracer.attach(this.canvas, {
      ...this.optionsOf(active),
      onFrame: (frame) => this.noteFrame(frame),
      onError: (error) => {
        this.stopAnnouncing();
        if (tracer.stats.backend === backend) showError(error);
        else this.state.noteNewBackend();
      },
    });
    if (this.state.active?.tracer !== tracer) return;
    this.view = view;
    this.update();
  }

  private update(): void {
    const { view, state } = this;
    if (!view || !state.active) return;
    try {
      view.set(this.optionsOf(state.active));
    } catch (error) {
      showError(error);
    }
    this.setStatus('waiting');
    this.awaitFinish(view);
  }

  private noteFrame(frame: ViewFrame): void {
    const { frame: earlier, state, view } = this;
    this.frame = frame;
    this.canvas.classList.remove('outdated');
    this.countFrame?.(frame, earlier);
    if (frame.samples === 1 || !earlier) for (const overlay of this.overlays) overlay(frame);
    if (!view || !state.active) return;
    const { samples } = pictureSettings(state, state.active);
    this.setStatus(
      'refining',
      `${sizeOf(frame)}${frame.coarse ? ' · refining' : ` · ${frame.samples} of ${samples} samples`}`,
    );
    if (!frame.coarse && frame.samples === samples) this.awaitFinish(view);
  }

  /** Marks the picture as done when it is, unless the status changes first. Errors reach `onError`. */
  private awaitFinish(view: CanvasView): void {
    const { statusChanges } = this;
    view.finished().then(
      () => {
        const { frame } = this;
        if (frame && statusChanges === this.statusChanges)
          this.setStatus(
            'done',
            `${sizeOf(frame)} · ${frame.samples} ${frame.samples === 1 ? 'sample' : 'samples'}`,
          );
      },
      () => undefined,
    );
  }

  private setStatus(stage: 'waiting' | 'refining' | 'done', text?: string): void {
    if (stage !== 'waiting') this.stopAnnouncing();
    this.statusChanges++;
    this.canvas.dataset.stage = stage;
    if (text !== undefined) element('refinement').textContent = text;
  }
}

const sizeOf = ({ width, height }: ViewFrame) => `${width} × ${height}`;
