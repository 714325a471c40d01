// Path-traces a three.js scene into a canvas.
import { createTracer } from 'cellwalk';
import { fromThree } from 'cellwalk/three';
import * as THREE from 'three';

const [canvas, output] = [document.querySelector('canvas'), document.querySelector('output')];
const mesh = (geometry, material) => new THREE.Mesh(geometry, new THREE.MeshPhysicalMaterial(material));
const sphere = new THREE.SphereGeometry(0.8, 64, 32);
const knot = new THREE.TorusKnotGeometry(0.55, 0.2, 160, 24);
const sun = new THREE.DirectionalLight('#fff1dc', 2.5).translateX(-0.8).translateZ(0.5);
const scene = new THREE.Scene().add(
  mesh(new THREE.CylinderGeometry(4, 4, 0.2, 96), { color: '#d8d4cc' }).translateY(-0.9),
  mesh(sphere, { color: '#c0281e', roughness: 0.5, clearcoat: 1 }).translateX(-2),
  mesh(knot, { color: '#ffd27f', metalness: 1, roughness: 0.2 }).translateY(0.2),
  mesh(sphere, { transmission: 1, thickness: 1, roughness: 0 }).translateX(2),
  new THREE.HemisphereLight('#cfe0ff', '#40362c', 1.5),
  sun,
);
scene.background = new THREE.Color('#1c222b');
const camera = new THREE.PerspectiveCamera(35, 1.6).translateY(2.2).translateZ(7);
camera.lookAt(0, -0.1, 0);

const tracer = await createTracer(fromThree(scene, { camera }));
await tracer.attach(canvas, {
  integrator: 'path',
  samples: 256,
  denoise: true,
  toneMapping: 'neutral',
  controls: true,
  onFrame: ({ samples }) => (output.value = `Drag to orbit. Samples per pixel: ${samples}`),
});
