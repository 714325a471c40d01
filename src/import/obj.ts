import { formatProblem, problemError } from '../core/errors.js';
import { quote } from '../core/format.js';
import type { Steps } from '../core/task.js';
import { readVec3 } from '../math/vec3.js';
import { triangulate } from '../model/polygon.js';
import type { ParsedMesh } from './format.js';
import { Scanner } from './scanner.js';

/** Statements that name or group faces and change no surface. */
const HARMLESS = new Set(['o', 'g', 's', 'mg', 'usemtl', 'usemap', 'maplib', 'vp', 'lod', 'bevel']);
const CORNER = /^([+-]?\d+)(?:\/([+-]?\d+)?(?:\/([+-]?\d+)?)?)?$/;
const ABSENT = -1;

interface ObjData {
  positions: number[];
  uvs: number[];
  normals: number[];
  /** Position, uv and normal index of every corner of every face. */
  corners: number[];
  faceSizes: number[];
}

export function* parseObj(text: string, file: string): Steps<ParsedMesh> {
  const scanner: Scanner = new Scanner(text, file, true);
  const data: ObjData = { positions: [], uvs: [], normals: [], corners: [], faceSizes: [] };
  const warnings = new Map<string, string>();
  const lists = [
    { name: 'vertex', values: data.positions, width: 3, highest: 0, highestAt: 0 },
    { name: 'texture vertex', values: data.uvs, width: 2, highest: 0, highestAt: 0 },
    { name: 'normal', values: data.normals, width: 3, highest: 0, highestAt: 0 },
  ];

  const readIndex = (list: (typeof lists)[number], digits: string | undefined): number => {
    if (digits === undefined) return ABSENT;
    const written = Number(digits);
    const count = list.values.length / list.width;
    if (written === 0) scanner.fail(`${list.name} index 0 is out of range: OBJ counts from 1`);
    if (written < -count)
      scanner.fail(`${list.name} index ${written} is out of range: only ${count} come before it`);
    // A face may come before its vertices, so the upper end is checked once all are read.
    if (written > list.highest) [list.highest, list.highestAt] = [written, scanner.wordStart];
    return written < 0 ? count + written : written - 1;
  };
  const readFace = () => {
    const start = scanner.wordStart;
    let size = 0;
    for (let word = scanner.word(); word; word = scanner.word(), size++) {
      const match = CORNER.exec(word) ?? scanner.unexpected('a corner such as 1, 1/2, 1//3 or 1/2/3', word);
      data.corners.push(
        readIndex(lists[0], match[1]),
        readIndex(lists[1], match[2]),
        readIndex(lists[2], match[3]),
      );
    }
    if (size < 3) scanner.fail(`expected a face of at least 3 corners, found ${size}`, start);
    data.faceSizes.push(size);
  };

  for (let keyword = scanner.keyword(), statements = 1; keyword; keyword = scanner.keyword(), statements++) {
    if (keyword === 'v') data.positions.push(...scanner.vector('a vertex'));
    else if (keyword === 'vn') data.normals.push(...scanner.vector('a normal'));
    else if (keyword === 'vt') data.uvs.push(scanner.number('u'), scanner.peek() ? scanner.number('v') : 0);
    else if (keyword === 'f') readFace();
    else {
      // Skipping a damaged vertex or face would shift or drop surfaces unseen.
      if (!/^[a-z]\w*$/i.test(keyword) || /^(v[tn]?|f)(\d|$)/i.test(keyword))
        scanner.unexpected('an OBJ statement such as v or f', keyword);
      if (!HARMLESS.has(keyword) && !warnings.has(keyword)) {
        const message =
          keyword === 'mtllib' ? 'material files are not read' : `${quote(keyword)} statements are skipped`;
        warnings.set(keyword, formatProblem(scanner.problem(message)));
      }
      while (scanner.word());
    }
    // A weight or a colour may follow a vertex.
    while (scanner.peek()) scanner.number(`the rest of ${quote(keyword)}`);
    if (statements % 2048 === 0) yield 0.8 * scanner.fraction;
  }

  for (const { name, values, width, highest, highestAt } of lists) {
    const count = values.length / width;
    if (highest > count)
      scanner.fail(`${name} index ${highest} is out of range: the file has ${count}`, highestAt);
  }
  if (data.faceSizes.length === 0)
    throw problemError([{ file, message: 'the file has no surfaces: expected "f" statements' }]);
  return { mesh: yield* assemble(data), cage: () => cageOf(data), warnings: [...warnings.values()] };
}

function cageOf({ positions, uvs, corners, faceSizes }: ObjData): ReturnType<ParsedMesh['cage']> {
  const listsOf = (slot: number) => {
    let corner = 0;
    return faceSizes.map((size) => Array.from({ length: size }, () => corners[3 * corner++ + slot]));
  };
  const faces = listsOf(0);
  if (uvs.length === 0) return { positions, faces };
  // Corners without a uv share one more, of zeros.
  return {
    positions,
    faces,
    uvs: [...uvs, 0, 0],
    uvFaces: listsOf(1).map((face) => face.map((uv) => (uv === ABSENT ? uvs.length / 2 : uv))),
  };
}

/** Triangulates the faces, and gives each distinct corner a vertex of its own. */
function* assemble({ positions, uvs, normals, corners, faceSizes }: ObjData): Steps<ParsedMesh['mesh']> {
  const usedCorners: number[] = [];
  // The vertices that share a position form a chain, which is much faster to search than a map of keys.
  const latestAtPosition = new Int32Array(positions.length / 3).fill(ABSENT);
  const previousAtPosition: number[] = [];
  const vertexOf = (corner: number): number => {
    const position = corners[corner];
    for (
      let vertex = latestAtPosition[position], tries = 0;
      vertex !== ABSENT && tries < 16;
      vertex = previousAtPosition[vertex], tries++
    ) {
      const known = usedCorners[vertex];
      if (corners[known + 1] === corners[corner + 1] && corners[known + 2] === corners[corner + 2])
        return vertex;
    }
    previousAtPosition.push(latestAtPosition[position]);
    return (latestAtPosition[position] = usedCorners.push(corner) - 1);
  };

  const indices: number[] = [];
  const faceIds: number[] = [];
  for (let face = 0, first = 0; face < faceSizes.length; first += 3 * faceSizes[face++]) {
    const outline = [];
    for (let corner = 0; corner < faceSizes[face]; corner++)
      outline.push(readVec3(positions, 3 * corners[first + 3 * corner]));
    for (const corner of triangulate(outline)) indices.push(vertexOf(first + 3 * corner));
    while (faceIds.length < indices.length / 3) faceIds.push(face);
    if (face % 2048 === 0) yield 0.8 + (0.2 * face) / faceSizes.length;
  }

  /** A corner without a normal gets zeros, which shade flat. */
  const gather = <List extends Float32Array | Float64Array>(
    out: List,
    source: number[],
    slot: number,
    width: number,
  ): List => {
    usedCorners.forEach((corner, vertex) => {
      const index = corners[corner + slot];
      for (let part = 0; index !== ABSENT && part < width; part++)
        out[vertex * width + part] = source[index * width + part];
    });
    return out;
  };
  const count = usedCorners.length;
  const anyCornerHas = (slot: number) => usedCorners.some((corner) => corners[corner + slot] !== ABSENT);
  return {
    positions: gather(new Float64Array(count * 3), positions, 0, 3),
    indices: Uint32Array.from(indices),
    faceIds: Uint32Array.from(faceIds),
    uvs: anyCornerHas(1) ? gather(new Float32Array(count * 2), uvs, 1, 2) : undefined,
    normals: anyCornerHas(2) ? gather(new Float32Array(count * 3), normals, 2, 3) : undefined,
  };
}
