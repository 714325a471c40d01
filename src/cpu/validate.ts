import { Primitives } from '../accel/primitives.js';
import { validateStructure } from '../accel/validate.js';
import type { World } from '../compile/world.js';
import type { Task } from '../core/task.js';
import { SceneWalker } from './scene-walker.js';

export async function validateWorld(world: World, task: Task): Promise<void> {
  const levels = [world.top, ...world.models];
  const { ray } = new SceneWalker(world);
  for (const [index, { built, geometry, bounded }] of levels.entries()) {
    const part = task.part(index / levels.length, (index + 1) / levels.length);
    const primitives = await part.part(0, 0).run(Primitives.measure(geometry.f32, bounded));
    await part.run(validateStructure(built, primitives, geometry.f32, ray));
  }
}
