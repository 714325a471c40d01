import { packScene } from '../../compile/pack-scene.js';
import { boundsOf, boxOf, emptyBox, includeBox, isEmptyBox, type Bounds } from '../../core/math/box.js';
import { Task } from '../../core/task.js';
import { transformedBy, withFields } from '../../scene/with-fields.js';
import type { ActiveScene } from '../state.js';
import { subtreeOf, type PartNode } from './part-tree.js';

/** Returns a node's bounds in world space, even if it is hidden. An infinite shape has none. */
export async function boundsOfNode({ tracer, loaded }: ActiveScene, node: PartNode): Promise<Bounds | null> {
  const items = subtreeOf(node).flatMap(({ items }) => items);
  // The tracer has measured each of the scene's objects. What lies inside one has to be packed alone.
  const measured = items.map(({ index }) =>
    index === undefined ? undefined : tracer.compiled.packed.objects[index],
  );
  if (!measured.every(Boolean)) {
    const objects = items.map(({ object, frame }) =>
      withFields(transformedBy(frame, object), { visible: true }),
    );
    return (await new Task('build').run(packScene({ ...loaded.scene, objects }))).visible.bounds;
  }
  const box = emptyBox();
  for (const bounds of measured.map((object) => object?.bounds)) if (bounds) includeBox(box, boxOf(bounds));
  return isEmptyBox(box) ? null : boundsOf(box);
}
