import { add, clampMax, dot, magnitude, multiply, splat } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { WordList } from '../../core/words.js';
import type { PackedWorld } from '../../geometry/world.js';
import { linearColor } from '../../scene/color.js';
import type { Material } from '../../scene/material-schema.js';
import { NEUTRAL_LIGHTS } from '../../scene/plain-lighting.js';
import type { SceneData } from '../../scene/schema.js';
import { withCoverageRule } from './coverage.js';
import { writeCdf } from './distribution.js';
import { addEmitters } from './emitters.js';
import { EMITTER, ENVIRONMENT, featuresWhere, type Appearance, type Features } from './layout.js';
import { addLightTree } from './light-tree.js';
import {
  addAnalyticLight,
  colorOfLight,
  isDistantDisk,
  lightWeights,
  type AnalyticLight,
  type LightStrength,
} from './lights.js';
import { addMaterials } from './materials.js';
import type { StoredEnvironment, TexelStore } from './texel-store.js';

/** A scene, with what its stage adds besides an environment light. */
export type StagedScene = SceneData & {
  /** The lights that stand for the environment under `whitted`. */
  keyLights?: AnalyticLight[];
  /** Packs the floor, and returns its offset. */
  addFloor?: (table: WordList, sky: StoredEnvironment) => number;
};

/** Packs a scene's materials, textures and lights into the table that both back ends' integrators read. */
export function* packAppearance(
  scene: StagedScene,
  world: PackedWorld,
  materials: readonly Material[],
  store: TexelStore,
  mask: number,
): Coroutine<Appearance> {
  const { renderSpace } = world.tlas;
  const table = new WordList();
  const { summaries, mirrorAlbedosAt } = yield* addMaterials(
    table,
    materials.map(withCoverageRule),
    store,
    renderSpace,
    scene.render.exposure ?? 0,
  );
  const emittersAt = table.length;
  const { emitters, uses, emits } = yield* addEmitters(table, world, summaries, mask);
  const background = linearColor(scene.background);

  const lights = scene.lights.length > 0 ? scene.lights : NEUTRAL_LIGHTS;
  const analyticLights = lights
    .filter((light) => light.type !== 'environment')
    .sort((a, b) => +isDistantDisk(b) - +isDistantDisk(a));
  // A scene without lights gets the neutral lights. `whitted` always uses them, since neither emitters nor the
  // background light anything there. `path` uses them only if nothing emits and the background is black.
  const useAnalyticLights = scene.lights.length > 0 || (magnitude(background) === 0 && !emits);
  const ambient = analyticLights.reduce(
    (sum, light) => (useAnalyticLights && light.type === 'ambient' ? add(sum, colorOfLight(light)) : sum),
    splat(0),
  );

  const environment = lights.find((light) => light.type === 'environment');
  let [environmentAt, floorAt, skyIrradiance] = [0, 0, 0];
  const sampledCount = analyticLights.length;
  if (environment) {
    const stored = yield* store.environment(environment);
    const { fields, mean } = stored;
    floorAt = scene.addFloor?.(table, stored) ?? 0;
    const tint = clampMax(colorOfLight(environment), 1e12);
    environmentAt = ENVIRONMENT.append(table, {
      ...fields,
      tint,
      rotation: (environment.rotate / 360) % 1,
      isVisible: environment.visible,
    });
    skyIrradiance = (Math.PI * dot(mean, tint)) / 3;
    // `whitted` approximates the environment by a stage's key lights, or else by an ambient light of its mean colour.
    analyticLights.push(
      ...(scene.keyLights ?? [{ type: 'ambient', color: multiply(mean, tint), intensity: 1 }]),
    );
  }

  // Pack the lights, and the tree and the cdf by which light sampling chooses among them and the emitters.
  const lightsAt = table.length;
  const strengths = analyticLights
    .map((light) => addAnalyticLight(table, light, renderSpace))
    .map((strength, index): LightStrength =>
      useAnalyticLights && index < sampledCount ? strength : { irradiance: 0 },
    );
  const lightTreeAt = yield* addLightTree(
    table,
    emitters.concat(strengths.flatMap(({ bounds }) => bounds ?? [])),
    (at, leafAt) => at < lightsAt && EMITTER.write(table, at, { leafAt }),
  );
  const weights = lightWeights(
    [...strengths.map(({ irradiance }) => irradiance), skyIrradiance],
    lightTreeAt > 0,
  );
  const lightCdfAt = table.allocate(weights.length + 1);
  writeCdf(weights, table.f32, lightCdfAt);

  const sceneUses: Partial<Features> = {
    ...uses,
    colors: [world.tlas, ...world.blases].some(({ hasColors }) => hasColors),
    environment: environment !== undefined,
    floor: floorAt > 0,
    roughness: mirrorAlbedosAt > 0,
    analyticLights: strengths.some(({ irradiance, bounds }) => (bounds?.power ?? irradiance) > 0),
  };
  return {
    table: table.finish(),
    images: store.images,
    environmentMap: store.environmentMap,
    features: featuresWhere((name) => sceneUses[name] ?? summaries.some((material) => material.uses[name])),
    lightsAt,
    lightCount: analyticLights.length,
    distantDiskCount: analyticLights.filter(isDistantDisk).length,
    environmentAt,
    floorAt,
    emittersAt,
    emitterCount: emitters.length,
    lightCdfAt,
    lightTreeAt,
    mirrorAlbedosAt,
    mask,
    background,
    ambient,
  };
}
