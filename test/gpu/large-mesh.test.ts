import { expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { readDragon } from '../support/dragon.js';
import { boundsOfMesh, sceneOf } from '../support/meshes.js';
import { bruteForce, expectAnswers } from '../support/oracle.js';
import { randomRays } from '../support/rays.js';
import { FAST_STRUCTURES, inTurn, once, sized, tracerFor } from '../support/setting.js';

const prepared = once(async () => {
  const dragon = await readDragon('871k');
  const rays = randomRays(boundsOfMesh(dragon), sized(16, 300));
  return { scene: await loadScene(sceneOf(dragon)), rays, answers: bruteForce(sceneOf(dragon), rays, 0.2) };
});

test.each(inTurn(3, FAST_STRUCTURES))(
  'the 871k dragon fits one default binding, and is traced, in $label',
  async ({ options }) => {
    const { scene, rays, answers } = await prepared();
    const tracer = await tracerFor(scene, options);
    expect(tracer.stats.triangles).toBe(871_414);
    expect(tracer.stats.bytes).toBeLessThan(128 * 2 ** 20);
    expect(await expectAnswers(tracer, rays, answers)).toBeGreaterThan(5);
  },
);
