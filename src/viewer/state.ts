import type { TaskOptions } from '../core/task.js';
import { onDemand } from '../core/on-demand.js';
import { framingCamera } from '../film/camera.js';
import type { Camera } from '../scene/camera-schema.js';
import { createSceneTracer } from '../tracer/create-tracer.js';
import { firstRender } from '../tracer/first-render.js';
import type { SceneTracer } from '../tracer/tracer.js';
import {
  loadDocument,
  newDocumentId,
  sceneText,
  type LoadedDocument,
  type SceneDocument,
} from './document.js';
import { element } from './dom.js';
import { widenedToFit } from './first-camera.js';
import { pictureSettings } from './picture-settings.js';
import { DEFAULT_SETTINGS, type Settings, type TracerSettings } from './settings.js';
import { clearError, isCancellation, isWorking, withProgress } from './status.js';
import { ChangeQueue } from './work/change-queue.js';
import { UndoHistory } from './work/undo-history.js';

const loadNextScene = onDemand(() => import('../tracer/update/next-scene.js'));

/** A scene this small is built again at once, so the Inspect tab can show one structure for it after any edit. */
const MAX_PRIMITIVES_REBUILT = 20_000;

/** The scene being displayed. It is replaced as a whole, and only when its successor is fully ready. */
export interface ActiveScene {
  document: SceneDocument;
  loaded: LoadedDocument;
  tracer: SceneTracer;
  camera: Camera;
}

/** What it takes to show a scene again. The camera counts only if another scene is on show by then. */
interface Step {
  document: SceneDocument;
  camera?: Camera;
  draft?: string;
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
  /** The last scene that could not be opened, until any other is shown. */
  failed?: { step: Step; error: unknown };
  private pauses = 0;
  private readonly history = new UndoHistory<Step>();
  private readonly queue = new ChangeQueue();
  private readonly listeners: { changes: Change[]; listener: (active: ActiveScene) => void }[] = [];

  get paused(): boolean {
    return this.pauses > 0;
  }

  get hasWaitingChanges(): boolean {
    return this.queue.waiting > 0;
  }

  get isBusy(): boolean {
    return this.hasWaitingChanges || isWorking();
  }

  get aspect(): number {
    const { clientWidth, clientHeight } = element('viewport');
    return Math.max(clientWidth, 1) / Math.max(clientHeight, 1);
  }

  on(changes: Change[], listener: (active: ActiveScene) => void): void {
    this.listeners.push({ changes, listener });
  }

  /** Opens a scene. Without `camera` it uses the scene's own, or else frames the whole scene. */
  async open(document: SceneDocument, camera?: Camera, draft?: string): Promise<void> {
    const step = { document: { ...document, id: document.id ?? newDocumentId() }, camera, draft };
    try {
      await this.show(step, (before) => this.history.record(before), 'opens');
    } catch (error) {
      if (!isCancellation(error)) this.failed = { step, error };
      throw error;
    }
  }

  /** Applies the editor's text at once, in the place of any edit that is still being built. */
  async edit(text: string, gesture?: string): Promise<void> {
    if (!this.active) return;
    const record = (before: Step) => this.history.record({ ...before, draft: undefined }, gesture);
    await this.show({ document: { ...this.active.document, edit: text } }, record, 'keeps draft');
  }

  /** Changes the scene's text, after any changes that are under way. Those of one `gesture` are undone together. */
  change(revise: (text: string) => string, gesture?: string): Promise<void> {
    const id = this.active?.document.id;
    return this.queue.add(async () => {
      if (!this.active || this.active.document.id !== id) return;
      this.checkNoDraft();
      const text = sceneText(this.active.document, this.active.loaded);
      const revised = revise(text);
      if (revised !== text) await this.edit(revised, gesture);
    }, gesture);
  }

  /** Changes the open document's files or text. A new text takes the place of the editor's draft too. */
  async revise(changes: Pick<SceneDocument, 'added' | 'edit'>): Promise<void> {
    if (!this.active) return;
    const step = { document: { ...this.active.document, ...changes } };
    await this.show(
      step,
      (before) => this.history.record(before),
      'edit' in changes ? undefined : 'keeps draft',
    );
  }

  /** Reads the open document's files again. Its edits stay. */
  async reload(): Promise<void> {
    if (this.active) await this.show({ document: this.active.document }, () => undefined, 'reloads');
  }

  canTravel(direction: 'undo' | 'redo'): boolean {
    return this.history.peek(direction) !== undefined || (direction === 'undo' && this.draft !== undefined);
  }

  /** Undoes or redoes one step. An invalid draft is a step too, although the history has not recorded it. */
  travel(direction: 'undo' | 'redo'): Promise<void> {
    return this.queue.add(async () => {
      if (!this.active || !this.canTravel(direction)) return;
      if (direction === 'undo' && this.draft !== undefined)
        this.history.record({ document: this.active.document });
      const step = this.history.peek(direction);
      if (step) await this.show(step, (before) => this.history.move(direction, before));
    });
  }

  /** Throws if a change of the scene's text would overwrite what the user has typed. */
  checkNoDraft(): void {
    if (this.draft !== undefined)
      throw new Error(
        'The JSON tab has text that is not valid yet. Mend it or undo it first, so that it is not lost.',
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
  async runExclusively(
    work: (active: ActiveScene, options: TaskOptions) => Promise<void>,
    subject?: string,
  ): Promise<void> {
    const { active } = this;
    if (!active) return;
    clearError();
    const resume = this.pause();
    try {
      await withProgress((options) => work(active, options), subject);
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

  /**
   * Loads a step's scene and puts it on show. If its files are those of the scene on show, the tracer is only updated.
   * `record` gets the step that was on show before.
   */
  private async show(
    step: Step,
    record: (before: Step) => void,
    mode?: 'opens' | 'reloads' | 'keeps draft',
  ): Promise<void> {
    const isOpening = mode === 'opens' || step.document.id !== this.active?.document.id;
    const earlier = isOpening || mode === 'reloads' ? undefined : this.active;
    const [loaded, tracer] = await withProgress(async (options) => {
      const next = await loadDocument(step.document, options, earlier?.loaded);
      if (next.opened !== earlier?.loaded.opened)
        return [next, await this.buildTracer(next, this.settings, options)];
      const { NextScene } = await loadNextScene();
      const isSmall = earlier.tracer.compiled.packed.stored.tlas.all <= MAX_PRIMITIVES_REBUILT;
      await earlier.tracer.update(new NextScene(next.scene, isSmall), options);
      return [next, earlier.tracer];
    });

    const { active: before, draft } = this;
    const { edit, gallery, plain } = step.document;
    const document = { ...step.document, edit: edit === loaded.text ? undefined : edit };
    const own = loaded.scene.camera;
    let camera =
      step.camera ?? (own && gallery && !plain ? widenedToFit(own, loaded.scene, this.aspect) : own);
    // The user's view is kept, unless the edit changes the scene's camera.
    if (before && !isOpening)
      camera =
        own && JSON.stringify(own) !== JSON.stringify(before.loaded.scene.camera) ? own : before.camera;
    camera ??= framingCamera(tracer.stats.bounds, this.aspect);

    if (before) record({ document: before.document, camera: before.camera, draft });
    const keepsDraft = (mode === 'keeps draft' || mode === 'reloads') && draft !== edit;
    [this.draft, this.failed] = [keepsDraft ? draft : step.draft, undefined];
    this.replace(
      { document, loaded, tracer, camera },
      'scene',
      ...(isOpening ? (['document'] as const) : []),
    );
  }

  private buildTracer(
    loaded: LoadedDocument,
    { accelerator, build, backend }: TracerSettings,
    options: TaskOptions,
  ): Promise<SceneTracer> {
    const tracing = {
      accelerator,
      backend,
      build: accelerator === 'auto' ? undefined : build,
      ...options,
    };
    return createSceneTracer(loaded.scene, tracing, firstRender(pictureSettings(this, { loaded })));
  }

  private replace(active: ActiveScene, ...changes: Change[]): void {
    if (this.active?.tracer !== active.tracer) this.active?.tracer.dispose();
    this.active = active;
    clearError();
    this.emit('tracer', ...changes);
  }

  private emit(...emitted: Change[]): void {
    for (const { changes, listener } of this.listeners)
      if (this.active && changes.some((change) => emitted.includes(change))) listener(this.active);
  }
}
