// The named materials of the converted scene. Each three.js material is converted once.
import type { BufferGeometry, Material, Texture } from 'three';
import { multiply, readVec3, type Vec3 } from '../../core/math/vec3.js';
import type { MaterialDescription } from '../../scene/types/materials.js';
import { hasDownwardBitangents, type MeshNeeds } from './geometry.js';
import { convertMaterial } from './materials.js';
import type { MapReader } from './textures.js';
import { amountOf, fractionOf } from './values.js';
import type { Warnings } from './warnings.js';

export interface TableEntry {
  name: string;
  description: MaterialDescription;
  needs: MeshNeeds;
  /** The keys in the table of the material's tinted forms, by their tints. */
  keys: Map<string, string>;
}

export class MaterialTable {
  readonly descriptions: Record<string, MaterialDescription> = {};
  /** Two per material, for the two directions of a normal map's green. */
  private readonly entries = new Map<Material, (TableEntry | undefined)[]>();
  private readonly isGreenDown = new Map<BufferGeometry, boolean>();

  constructor(
    private readonly maps: MapReader,
    private readonly environment: Texture | null,
    private readonly warnings: Warnings,
    private readonly newKey: (name: string) => string,
  ) {}

  entryOf(material: Material, geometry: BufferGeometry): TableEntry {
    const isFlat = 'flatShading' in material && material.flatShading === true;
    const usesTangents = 'normalMap' in material && Boolean(material.normalMap) && !isFlat;
    if (usesTangents && !this.isGreenDown.has(geometry))
      this.isGreenDown.set(geometry, hasDownwardBitangents(geometry));
    const isGreenDown = usesTangents && this.isGreenDown.get(geometry) === true;
    const variants = this.entries.get(material) ?? [];
    this.entries.set(material, variants);
    const convert = (): TableEntry => {
      const { maps, environment } = this;
      const warn = this.warnings.about(material);
      const { description, uvs } = convertMaterial(material, { maps, environment, isGreenDown, warn });
      const needs = { uvs, isFlat, hasColors: material.vertexColors };
      return { name: material.name || material.type, description, needs, keys: new Map() };
    };
    return (variants[Number(isGreenDown)] ??= convert());
  }

  /** Returns the key of a material, multiplied by an instance's RGBA colour if it has one. */
  keyOf({ name, description, keys }: TableEntry, tint?: number[]): string {
    const tintKey = tint?.every((value) => value === 1) === false ? tint.join() : '';
    const known = keys.get(tintKey);
    if (known) return known;
    const key = this.newKey(name);
    keys.set(tintKey, key);
    this.descriptions[key] = { ...description };
    if (tint && tintKey) {
      const color = multiply(description.color as Vec3, readVec3(tint, 0)).map(amountOf);
      Object.assign(this.descriptions[key], { color, alpha: fractionOf((description.alpha ?? 1) * tint[3]) });
    }
    return key;
  }
}
