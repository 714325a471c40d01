// Poses a glTF model at any time of an animation, without reading its file or decoding its images again.
import { boundsOf, boxOf, emptyBox, includeBox, isEmptyBox, type Bounds } from '../../../core/math/box.js';
import { Task } from '../../../core/task.js';
import { chooseIndex } from '../../../io/gltf/choose.js';
import { modelBounds } from '../../../io/gltf/camera-and-lights.js';
import { completeScene } from '../../../io/load-scene.js';
import { deferNormals } from '../../../io/meshes/deferring.js';
import type { ParsedModel, PlacedPoints } from '../../../io/parsed-scene.js';
import type { Scene, SceneDescription } from '../../../scene/schema.js';
import type { SceneObject } from '../../../scene/object-schema.js';
import { validateScene } from '../../../scene/validate-scene.js';
import { usageError } from '../arguments.js';
import { taskOptions } from '../terminal.js';
import type { RenderFlags } from './flags.js';
import type { Subject } from './subject.js';

/** The bounds come from the poses of all frames, or from evenly spaced ones if those have more vertices than this in all. */
const MAX_MEASURED_VERTICES = 5_000_000;
const MIN_MEASURED_POSES = 16;

type OpenModel = ParsedModel & Required<Pick<ParsedModel, 'poseAt'>>;

const vertexCount = (geometry: PlacedPoints[]) =>
  geometry.reduce((sum, { positions }) => sum + positions.length / 3, 0);

export class Motion {
  /** The bounds over the whole animation. */
  bounds: Bounds | null = null;
  /** The valid form of each definition. One that no pose deforms thus stays the same object, and keeps its structure. */
  private readonly validated = new WeakMap<object, SceneObject>();
  private materials: Scene['materials'];

  private constructor(
    private readonly first: Scene,
    private readonly model: OpenModel,
    private readonly frames: number,
    /** In seconds. */
    readonly duration: number,
  ) {
    this.materials = first.materials;
    this.keepDefinitions(model.description, first.definitions);
  }

  static async open({ scene, model }: Subject, { frames = 1, animation = 0 }: RenderFlags): Promise<Motion> {
    const { poseAt, contents: { animations } = { animations: [] } } = model ?? {};
    if (!model || !poseAt || animations.length === 0)
      throw usageError(
        `--frames: ${scene.name} is not a glTF file with an animation; add --turntable to go around it`,
      );
    const names = animations.map(({ name }) => name);
    const { duration } = animations[chooseIndex('animation', animation, names, scene.name ?? '')];
    const motion = new Motion(scene, { ...model, poseAt }, frames, duration);
    await motion.measure(new Task('load', taskOptions));
    return motion;
  }

  /** The frames count from 0. The end of the animation is left out, since in a loop it is the start again. */
  timeOf(frame: number): number {
    return (this.duration * frame) / this.frames;
  }

  /** Returns the scene at a frame. Its surroundings and its exposure are those of the first. */
  async sceneAt(frame: number): Promise<Scene> {
    const { first, model } = this;
    const task = new Task('load');
    const { description } = await task.run(model.poseAt(this.timeOf(frame)));
    await this.loadMaterials(description, task);
    const posed = validateScene(description, model.locate);
    deferNormals(posed);
    this.keepDefinitions(description, posed.definitions);
    const { objects, definitions, camera } = posed;
    const lights = description.lights
      ? [...posed.lights, ...first.lights.filter(({ type }) => type === 'environment')]
      : first.lights;
    return { ...first, objects, definitions, camera, lights, materials: this.materials };
  }

  private keepDefinitions({ definitions = {} }: SceneDescription, valid: Scene['definitions']): void {
    for (const [name, definition] of Object.entries(definitions)) {
      valid[name] = this.validated.get(definition) ?? valid[name];
      this.validated.set(definition, valid[name]);
    }
  }

  /** Loads the materials of the nodes that no earlier pose has shown. */
  private async loadMaterials({ materials = {} }: SceneDescription, task: Task): Promise<void> {
    const missing = Object.entries(materials).filter(([name]) => !Object.hasOwn(this.materials, name));
    if (missing.length === 0) return;
    const added = validateScene({ materials: Object.fromEntries(missing), objects: [] }, this.model.locate);
    await completeScene(added, this.model, undefined, task);
    this.materials = { ...this.materials, ...added.materials };
  }

  private async measure(task: Task): Promise<void> {
    const { frames, model } = this;
    const box = emptyBox();
    for (let frame = 0; frame < frames;) {
      const { description, geometry } = await task.part(0, 0).run(model.poseAt(this.timeOf(frame)));
      await this.loadMaterials(description, task.part(0, 0));
      includeBox(box, boxOf(modelBounds(geometry)));
      const poses = Math.max(MAX_MEASURED_VERTICES / vertexCount(geometry), MIN_MEASURED_POSES);
      frame += Math.max(Math.floor(frames / poses), 1);
      task.report(Math.min(frame / frames, 1));
    }
    this.bounds = isEmptyBox(box) ? null : boundsOf(box);
  }
}
