// Combines a scene's stage with its own lights and background. This folder is loaded only for a scene with a stage.
import { scale, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { PackedLevel } from '../../geometry/world.js';
import { linearColor } from '../../scene/color.js';
import { litModelBackground, MODEL_BACKGROUND, NEUTRAL_LIGHTS } from '../../scene/plain-lighting.js';
import type { Light, SceneData } from '../../scene/types/validated.js';
import type { StagedScene } from '../appearance/pack.js';
import { addFloor, floorHeightOf } from './pack-floor.js';
import { paintSky, type PaintedSky } from './paint-sky.js';
import { SKIES } from './skies.js';

/** The exposure of a model with lights of its own leaves room for only this much of the stage's light. */
const FILL_STRENGTH = 0.35;
const MAX_KEPT_SKIES = 4;

/** The skies that were painted last. An update that keeps the same map neither prepares nor uploads it again. */
const paintedSkies = new Map<string, PaintedSky>();

function* paintedSky(name: keyof typeof SKIES, ground: Vec3): Coroutine<PaintedSky> {
  const key = [name, ...ground].join();
  const sky = paintedSkies.get(key) ?? (yield* paintSky(SKIES[name], ground));
  paintedSkies.delete(key);
  paintedSkies.set(key, sky);
  if (paintedSkies.size > MAX_KEPT_SKIES) paintedSkies.delete([...paintedSkies.keys()][0]);
  return sky;
}

const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** Whether these are still the lights that a model file was loaded with. */
const areNeutral = (lights: Light[]) =>
  lights.length === NEUTRAL_LIGHTS.length &&
  NEUTRAL_LIGHTS.every((neutral, index) =>
    Object.entries(neutral).every(([key, value]) => isSame(value, Reflect.get(lights[index], key))),
  );

/** Tells what the scene's author chose from what the schema or the loader of a model file supplied. */
function ownLightingOf({ lights, background, render: { exposure = 0 } }: SceneData) {
  const isPlainModel = areNeutral(lights);
  const isLitModel = isSame(background, litModelBackground(exposure));
  // A model's background is not black to begin with, so there black is a choice.
  const isDefault =
    isLitModel || background === MODEL_BACKGROUND || (!isPlainModel && isSame(background, [0, 0, 0]));
  const own = isPlainModel ? [] : lights;
  // Lights in physical units can need any exposure, and the stage must look the same under each.
  const gain = own.length > 0 ? 2 ** -exposure : 1;
  return {
    lights: own,
    background: isDefault ? undefined : linearColor(background),
    gain,
    intensity: gain * (isLitModel && own.length > 0 ? FILL_STRENGTH : 1),
  };
}

/** Returns the scene with the lights, the background and the floor that its stage gives it. */
export function* stageScene(scene: SceneData, tlas: PackedLevel): Coroutine<StagedScene> {
  const { stage = 'none', floor = true } = scene;
  const own = ownLightingOf(scene);
  if (stage === 'none' || (stage === 'auto' && !areNeutral(scene.lights))) return scene;
  const name = stage === 'auto' ? 'studio' : stage;
  const { ground, isVisible } = SKIES[name];
  const staged: StagedScene = {
    ...scene,
    lights: own.lights,
    background: own.background ?? scale(ground, own.gain),
  };

  if (!own.lights.some(({ type }) => type === 'environment')) {
    const { intensity } = own;
    // The ground takes the background's colour, so that glass and metal show the floor that the camera sees.
    const color = own.background ? scale(own.background, 1 / own.gain) : ground;
    const { map, keyLights } = yield* paintedSky(name, color);
    const visible = isVisible && !own.background;
    staged.lights = [
      ...own.lights,
      { type: 'environment', ...map, rotate: 0, visible, color: [1, 1, 1], intensity },
    ];
    staged.keyLights = keyLights.map((light) => ({ ...light, intensity: light.intensity * intensity }));
  }

  const height = stage === 'auto' ? undefined : floorHeightOf(floor, tlas);
  if (height !== undefined)
    staged.addFloor = (table, sky) => addFloor(table, height, staged.lights, sky, tlas.renderSpace);
  return staged;
}
