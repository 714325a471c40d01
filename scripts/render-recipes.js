// Makes the pictures of docs/recipes.md with the built command.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { bowl, flange, plant, site, warped } from './recipe-models.js';

const CLASH_FOUND = 3;
const [command, images] = [resolve('dist/cli.js'), resolve('docs/images/recipes')];
const cwd = mkdtempSync(join(tmpdir(), 'cellwalk-recipes-'));

const read = (name) => readFileSync(join(cwd, name), 'utf8');
const write = (name, content) =>
  writeFileSync(join(cwd, name), typeof content === 'string' ? content : JSON.stringify(content));

/** Runs a command line. A picture's name may follow it, as its last argument. */
function cellwalk(line, picture) {
  const words = [command, ...line.split(' '), ...(picture ? [join(images, picture)] : [])];
  const { status } = spawnSync(process.execPath, words, { cwd, stdio: 'inherit' });
  if (status !== 0 && status !== CLASH_FOUND) throw new Error(`Failed: cellwalk ${line}`);
}

const LAMP = { type: 'directional', direction: [0.4, -1, -0.5], intensity: 1.2 };

/** Renders under a white sky and a weak lamp, so that a surface shows both its own colour and its shape. */
function render(picture, objects, position, lookAt, lights = [LAMP]) {
  write('picture.json', { camera: { position, lookAt, fov: 24 }, background: [1, 1, 1], lights, objects });
  cellwalk('render picture.json --size 560x340 --integrator path --samples 64 --denoise -o', picture);
}

const diffuse = (color) => ({ type: 'diffuse', color });
const colored = (url, grey = 0.68) => [{ type: 'mesh', url, material: diffuse([grey, grey, grey]) }];

const RECIPES = {
  scan() {
    write('cad.json', flange());
    cellwalk('export cad.json --resolution 200 -o cad.obj');
    write('warped.obj', warped(read('cad.obj')));
    cellwalk('export warped.obj -o scan.ply');
    cellwalk('distance cad.obj scan.ply --signed --range -0.03,0.03 -o out.ply --legend', 'scan-scale.svg');
    render('scan.png', colored('out.ply'), [3.1, 5.4, 6.7], [0, 0.35, 0]);
  },
  thickness() {
    write('bowl.obj', bowl());
    cellwalk('bake bowl.obj --thickness --range 1,5 -o out.ply --legend', 'thickness-scale.svg');
    render('thickness.png', colored('out.ply'), [0, 125, 155], [0, 24, 0]);
  },
  clash() {
    const { objects } = plant();
    write('plant.json', { objects });
    cellwalk('clash plant.json --clearance 0.05');
    cellwalk('clash plant.json --clearance 0.05 -o out.json');
    const { clashes } = JSON.parse(read('out.json'));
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
    render('clash.png', [...painted, ...markers], [6.4, 3.9, 8.2], [0.2, 0.8, 0]);
  },
  sun() {
    write('site.obj', site());
    cellwalk('bake site.obj --sun 48.2,16.4,2025-03-20 --step 5 -o out.ply --legend', 'sun-scale.svg');
    // The lamp's shadows would be mistaken for results.
    render('sun.png', colored('out.ply', 1), [-88, 118, -112], [0, -7, -3], []);
  },
  slices() {
    write('cad.json', flange());
    cellwalk(
      'section cad.json --plane y=0.33 --plane y=1.05 --plane z=0 --plane x=0.6 --tolerance 0.002 --scale 16 -o',
      'slices.svg',
    );
  },
};

// The arguments name the pictures to make. By default it makes them all.
mkdirSync(images, { recursive: true });
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RECIPES)) RECIPES[name]();
} finally {
  rmSync(cwd, { recursive: true });
}
