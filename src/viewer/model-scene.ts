// The viewer shows a model through a scene that refers to it, so that the model can be edited like any other scene.
import type { LoadedModel, ModelPose } from '../io/parsed-scene.js';
import { backdropFor } from '../scene/pale-models.js';
import { MODEL_BACKGROUND, NEUTRAL_LIGHTS } from '../scene/plain-lighting.js';
import type { Scene } from '../scene/schema.js';
import { parentFromObject } from '../scene/transform.js';
import { transformedBy, withFields } from '../scene/with-fields.js';
import { formatScene } from './format-json.js';

/** Returns the text of a scene that has the model's own camera and lights, and stands it in the studio. */
export function sceneAround(
  { parsed, scene }: LoadedModel,
  name: string,
  url: string,
  { pose, plain }: { pose?: ModelPose; plain?: boolean },
): string {
  const { camera, lights, background, render } = parsed.description;
  const backdrop = backdropFor(scene);
  const surroundings = plain
    ? { render, ...(!lights && { stage: 'auto', background: MODEL_BACKGROUND, lights: NEUTRAL_LIGHTS }) }
    : {
        stage: 'studio',
        background: background ?? (backdrop && `#${backdrop}`),
        render: { integrator: 'path', denoise: true, toneMapping: 'neutral', ...render },
      };
  return formatScene({
    name,
    camera,
    background,
    lights,
    ...surroundings,
    objects: [{ type: 'mesh', url, ...pose }],
  });
}

/**
 * Makes each part of a scene's only model an object of the scene, as it is when a program opens the model alone. An update
 * can then move or hide one part without building the others again, and queries can tell the parts apart.
 */
export function spreadModel(scene: Scene): void {
  const [model] = scene.objects;
  if (model.type !== 'group') return;
  const map = parentFromObject(model.transform);
  scene.objects = model.children.map((child) =>
    withFields(transformedBy(map, child), {
      material: child.material ?? model.material,
      mask: model.mask === 0 ? 0 : (child.mask ?? model.mask),
      visible: model.visible === false ? false : child.visible,
    }),
  );
}
