// Applies a mesh's `parts` and `materials` to the model that its `url` names.
import { formatProblem, problemError } from '../core/errors.js';
import { compose, IDENTITY, type Affine } from '../core/math/affine.js';
import { formatPath, unknownWord, validate, type Path } from '../core/validation.js';
import { keysOfMaterial } from '../scene/material-keys.js';
import { materialSchema, TEXTURE_KEYS, type Material } from '../scene/material-schema.js';
import type { ObjectOfType, SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { parentFromObject } from '../scene/transform.js';
import type { MaterialEdits } from '../scene/types/shapes.js';
import { transformedBy, withFields } from '../scene/with-fields.js';
import { NO_MATERIAL } from './model-parts.js';
import type { ModelParts, ParsedScene } from './parsed-scene.js';

/** The changes to materials that hold for a part: those of the whole model first, and its own last. */
type Layers = { edits: MaterialEdits; path: Path }[];

/** Returns `base` with some keys changed. Its textures are loaded already, so they are not validated again. */
function editedMaterial(
  base: Material,
  edit: MaterialEdits[string],
  fail: (path: Path, message: string) => never,
) {
  const allowed = keysOfMaterial(typeof edit.type === 'string' ? edit.type : base.type);
  const kept = Object.entries(base).filter(([key]) => allowed.includes(key) && !Object.hasOwn(edit, key));
  const isTexture = ([key]: [string, unknown]) => (TEXTURE_KEYS as string[]).includes(key);
  const given = Object.entries(edit).filter(([, value]) => value !== null);
  const result = validate(
    materialSchema,
    Object.fromEntries([...kept.filter((entry) => !isTexture(entry)), ...given]),
  );
  if (result.findings) fail(result.findings[0].path, result.findings[0].message);
  return { ...result.value, ...Object.fromEntries(kept.filter(isTexture)) };
}

/**
 * Returns the model's objects as `owner` wants them, in the same order, and adds the changed materials to the scene. The
 * result's `materialNames` include those.
 */
export function editModel(
  scene: SceneData,
  owner: Pick<ObjectOfType<'mesh'>, 'parts' | 'materials' | 'material'>,
  path: Path,
  model: ModelParts,
  { locate, warnings }: Pick<ParsedScene, 'locate' | 'warnings'>,
): ModelParts {
  const materialNames = new Map(model.materialNames);
  const edits = new Map(Object.entries(owner.parts ?? {}));
  // A model's file may have changed since the scene was written, and the rest of the scene is still worth showing.
  const warnOfUnknown = (kind: string, table: object, names: string[], at: Path) => {
    for (const name of Object.keys(table).filter((key) => !names.includes(key)))
      warnings.push(
        formatProblem(locate({ path: [...at, name], message: unknownWord(kind, name, names), atKey: true })),
      );
  };
  const layersOf = (outer: Layers, own: MaterialEdits | undefined, at: Path): Layers => {
    if (!own) return outer;
    warnOfUnknown('material', own, [...model.materialNames.values(), NO_MATERIAL], [...at, 'materials']);
    return [...outer, { edits: own, path: [...at, 'materials'] }];
  };
  warnOfUnknown(
    'part',
    owner.parts ?? {},
    model.parts.map(({ key }) => key),
    [...path, 'parts'],
  );

  const whole = { map: IDENTITY, isHidden: false, layers: layersOf([], owner.materials, path) };
  const states: { map: Affine; isHidden: boolean; layers: Layers }[] = [];
  for (const { key, parent } of model.parts) {
    const [outer, edit] = [parent === undefined ? whole : states[parent], edits.get(key)];
    states.push({
      map: compose(outer.map, parentFromObject(edit?.transform)),
      isHidden: outer.isHidden || edit?.visible === false,
      layers: layersOf(outer.layers, edit?.materials, [...path, 'parts', key]),
    });
  }

  const materialOf = (original: SceneObject['material'], layers: Layers) => {
    const name = typeof original === 'string' ? (materialNames.get(original) ?? '') : NO_MATERIAL;
    let key = original;
    for (const layer of layers.filter(({ edits }) => Object.hasOwn(edits, name))) {
      const base = key ?? owner.material ?? materialSchema.parse({ type: 'diffuse' });
      // The result has a name, so that a further change of its keys leaves the geometry as it is.
      key = `${formatPath(layer.path)} ${typeof original === 'string' ? original : name}`;
      materialNames.set(key, name);
      scene.materials[key] ??= editedMaterial(
        typeof base === 'string' ? scene.materials[base] : base,
        layer.edits[name],
        (inner, message) => {
          throw problemError([locate({ path: [...layer.path, name, ...inner], message })]);
        },
      );
    }
    return key;
  };
  /** Returns the same object if none of its materials changes. `inherits` says that something around it has a material. */
  const repainted = (given: SceneObject, layers: Layers, inherits = false): SceneObject => {
    if (layers.length === 0) return given;
    const hasOwn = given.material !== undefined;
    const isShape = given.type !== 'group' && given.type !== 'instance';
    const material = hasOwn || (isShape && !inherits) ? materialOf(given.material, layers) : undefined;
    const object = material === given.material ? given : withFields(given, { material });
    if (object.type === 'group') {
      const children = object.children.map((child) => repainted(child, layers, inherits || hasOwn));
      return children.every((child, at) => child === object.children[at]) ? object : { ...object, children };
    }
    if (object.type !== 'instance') return object;
    const definition = repainted(scene.definitions[object.of], layers, inherits || hasOwn);
    if (definition === scene.definitions[object.of]) return object;
    const of = `${formatPath(layers[layers.length - 1].path)} ${object.of}`;
    scene.definitions[of] = definition;
    return { ...object, of };
  };

  const objects = model.objects.map((object, index) => {
    const { map, isHidden, layers } = states[model.partOfObject[index]];
    const placed = transformedBy(map, repainted(object, layers));
    return isHidden ? withFields(placed, { visible: false }) : placed;
  });
  return { ...model, objects, materialNames };
}
