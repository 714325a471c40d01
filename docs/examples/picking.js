// Picks among 2,500 knots of a three.js scene. The knot under the pointer turns red.
import { createRaycaster } from 'cellwalk/three';
import * as THREE from 'three';

const [canvas, output] = [document.querySelector('canvas'), document.querySelector('output')];
const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
const camera = new THREE.PerspectiveCamera(40, canvas.width / canvas.height).translateZ(12);
const shape = new THREE.TorusKnotGeometry(0.25, 0.09, 40, 6);
const knots = new THREE.InstancedMesh(shape, new THREE.MeshStandardMaterial(), 2500);
const [white, red] = [new THREE.Color('white'), new THREE.Color('red')];
for (let id = 0; id < knots.count; id++) {
  knots.setMatrixAt(id, new THREE.Matrix4().makeTranslation((id % 50) - 25, Math.floor(id / 50) - 25, 0));
  knots.setColorAt(id, white);
}
const scene = new THREE.Scene().add(knots.rotateX(-0.9), new THREE.HemisphereLight('white', 'navy', 3));
renderer.render(scene, camera);

// This takes the place of `new THREE.Raycaster()`. After the scene has changed, call its `update`.
const raycaster = await createRaycaster(scene);
raycaster.firstHitOnly = true;

let hit;
canvas.addEventListener('pointermove', ({ offsetX, offsetY }) => {
  const [x, y] = [offsetX / canvas.clientWidth, offsetY / canvas.clientHeight];
  raycaster.setFromCamera(new THREE.Vector2(2 * x - 1, 1 - 2 * y), camera);
  if (hit) knots.setColorAt(hit.instanceId, white);
  [hit] = raycaster.intersectObject(scene);
  if (hit) knots.setColorAt(hit.instanceId, red);
  knots.instanceColor.needsUpdate = true;
  renderer.render(scene, camera);
  output.value = hit ? `Knot ${hit.instanceId}, face ${hit.faceIndex}` : 'No knot';
});
output.value = 'Point at a knot.';
