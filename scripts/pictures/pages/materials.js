// The pictures of docs/materials.md. Each ball stands on a chequered mat, so that it has something to reflect.
// Glass gets a larger one, because it shows what lies far behind it.
import { tiles } from '../tiles.js';

const mat = (reach) => ({
  type: 'box',
  min: [-reach, -0.04, -reach],
  max: [reach, 0, reach],
  material: {
    type: 'diffuse',
    texture: { type: 'checker', colors: ['#e8e8e8', '#555555'], scale: Math.round(reach / 0.275) },
  },
});
const dielectric = (fields) => ({ type: 'pbr', metallic: 0, ...fields });

const MATERIALS = {
  diffuse: { type: 'diffuse', color: '#d9622b' },
  metal: { type: 'metal', color: '#ffd27f' },
  'rough-metal': { type: 'metal', color: '#ffd27f', roughness: 0.4 },
  emissive: { type: 'emissive', color: '#ff9a3c', intensity: 3 },
  glass: { type: 'glass' },
  'frosted-glass': { type: 'glass', roughness: 0.25 },
  'tinted-glass': { type: 'glass', attenuationColor: '#6fd0a0' },
  phong: { type: 'phong', color: '#2f7fd0', diffuse: 0.8, specular: 0.15 },
  clearcoat: { type: 'pbr', color: '#b81c1c', roughness: 0.5, clearcoat: 1 },
  sheen: dielectric({ color: '#2a0f45', sheenColor: '#e0b0ff', sheenRoughness: 0.4 }),
  iridescence: { type: 'pbr', color: '#808080', roughness: 0.15, iridescence: 1, iridescenceIor: 1.8 },
  anisotropy: { type: 'pbr', color: '#d0d4da', roughness: 0.15, anisotropy: 0.9 },
  image: dielectric({ roughness: 0.2, texture: 'scenes/textures/billiard-balls.webp' }),
  checker: { type: 'diffuse', texture: { type: 'checker', colors: ['#f0e6d0', '#2f7fd0'], scale: 6 } },
  noise: { type: 'diffuse', texture: { type: 'noise', colors: ['#10301f', '#d8f0c0'], scale: 4 } },
};

export default tiles(
  'materials',
  { position: [2.4, 3.7, 5.6], lookAt: [0, 0.72, 0], fov: 25 },
  Object.fromEntries(
    Object.entries(MATERIALS).map(([name, material]) => [
      name,
      [
        { type: 'sphere', center: [0, 1, 0], radius: 1, material },
        mat(material.type === 'glass' ? 8.8 : 1.1),
      ],
    ]),
  ),
);
