// What the sections of the Edit tab share: the tree of parts, the selection, and the way to change the scene's text.
import type { Bounds } from '../../core/math/box.js';
import { addScaled, dot, normalize, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Path } from '../../core/validation.js';
import { framingCamera } from '../../film/camera.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import type { Picture } from '../picture.js';
import type { ActiveScene, ViewerState } from '../state.js';
import { showError } from '../status.js';
import { setValues } from './json-edits.js';
import { boundsOfNode } from './part-bounds.js';
import { ancestorsOf, nodeOfPart, partTreeOf, type PartNode, type PartTree } from './part-tree.js';

export class Editing {
  /** `part` is the entry of `tracer.parts` that was clicked, and `material` the id of the material that was chosen. */
  selection?: { id: string; part?: number; material?: string; changesAll?: boolean };
  /** The bounds of the selected node, once they are known. */
  bounds: Bounds | null = null;
  /** Whether each node that the user has opened or closed is open. */
  readonly opened = new Map<string, boolean>();
  /** If set, this takes the next click on the picture, in place of selecting. */
  onPoint?: (point: Vec3) => void;
  readonly listeners: (() => void)[] = [];
  private readonly trees = new WeakMap<object, PartTree>();
  private measuring = Promise.resolve();
  private gestures = 0;
  private readonly frameWaiters: (() => void)[] = [];

  constructor(
    readonly state: ViewerState,
    private readonly picture: Picture,
  ) {
    state.on(['document'], () => {
      this.selection = this.onPoint = undefined;
      this.opened.clear();
    });
    state.on(['tracer'], () => this.measure());
    picture.overlays.push(() => this.frameWaiters.splice(0).forEach((resolve) => resolve()));
  }

  treeOf({ loaded }: ActiveScene): PartTree {
    const tree = this.trees.get(loaded) ?? partTreeOf(loaded);
    this.trees.set(loaded, tree);
    return tree;
  }

  get selected(): PartNode | undefined {
    const { selection, state } = this;
    return selection && state.active && this.treeOf(state.active).nodes.get(selection.id);
  }

  redraw(): void {
    for (const listener of this.listeners) listener();
  }

  /** Changes the scene's text. All changes up to the next `endGesture` are one step of the undo history. */
  async change(revise: (text: string) => string): Promise<void> {
    await this.state.change(revise, `control ${this.gestures}`).catch(showError);
    // A control whose change has failed goes back to the scene's value.
    this.redraw();
  }

  set(path: Path, values: object): void {
    void this.change((text) => setValues(text, path, values));
  }

  endGesture(): void {
    this.gestures++;
  }

  /** Resolves when the picture has drawn its next frame. */
  nextFrame(): Promise<void> {
    return new Promise((resolve) => this.frameWaiters.push(resolve));
  }

  select(node: PartNode | undefined, part?: number): void {
    if (node?.id !== this.selection?.id) this.bounds = null;
    this.selection = node && { id: node.id, part };
    for (const { id } of node ? ancestorsOf(node) : []) this.opened.set(id, true);
    this.measure();
  }

  toggle({ path, visible }: PartNode): void {
    this.set(path, { visible: visible ? false : undefined });
    this.endGesture();
  }

  /** Selects what lies under a point of the picture. Returns the point that the ray hits. */
  async pick(x: number, y: number): Promise<Vec3 | undefined> {
    const [{ active }, ray, { onPoint }] = [this.state, this.picture.view?.ray(x, y), this];
    if (!active || !ray) return undefined;
    const hit = (await active.tracer.cpu()).raycast(ray.origin, ray.direction, { mask: ALL_BITS });
    this.onPoint = undefined;
    if (onPoint && hit) onPoint(hit.position);
    if (onPoint) this.redraw();
    else this.select(hit ? nodeOfPart(this.treeOf(active), hit.part) : undefined, hit?.part);
    return hit?.position;
  }

  /** Frames the selection. An infinite shape cannot be framed, so the camera turns to `point` on it. */
  async focus(point?: Vec3): Promise<void> {
    await this.measuring;
    const { bounds, state } = this;
    if (bounds) state.moveCamera((camera) => framingCamera(bounds, state.aspect, camera));
    else if (point)
      state.moveCamera((camera) => {
        const forward = normalize(subtract(camera.lookAt, camera.position));
        return {
          ...camera,
          lookAt: point,
          position: addScaled(point, forward, -dot(subtract(point, camera.position), forward)),
        };
      });
  }

  private measure(): void {
    const [{ active }, { selected }] = [this.state, this];
    if (!selected) this.bounds = null;
    this.redraw();
    if (!active || !selected) return;
    this.measuring = boundsOfNode(active, selected).then((bounds) => {
      if (selected !== this.selected) return;
      this.bounds = bounds;
      this.redraw();
    }, showError);
  }
}
