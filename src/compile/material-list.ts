import { INHERITED_MATERIAL } from '../geometry/part.js';
import type { Material } from '../scene/material-schema.js';

/** A material as an object gives it: a key of the scene's `materials`, or an inline material. */
export type MaterialKey = string | Material;

/**
 * Assigns an index to each material in use. A named material keeps its index whatever its contents, so changing it
 * touches no geometry. Index 0 is INHERITED_MATERIAL.
 */
export class MaterialList {
  readonly keys: (MaterialKey | undefined)[] = [undefined];
  private readonly indices = new Map<MaterialKey, number>();
  private readonly free: number[] = [];
  private sizeAfterSweep = 0;

  indexOf(key: MaterialKey | undefined): number {
    if (key === undefined) return INHERITED_MATERIAL;
    const index = this.indices.get(key) ?? this.free.pop() ?? this.keys.length;
    this.keys[index] = key;
    this.indices.set(key, index);
    return index;
  }

  /** Frees the indices that are no longer in use. It waits until the list has doubled, so that its cost is spread. */
  sweep(findUsed: () => ReadonlySet<number>): void {
    if (this.indices.size <= 2 * this.sizeAfterSweep) return;
    const used = findUsed();
    for (const [key, index] of this.indices) {
      if (used.has(index)) continue;
      this.indices.delete(key);
      this.keys[index] = undefined;
      this.free.push(index);
    }
    this.sizeAfterSweep = this.indices.size;
  }

  /** Notes that every material in the list is in use. */
  noteAllUsed(): void {
    this.sizeAfterSweep = this.indices.size;
  }
}
