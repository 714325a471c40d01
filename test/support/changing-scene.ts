// Random updates, and a plain model of the scene that they lead to. The model shares no code with `update`.
import { randomStream } from '../../src/core/math/random.js';
import { bumpyBall } from './meshes.js';
import { randomDirection } from './rays.js';

const glow = (color) => ({ type: 'emissive', color });

export class ChangingScene {
  /** A removed object is null. */
  objects = [];
  definitions = { ball: { type: 'mesh', ...bumpyBall(4) } };
  materials = { a: glow([1, 0, 0]), b: glow([0, 1, 0]) };
  background = [0, 0, 0];
  lights = [{ type: 'ambient', intensity: 0.5 }];
  private names = 0;

  constructor(seed, count) {
    this.random = randomStream(seed);
    for (let index = 0; index < count; index++) this.objects.push(this.newObject());
  }

  pick = (list) => list[Math.floor(this.random() * list.length)];
  color = () => [this.random(), this.random(), this.random()];
  material = () => this.pick(['a', 'b', glow(this.color()), { type: 'diffuse', color: this.color() }]);

  transform() {
    const { random } = this;
    return {
      translate: [0, 0, 0].map(() => 10 * random() - 5),
      rotate: randomDirection(random).map((value) => 180 * value),
      scale: 0.3 + random(),
    };
  }

  newObject() {
    const sphere = () => ({ type: 'sphere', radius: 0.5 + this.random() });
    const instance = () => ({ type: 'instance', of: 'ball' });
    const make = this.pick([
      sphere,
      instance,
      () => ({ type: 'mesh', ...bumpyBall(3, 0.1, this.names) }),
      // This mesh is large enough to get a structure of its own.
      () => ({ type: 'mesh', ...bumpyBall(this.random() < 0.3 ? 17 : 5, 0.02, this.names) }),
      () => ({
        type: 'group',
        children: [
          { ...sphere(), material: 'b' },
          { ...instance(), transform: { translate: [2.5, 0, 0] } },
        ],
      }),
    ]);
    return {
      ...make(),
      name: `object ${this.names++}`,
      material: this.material(),
      transform: this.transform(),
    };
  }

  /** Returns a random change, and applies it to the model. */
  change() {
    const { objects, random } = this;
    const present = [...objects.keys()].filter((index) => objects[index]);
    const index = this.pick(present);
    const object = () => (random() < 0.5 ? index : objects[index].name);
    const edit = (fields) => {
      const change = { object: object(), ...fields };
      objects[index] = { ...objects[index], ...fields };
      return change;
    };
    const dented = ({ positions }) => positions.map((value) => value * (0.9 + 0.2 * random()));
    const add = () => ({ add: objects[objects.push(this.newObject()) - 1] });
    const remove = () => {
      const change = { object: object(), remove: true };
      objects[index] = null;
      return change;
    };
    if (present.length < 3) return add();
    return this.pick([
      add,
      remove,
      () => edit({ transform: this.transform() }),
      () => edit({ transform: this.transform(), mask: this.pick([1, 2, 3]) }),
      () => edit({ visible: random() < 0.6 }),
      () => edit({ material: this.material() }),
      () =>
        objects[index].positions ? edit({ positions: dented(objects[index]) }) : edit({ visible: true }),
      () =>
        this.pick([
          () => ({ materials: { a: (this.materials = { ...this.materials, a: glow(this.color()) }).a } }),
          () => ({ background: (this.background = this.color()) }),
          () => ({ lights: (this.lights = [{ type: 'ambient', color: this.color() }]) }),
          () => {
            const positions = dented(this.definitions.ball);
            this.definitions = { ball: { ...this.definitions.ball, positions } };
            return { definition: 'ball', positions };
          },
        ])(),
    ])();
  }

  /** Returns a scene with only what a ray with this mask sees, and the index in the model of each of its objects. */
  seenWith(mask = ~0) {
    const { objects, definitions, materials, background, lights } = this;
    const indices = [...objects.keys()].filter(
      (index) => objects[index] && objects[index].visible !== false && (objects[index].mask ?? 1) & mask,
    );
    const seen = indices.map((index) => ({ ...objects[index], visible: undefined, mask: undefined }));
    return { scene: { objects: seen, definitions, materials, background, lights }, indices };
  }
}
