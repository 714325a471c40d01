import type { World } from '../compile/world.js';
import type { Steps } from '../core/task.js';
import { WordList } from '../core/words.js';
import { add, atMost, dot, magnitude, multiply, splat } from '../math/vec3.js';
import { linearColor } from '../scene/color.js';
import { NEUTRAL_LIGHTS } from '../scene/light-schema.js';
import type { Material } from '../scene/material-schema.js';
import type { SceneData } from '../scene/schema.js';
import { writeChances } from './distribution.js';
import { addEmitters } from './emitters.js';
import { addRecord, ENVIRONMENT, type Appearance, type Features } from './layout.js';
import { addLamp, colorOfLight, isSun, weightsOf } from './lights.js';
import { addMaterials } from './materials.js';
import { TexelStore } from './texel-store.js';

/** Lays out a scene's materials, textures and lights for the integrators. */
export function* packAppearance(
  scene: SceneData,
  world: World,
  materials: readonly Material[],
  store: TexelStore,
): Steps<Appearance> {
  const { frame } = world.top;
  const table = new WordList();
  const { facts, albedosAt } = yield* addMaterials(table, materials, store, frame);
  const background = linearColor(scene.background);

  const lights = scene.lights.length > 0 ? scene.lights : NEUTRAL_LIGHTS;
  const lamps = lights.filter((light) => light.type !== 'environment').sort((a, b) => +isSun(b) - +isSun(a));
  // Under `whitted` neither a glow nor the background lights anything. Under `path` they stand in for the neutral lights.
  const lampsShine =
    scene.lights.length > 0 || (magnitude(background) === 0 && facts.every(({ radiance }) => radiance === 0));
  const ambient = lamps.reduce(
    (sum, lamp) => (lampsShine && lamp.type === 'ambient' ? add(sum, colorOfLight(lamp)) : sum),
    splat(0),
  );

  const environment = lights.find((light) => light.type === 'environment');
  let [environmentAt, skyIrradiance] = [0, 0];
  if (environment) {
    const { fields, mean } = yield* store.environment(environment);
    const tint = atMost(colorOfLight(environment), 1e12);
    environmentAt = addRecord(
      table,
      ENVIRONMENT,
      { TINT: tint, TURN: (environment.rotate / 360) % 1 },
      { ...fields, IS_VISIBLE: +environment.visible },
    );
    skyIrradiance = (Math.PI * dot(mean, tint)) / 3;
    // This is what `whitted` makes of it.
    lamps.push({ type: 'ambient', color: multiply(mean, tint), intensity: 1 });
  }

  const lightsAt = table.length;
  const strengths = lamps
    .map((lamp) => addLamp(table, lamp, frame))
    .map(({ isFar, amount }) => ({ isFar, amount: lampsShine ? amount : 0 }));
  const emittersAt = table.length;
  const { powers, uses } = yield* addEmitters(table, world, facts);
  const weights = weightsOf([...strengths, { isFar: true, amount: skyIrradiance }], powers);
  const chancesAt = table.allocate(weights.length + 1);
  writeChances(weights, table.f32, chancesAt);

  const isUsed = (feature: keyof Features) =>
    uses[feature] ?? facts.some((material) => material.uses[feature]);
  return {
    table: table.finish(),
    texels: store.words,
    features: {
      images: isUsed('images'),
      patterns: isUsed('patterns'),
      normalMaps: isUsed('normalMaps'),
      cutouts: isUsed('cutouts'),
      colors: [world.top, ...world.models].some(({ hasColors }) => hasColors),
      gloss: isUsed('gloss'),
      roughness: albedosAt > 0,
      glass: isUsed('glass'),
      coat: isUsed('coat'),
      phong: isUsed('phong'),
      lamps: strengths.some(({ amount }) => amount > 0),
      environment: environment !== undefined,
      triangleEmitters: isUsed('triangleEmitters'),
      probes: isUsed('probes'),
    },
    lightsAt,
    lightCount: lamps.length,
    sunCount: lamps.filter(isSun).length,
    environmentAt,
    emittersAt,
    emitterCount: powers.length,
    chancesAt,
    albedosAt,
    background,
    ambient,
  };
}
