import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { failureOf, loadText } from '../support/files.js';
import { serve, temporaryFolder } from '../support/machine.js';
import { ray, raysOf } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';

const OBJ = '# café\nv 0 0 0\nv 2 0 0\nv 2 2 0\nv 1 0.5 0\nv 0 2 0\nv 0 0 -1\nf 1 2 6\nf 1 2 3 4 5\n';
const NFF = `v
from 0 0 5
at 0 0 0
up 0 1 0
angle 45
hither 0.01
resolution 64 32
b 0.1 0.2 0.3
l 1 2 3
f 1 0 0 0.7 0.2 30 0.5 1.4 # glass
s 0 0 0 -1
c
0 0 0 1
0 2 0 0.5
p 4
0 0 0  1 0 0  1 1 0  0 1 0
pp 3
0 0 0 0 0 1
1 0 0 0 0 1
0 1 0 0 1 0
`;
const JSON_TEXT = '{\n  "name": "café",\n  "objects": [{ "type": "sphere", "radius": 1.5 }]\n}\n';

describe('OBJ', () => {
  test('a concave face keeps its notch and its number', async () => {
    const tracer = await tracerFor(await loadText('a.obj', OBJ));
    const { primitive } = await tracer.intersect(
      raysOf(
        [
          [0.2, 1],
          [1, 1],
          [1.8, 1],
        ].map((point) => ray([...point, 1], [0, 0, -1])),
      ),
    );
    expect([...primitive]).toEqual([1, -1, 1]);
  });

  test('takes negative indices, uvs, normals and continued lines', async () => {
    const {
      objects: [mesh],
      warnings,
    } = await loadText(
      'a.obj',
      'mtllib a.mtl\nv 0 0 0\nv 1 0 0 1\nv 0 1 0\nvt 0.5 0.25\nvn 0 0 1\ng a\nf -3/1/1 \\\n -2/-1/1 3//1\n',
    );
    expect([...mesh.positions]).toEqual([0, 0, 0, 1, 0, 0, 0, 1, 0]);
    expect([...mesh.uvs]).toEqual([0.5, 0.25, 0.5, 0.25, 0, 0]);
    expect([...mesh.normals]).toEqual([0, 0, 1, 0, 0, 1, 0, 0, 1]);
    expect(warnings).toEqual(['a.obj:1:1: material files are not read']);
  });
});

test('NFF gives its view, light, material and shapes', async () => {
  expect(await loadText('a.nff', NFF)).toMatchObject({
    camera: { position: [0, 0, 5], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 45 },
    render: { width: 64, height: 32 },
    background: [0.1, 0.2, 0.3],
    lights: [{ type: 'point', position: [1, 2, 3] }, { type: 'ambient' }],
    materials: {
      f1: {
        type: 'phong',
        color: [1, 0, 0],
        diffuse: 0.7,
        specular: 0.2,
        shininess: 30,
        transmission: 0.5,
        ior: 1.4,
      },
    },
    objects: [
      { type: 'sphere', radius: 1, material: 'f1' },
      { type: 'cone', to: [0, 2, 0], radius: 1, topRadius: 0.5, capped: false },
      { type: 'polygon', vertices: { length: 4 } },
      {
        type: 'triangle',
        normals: [
          [0, 0, 1],
          [0, 0, 1],
          [0, 1, 0],
        ],
      },
    ],
  });
});

test.each([
  ['a.obj', 'v 0 0 0\nf 1 1 7\n', 'a.obj:2:7: vertex index 7 is out of range: the file has 1'],
  ['a.obj', 'v 0 0 0\nf 0 1 1\n', 'a.obj:2:3: vertex index 0 is out of range: OBJ counts from 1'],
  ['a.obj', 'v 0 nan 0\n', 'a.obj:1:5: expected a number for a vertex, found "nan"'],
  ['a.obj', 'v 0,5 1 2\n', 'write decimals with a point'],
  ['a.obj', 'v 0 0 0\nv 1 1', 'a.obj:2:6: expected a number for a vertex, found the end of the file'],
  ['a.obj', 'v 0 0 0\n', 'a.obj: the file has no surfaces'],
  ['a.obj', '<!DOCTYPE html><p>404', 'found an HTML page instead of the file'],
  ['a.nff', 's 0 0 0 1\nx 1\n', 'a.nff:2:1: unknown NFF statement "x"'],
  ['a.nff', 'p 999999999\n0 0 0\n', 'expected a number for vertex 2 of 999999999, found the end of the file'],
  ['a.nff', 's 0 0 0 1\ns 0 0 0 0\n', 'a.nff:2:1: objects[1].radius: expected a number above 0'],
  ['a.json', '', 'a.json:1:1: expected a value, found the end of the file'],
  ['a.txt', 'hello', 'a.txt: unknown format; expected .json, .jsonc, .nff, .obj'],
])('a bad %s is refused with its place (%#)', async (name, text, message) => {
  expect((await failureOf(loadText(name, text))).message).toContain(message);
});

describe.each([
  ['a.obj', OBJ],
  ['a.nff', NFF],
  ['a.json', JSON_TEXT],
])('%s reads the same', (name, text) => {
  test.each(
    Object.entries({
      'with a byte-order mark': `\ufeff${text}`,
      'with CRLF': text.replaceAll('\n', '\r\n'),
      'with CR': text.replaceAll('\n', '\r'),
      'with tabs and no last newline': text.replaceAll(' ', '\t').trimEnd(),
      'in UTF-16LE': Buffer.from(`\ufeff${text}`, 'utf16le'),
      'in UTF-16BE with no mark': Buffer.from(text, 'utf16le').swap16(),
      'in Windows-1252': Buffer.from(text, 'latin1'),
    }),
  )('%s', async (how, content) => {
    const isGuess = how === 'in Windows-1252' && name === 'a.json';
    const warnings = isGuess ? [expect.stringContaining('a.json: it is not in UTF-8')] : [];
    expect(await loadText(name, content)).toEqual({ ...(await loadText(name, text)), warnings });
  });
});

describe('a mesh is found beside its scene', () => {
  const scene = JSON.stringify({ objects: [{ type: 'mesh', url: 'parts/my mesh.OBJ' }] });
  const files = { 'in here/scene.json': scene, 'in here/parts/my mesh.OBJ': OBJ };
  const expectMesh = async (source) => expect((await loadScene(source)).objects[0].indices).toHaveLength(12);

  test('on a disk', () => expectMesh(`${temporaryFolder(files)}/in here/scene.json`));

  test('among picked files', () =>
    expectMesh([new File([OBJ], 'my mesh.OBJ'), new File([scene], 'scene.json')]));

  test('on a server, whose refusal is reported', async () => {
    const { url, close } = await serve({ '/': temporaryFolder(files) });
    await expectMesh(`${url}/in here/scene.json?fresh`);
    expect(await failureOf(loadScene(`${url}/gone.json`))).toMatchObject({
      code: 'read-failed',
      message: expect.stringContaining('the server answered 404'),
    });
    close();
  });
});
