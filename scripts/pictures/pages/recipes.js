// The pictures of docs/recipes.md.
import { bowl, flange, plant, site, warped } from '../recipe-models.js';

const LAMP = { type: 'directional', direction: [0.4, -1, -0.5], intensity: 1.2 };

/** Renders under a white sky and a weak lamp, so that a surface shows both its own colour and its shape. */
const photo = ({ render }, objects, position, lookAt, lights = [LAMP]) =>
  render(
    { camera: { position, lookAt, fov: 24 }, background: [1, 1, 1], lights, objects },
    '--size 560x340 --integrator path --samples 64 --denoise',
  );

const diffuse = (color) => ({ type: 'diffuse', color });

/** Returns the shots of a coloured model and of its scale. `prepare` returns the command line that colours it. */
function colored(name, prepare, { position, lookAt, lights, grey = 0.68 }) {
  const bake = (tools) => tools.cellwalk(`${prepare(tools)} -o out.ply --legend scale.svg`);
  const objects = [{ type: 'mesh', url: 'out.ply', material: diffuse([grey, grey, grey]) }];
  return {
    [`recipes/${name}.webp`](tools) {
      bake(tools);
      return photo(tools, objects, position, lookAt, lights);
    },
    [`recipes/${name}-scale.svg`](tools) {
      bake(tools);
      return tools.read('scale.svg');
    },
  };
}

function scan({ cellwalk, read, write }) {
  write('cad.json', flange());
  cellwalk('export cad.json --resolution 200 -o cad.obj');
  write('warped.obj', warped(String(read('cad.obj'))));
  cellwalk('export warped.obj -o scan.ply');
  return 'distance cad.obj scan.ply --signed --range -0.03,0.03';
}

function thickness({ write }) {
  write('bowl.obj', bowl());
  return 'bake bowl.obj --thickness --range 1,5';
}

function sun({ write }) {
  write('site.obj', site());
  return 'bake site.obj --sun 48.2,16.4,2025-03-20 --step 5';
}

export default {
  ...colored('scan', scan, { position: [3.1, 5.4, 6.7], lookAt: [0, 0.35, 0] }),
  ...colored('thickness', thickness, { position: [0, 125, 155], lookAt: [0, 24, 0] }),
  // The lamp's shadows would be mistaken for results.
  ...colored('sun', sun, { position: [-88, 118, -112], lookAt: [0, -7, -3], lights: [], grey: 1 }),

  'recipes/clash.webp'(tools) {
    const { objects } = plant();
    tools.write('plant.json', { objects });
    tools.cellwalk('clash plant.json --clearance 0.05 -o out.json');
    const { clashes } = JSON.parse(tools.read('out.json'));
    const painted = objects.map((object, index) => ({
      ...object,
      material: diffuse(clashes.some(({ a, b }) => a === index || b === index) ? '#dba23c' : '#93a1b1'),
    }));
    const markers = clashes.map(({ positionA }) => ({
      type: 'sphere',
      center: positionA,
      radius: 0.23,
      material: diffuse('#e02020'),
    }));
    return photo(tools, [...painted, ...markers], [6.4, 3.9, 8.2], [0.2, 0.8, 0]);
  },

  'recipes/slices.svg'({ cellwalk, read, write }) {
    write('cad.json', flange());
    cellwalk(
      'section cad.json --plane y=0.33 --plane y=1.05 --plane z=0 --plane x=0.6 --tolerance 0.002 --scale 16 -o out.svg',
    );
    return read('out.svg');
  },
};
