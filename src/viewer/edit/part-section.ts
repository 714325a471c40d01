// The controls of the selected part: its place and its material.
import { html, type TemplateResult } from 'lit-html';
import { length, midpoint, splat, subtract } from '../../core/math/vec3.js';
import { keysOfMaterial, MATERIAL_TYPES } from '../../scene/material-keys.js';
import type { Scene } from '../../scene/schema.js';
import type { Color } from '../../scene/types/values.js';
import type { Editing } from './editing.js';
import { button, checkbox, choice, color, section, slider, vector, type Range } from './fields.js';
import { materialsOf, sharingOf, withMaterial } from './material-edits.js';
import type { PartNode, PartTree } from './part-tree.js';
import { translationOf, withTranslation, withTurn } from './transform-edits.js';

/** The colour of a matt material that is given none. */
const GREY = 0.6;
const FRACTION = { min: 0, max: 1 };
const TYPE_NAMES: Partial<Record<string, string>> = { pbr: 'PBR (glTF)', phong: 'Phong' };
/** The keys that have controls, where the material's type has them. The JSON tab reaches all the others. */
const SLIDERS: Record<string, [string, Range]> = {
  metallic: ['Metallic', FRACTION],
  roughness: ['Roughness', FRACTION],
  diffuse: ['Diffuse', FRACTION],
  specular: ['Specular', FRACTION],
  shininess: ['Shininess', { min: 1, max: 1000, isLogarithmic: true }],
  transmission: ['Transmission', FRACTION],
  ior: ['Refraction', { min: 1, max: 3 }],
  clearcoat: ['Clear coat', FRACTION],
  intensity: ['Intensity', { min: 0.1, max: 1000, isLogarithmic: true }],
  alpha: ['Opacity', FRACTION],
};

function placeFields(editing: Editing, node: PartNode): TemplateResult {
  const { bounds } = editing;
  const { rotate = [0, 0, 0], scale = 1, matrix } = node.transform ?? {};
  const [pivot, size] = bounds
    ? [midpoint(bounds.min, bounds.max), length(subtract(bounds.max, bounds.min)) || 1]
    : [translationOf(node), 1];
  const turn = (steps: Parameters<typeof withTurn>[2]) =>
    void editing.change((text) => withTurn(text, node, steps, pivot, size));
  return html` ${vector('Move', translationOf(node), (to) => void editing.change((text) => withTranslation(text, node, to)))}
    ${matrix ? '' : vector('Turn', rotate, (angles) => turn({ rotate: angles }))}
    ${matrix ? '' : vector('Scale', typeof scale === 'number' ? splat(scale) : scale, (factors) => turn({ scale: new Set(factors).size === 1 ? factors[0] : factors }))}
    <p class="buttons wide">
      ${button('Frame', () => editing.focus())}
      ${button(node.visible ? 'Hide' : 'Show', () => editing.toggle(node))}
      ${node.transform && !node.object ? button('Put back', () => editing.set(node.path, { transform: undefined })) : ''}
    </p>`;
}

function materialFields(editing: Editing, scene: Scene, tree: PartTree, node: PartNode): TemplateResult | '' {
  const { selection } = editing;
  const uses = materialsOf(scene, tree, node, selection?.part);
  const use =
    uses.find(({ id }) => id === selection?.material) ?? uses.find(({ isHit }) => isHit) ?? uses.at(0);
  if (!use || !selection) return '';
  const sharing = sharingOf(scene, tree, node, use);
  const changesAll = sharing === 'always' || selection.changesAll === true;
  const isOwn = sharing === 'optional' ? !changesAll : sharing === 'none' && use.model !== undefined;
  const set = (keys: Record<string, unknown>) =>
    void editing.change((text) => withMaterial(text, scene, node, use, keys, isOwn));
  const choose = (chosen: Partial<typeof selection>) => {
    Object.assign(selection, chosen);
    editing.redraw();
  };
  const values: Partial<Record<string, unknown>> = use.material;
  const keys = keysOfMaterial(use.material.type);
  const sliders = Object.entries(SLIDERS).filter(([key]) => keys.includes(key));
  // An opaque material ignores its alpha.
  const setNumber = (key: string, value: number) =>
    set({ [key]: value, ...(key === 'alpha' && values.alphaMode === 'opaque' && { alphaMode: 'blend' }) });
  return section(
    'Material',
    html` ${choice(
      'Material',
      uses.map(({ id, label }) => [id, label]),
      use.id,
      (material) => choose({ material }),
    )}
    ${choice(
      'Type',
      MATERIAL_TYPES.map((type) => [type, TYPE_NAMES[type] ?? type[0].toUpperCase() + type.slice(1)]),
      use.material.type as string,
      (type) => set({ type }),
    )}
    ${sharing === 'none' ? '' : checkbox('Change every part that has this material', changesAll, (all) => choose({ changesAll: all }), sharing === 'always')}
    ${color(values.texture ? 'Tint' : 'Colour', use.material.color ?? splat(!values.texture && ['diffuse', 'phong'].includes(use.material.type) ? GREY : 1), (value) => set({ color: value }))}
    ${values.texture ? html`<p class="hint">The tint multiplies the texture. For a plain colour, remove the texture below.</p>` : ''}
    ${sliders.map(([key, [label, range]]) => slider(label, Number(values[key]), range, (value) => setNumber(key, value)))}
    ${keys.includes('emissive') ? color('Glow', (values.emissive as Color | undefined) ?? [0, 0, 0], (emissive) => set({ emissive })) : ''}
    ${values.texture ? html`<p class="buttons wide">${button('Remove the texture', () => set({ texture: undefined }))}</p>` : ''}`,
  );
}

export function partSections(editing: Editing, scene: Scene, tree: PartTree): TemplateResult | '' {
  const node = editing.selected;
  return node
    ? html`${section('Place', placeFields(editing, node))}${materialFields(editing, scene, tree, node)}`
    : '';
}
