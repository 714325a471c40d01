import type { TaskOptions } from '../core/task.js';
import { framingCamera } from '../film/camera.js';
import type { Camera } from '../scene/camera-schema.js';
import { createSceneTracer } from '../tracer/create-tracer.js';
import { firstRender } from '../tracer/first-render.js';
import type { Tracer } from '../tracer/types/tracer.js';
import { loadDocument, type LoadedDocument, type SceneDocument } from './document.js';
import { element } from './dom.js';
import { pictureSettings } from './picture-settings.js';
import { DEFAULT_SETTINGS, type Settings, type TracerSettings } from './settings.js';
import { clearError, withProgress } from './status.js';

/** The scene being displayed. It is replaced as a whole, and only when its successor is fully ready. */
export interface ActiveScene {
  document: SceneDocument;
  loaded: LoadedDocument;
  tracer: Tracer;
  camera: Camera;
}

type Change =
  /** Another file was opened. */
  | 'document'
  /** The scene was opened or edited. */
  | 'scene'
  /** The tracer was replaced or updated, so whatever was computed with it is out of date. */
  | 'tracer'
  | 'camera'
  /** A setting changed that needs a new render: the integrator, the samples or denoising. */
  | 'render'
  /** A setting changed that needs only a repaint: exposure or tone mapping. */
  | 'display'
  /** The picture was paused or resumed. */
  | 'pause'
  /** The editor's text changed. */
  | 'draft';

/** The viewer's state. The panels change it through its methods, and subscribe to changes with `on`. */
export class ViewerState {
  active?: ActiveScene;
  settings = DEFAULT_SETTINGS;
  /** The editor's text, while it differs from the active scene's. */
  draft?: string;
  private pauses = 0;
  private readonly listeners: { changes: Change[]; listener: (active: ActiveScene) => void }[] = [];

  get paused(): boolean {
    return this.pauses > 0;
  }

  get aspect(): number {
    const { clientWidth, clientHeight } = element('viewport');
    return Math.max(clientWidth, 1) / Math.max(clientHeight, 1);
  }

  on(changes: Change[], listener: (active: ActiveScene) => void): void {
    this.listeners.push({ changes, listener });
  }

  /** Opens a scene. Without `camera` it uses the scene's own, or else frames the whole scene. */
  async open(document: SceneDocument, camera?: Camera): Promise<void> {
    const [loaded, tracer] = await this.prepare(document);
    this.draft = undefined;
    this.replace(
      {
        document,
        loaded,
        tracer,
        camera: camera ?? loaded.scene.camera ?? framingCamera(tracer.stats.bounds, this.aspect),
      },
      'document',
      'scene',
    );
  }

  /** Applies edited scene text. The user's view is kept, unless the edit changes the camera. */
  async edit(text: string): Promise<void> {
    if (!this.active) return;
    const document = { ...this.active.document, edit: text };
    const [loaded, tracer] = await this.prepare(document);
    const sceneCamera = loaded.scene.camera;
    const cameraChanged = JSON.stringify(sceneCamera) !== JSON.stringify(this.active.loaded.scene.camera);
    if (this.draft === text) this.draft = undefined;
    this.replace(
      { document, loaded, tracer, camera: sceneCamera && cameraChanged ? sceneCamera : this.active.camera },
      'scene',
    );
  }

  setDraft(text: string): void {
    this.draft = text;
    this.emit('draft');
  }

  /** Builds a tracer with other settings. If that fails, the current tracer and settings stay. */
  async rebuildTracer(chosen: TracerSettings): Promise<void> {
    const loaded = this.active?.loaded;
    const tracer = loaded && (await withProgress((options) => this.buildTracer(loaded, chosen, options)));
    this.settings = { ...this.settings, build: undefined, ...chosen };
    if (tracer && this.active) this.replace({ ...this.active, tracer });
  }

  /** Tells the panels that the tracer has moved to the CPU, because the GPU has gone. */
  noteNewBackend(): void {
    this.emit('tracer');
  }

  updateSettings(chosen: Partial<Omit<Settings, keyof TracerSettings>>): void {
    this.settings = { ...this.settings, ...chosen };
    this.emit('exposure' in chosen || 'toneMapping' in chosen ? 'display' : 'render');
  }

  moveCamera(move: (camera: Camera) => Camera): void {
    if (!this.active) return;
    this.active = { ...this.active, camera: move(this.active.camera) };
    this.emit('camera');
  }

  /** Pauses the picture while `work` runs, so that rendering neither slows it nor disturbs its timings. */
  async runExclusively(work: (active: ActiveScene, options: TaskOptions) => Promise<void>): Promise<void> {
    const { active } = this;
    if (!active) return;
    clearError();
    const resume = this.pause();
    try {
      await withProgress((options) => work(active, options));
    } finally {
      resume();
    }
  }

  /** Pauses the picture, and returns the function that ends this pause. */
  pause(): () => void {
    this.pauses++;
    this.emit('pause');
    return () => {
      this.pauses--;
      this.emit('pause');
    };
  }

  private prepare(document: SceneDocument): Promise<[LoadedDocument, Tracer]> {
    return withProgress(async (options) => {
      const loaded = await loadDocument(document, options);
      return [loaded, await this.buildTracer(loaded, this.settings, options)];
    });
  }

  private buildTracer(
    loaded: LoadedDocument,
    { accelerator, build, backend }: TracerSettings,
    options: TaskOptions,
  ): Promise<Tracer> {
    const tracing = {
      accelerator,
      backend,
      build: accelerator === 'auto' ? undefined : build,
      ...options,
    };
    return createSceneTracer(loaded.scene, tracing, firstRender(pictureSettings(this, { loaded })));
  }

  private replace(active: ActiveScene, ...changes: Change[]): void {
    this.active?.tracer.dispose();
    this.active = active;
    clearError();
    this.emit('tracer', ...changes);
  }

  private emit(...emitted: Change[]): void {
    for (const { changes, listener } of this.listeners)
      if (this.active && changes.some((change) => emitted.includes(change))) listener(this.active);
  }
}
