// Parses Wavefront OBJ files.
import { quote } from '../../core/format.js';
import type { Coroutine } from '../../core/task.js';
import type { Repairs } from '../repairs.js';
import { Scanner } from '../scanner.js';
import {
  ABSENT,
  linearColors,
  SMOOTHING,
  type Attribute,
  type NamedParts,
  type Polygons,
} from './polygons.js';
import { DEFAULT_COLOR, REMEDIES, withoutUnsoundVertices } from './unsound.js';

/** Statements that do not affect the surfaces, and so are skipped without a warning. */
const IGNORED_KEYWORDS = new Set(['mg', 'usemap', 'maplib', 'vp', 'lod', 'bevel']);
const CORNER = /^([+-]?\d+)(?:\/([+-]?\d+)?(?:\/([+-]?\d+)?)?)?$/;

/** A list of vertices, uvs or normals, and each corner's index into it. */
class IndexedList {
  readonly indices: number[] = [];
  private maxIndex = 0;
  private maxIndexOffset = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly name: string,
    private readonly width: number,
    /** If this is given, an index out of range is noted in it, and is no error. */
    private readonly repairs?: Repairs,
    readonly values: number[] = [],
  ) {}

  addCorner(digits: string | undefined): void {
    const [written, count] = [Number(digits), this.values.length / this.width];
    if (written === 0 || written < -count) {
      this.outOfRange(written, written === 0 ? 'OBJ counts from 1' : `only ${count} come before it`);
      this.indices.push(ABSENT);
      return;
    }
    // A face may come before its vertices, so the largest index is checked at the end of the file.
    if (written > this.maxIndex) [this.maxIndex, this.maxIndexOffset] = [written, this.scanner.wordStart];
    this.indices.push(digits === undefined ? ABSENT : written < 0 ? count + written : written - 1);
  }

  /** Checks the indices and returns the attribute, or undefined if no corner uses it. */
  finish(): Attribute | undefined {
    const count = this.values.length / this.width;
    if (this.maxIndex > count) {
      this.outOfRange(this.maxIndex, `the file has ${count}`, this.maxIndexOffset);
      this.indices.forEach((index, corner) => index >= count && (this.indices[corner] = ABSENT));
    }
    return this.indices.some((index) => index !== ABSENT) ? this : undefined;
  }

  private outOfRange(index: number, reason: string, offset?: number): void {
    const message = `${this.name} index ${index} is out of range: ${reason}`;
    if (!this.repairs) this.scanner.fail(message, offset);
    this.repairs.note(
      this.name === 'vertex' ? 'such a point or segment is left out' : `such a corner has no ${this.name}`,
      () => this.scanner.problem(message, offset),
    );
  }
}

/** Assigns each face to the object ("o") or group ("g") that was named last. A group may be reopened. */
class PartList implements NamedParts {
  readonly names: string[] = [];
  readonly partOfFace: number[] = [];
  private readonly indices = new Map<string, number>();
  private object = '';
  private group = '';
  private current?: number;

  open(keyword: 'o' | 'g', name: string): void {
    [this.object, this.group] = keyword === 'o' ? [name, ''] : [this.object, name];
    this.current = undefined;
  }

  addFace(): void {
    if (this.current === undefined) {
      // Two objects may each have a group of the same name.
      const key = `${this.object}\n${this.group}`;
      this.current = this.indices.get(key) ?? this.names.push(this.group || this.object) - 1;
      this.indices.set(key, this.current);
    }
    this.partOfFace.push(this.current);
  }
}

export function* parseObj(text: string, repairs: Repairs): Coroutine<Polygons> {
  const scanner: Scanner = new Scanner(text, repairs.file, true);
  const [vertices, uvs, normals] = [
    new IndexedList(scanner, 'vertex', 3),
    new IndexedList(scanner, 'texture vertex', 2, repairs),
    new IndexedList(scanner, 'normal', 3, repairs),
  ];
  const [colors, faceSizes, smoothing, libraries] = [
    new Array<number>(),
    new Array<number>(),
    new Array<number>(),
    new Array<string>(),
  ];
  const facesByMaterial = new Map<string | undefined, number[]>();
  const parts = new PartList();
  // Points and lines refer to the same vertices as faces do.
  const [points, segments] = [0, 1].map(
    () => new IndexedList(scanner, 'vertex', 3, repairs, vertices.values),
  );
  let group: number = SMOOTHING.BY_ANGLE;
  let material: string | undefined;

  const readNumber = (what: string, remedy: string) => {
    const value = scanner.numberOrNaN(what);
    if (Number.isNaN(value)) repairs.note(remedy, () => scanner.notFinite(what));
    return value;
  };
  const readCoordinate = () => readNumber('a vertex', REMEDIES.positions);
  const readUv = (what: string) => readNumber(what, REMEDIES.uvs) || 0;
  const readNormal = () => {
    const normal = [0, 1, 2].map(() => readNumber('a normal', REMEDIES.normals));
    normals.values.push(...(normal.some(Number.isNaN) ? [0, 0, 0] : normal));
  };
  const readRest = (keyword: string) => {
    const numbers = [];
    while (scanner.peek()) numbers.push(readNumber(`the rest of "${keyword}"`, 'such a number is ignored'));
    return numbers;
  };
  const padColors = (length: number) => {
    while (colors.length < length) colors.push(DEFAULT_COLOR);
  };
  const readVertex = () => {
    const at = vertices.values.push(readCoordinate(), readCoordinate(), readCoordinate()) - 3;
    // Three more numbers are a colour. A single one is a weight, which only curves use.
    const rest = readRest('v');
    if (rest.length < 3 || Number.isNaN(rest[0] + rest[1] + rest[2])) return;
    padColors(at);
    colors.push(rest[0], rest[1], rest[2]);
  };
  const readFace = () => {
    const start = scanner.wordStart;
    let size = 0;
    for (let word = scanner.word(); word; word = scanner.word(), size++) {
      const match = CORNER.exec(word) ?? scanner.unexpected('a corner such as 1, 1/2, 1//3 or 1/2/3', word);
      vertices.addCorner(match[1]);
      uvs.addCorner(match[2]);
      normals.addCorner(match[3]);
    }
    if (size < 3)
      repairs.note(REMEDIES.corners, () =>
        scanner.problem(`expected a face of at least 3 corners, found ${size}`, start),
      );
    if (!facesByMaterial.has(material)) facesByMaterial.set(material, []);
    facesByMaterial.get(material)?.push(faceSizes.length);
    faceSizes.push(size);
    smoothing.push(group);
    parts.addFace();
  };
  const readPointsOrLine = (keyword: string) => {
    let previous: string | undefined;
    for (let word = scanner.word(); word; word = scanner.word()) {
      const vertex = CORNER.exec(word)?.[1];
      if (vertex === undefined)
        repairs.note('such a point or segment is left out', () =>
          scanner.problem(`expected a vertex index, found ${quote(word)}`),
        );
      else if (keyword === 'p') points.addCorner(vertex);
      else if (previous !== undefined) for (const end of [previous, vertex]) segments.addCorner(end);
      previous = vertex;
    }
  };
  const readGroup = () => {
    const word = scanner.word().toLowerCase();
    return word === 'on' ? 1 : /^\d+$/.test(word) ? Number(word) % 2 ** 31 : SMOOTHING.FLAT;
  };
  const readName = () => {
    let name = scanner.restOfLine();
    // A backslash continues the statement on the next line.
    while (name.endsWith('\\')) {
      scanner.skipLineEnd();
      name = `${name.slice(0, -1).trim()} ${scanner.restOfLine()}`.trim();
    }
    return name.replace(/^#(\s.*)?$/, '');
  };

  for (let keyword = scanner.keyword(), statements = 1; keyword; keyword = scanner.keyword(), statements++) {
    if (keyword === 'v') readVertex();
    else if (keyword === 'vn') readNormal();
    else if (keyword === 'vt') uvs.values.push(readUv('u'), scanner.peek() ? readUv('v') : 0);
    else if (keyword === 'f') readFace();
    else if (keyword === 'p' || keyword === 'l') readPointsOrLine(keyword);
    else if (keyword === 's') group = readGroup();
    else if (keyword === 'o' || keyword === 'g') parts.open(keyword, readName());
    else if (keyword === 'usemtl') material = scanner.restOfLine() || undefined;
    else if (keyword === 'mtllib')
      libraries.push(
        ...scanner
          .restOfLine()
          .split(/(?<=\.mtl)\s+/i)
          .filter((path) => /^[^#]/.test(path)),
      );
    else {
      // A damaged vertex or face is an error, since skipping it would silently shift or drop surfaces.
      if (!/^[a-z]\w*$/i.test(keyword) || /^(v[tn]?|f)(\d|$)/i.test(keyword))
        scanner.unexpected('an OBJ statement such as v or f', keyword);
      if (!IGNORED_KEYWORDS.has(keyword))
        repairs.note(`${quote(keyword)} statements are skipped`, () =>
          scanner.problem('unsupported statement'),
        );
      while (scanner.word());
    }
    readRest(keyword);
    if (statements % 2048 === 0) yield scanner.fraction;
  }

  for (const list of [vertices, points, segments]) list.finish();
  // A point cloud often has no "p" statements, but neither has a mesh that is cut short.
  if (vertices.values.length > 0 && faceSizes.length + points.indices.length + segments.indices.length === 0)
    repairs.note('its vertices are read as points', () => 'the file has no "f" statements');
  if (colors.length > 0) padColors(vertices.values.length);
  const polygons = {
    positions: vertices.values,
    corners: vertices.indices,
    faceSizes,
    uvs: uvs.finish(),
    normals: normals.finish(),
    colors: colors.length > 0 ? { values: linearColors(colors) } : undefined,
    smoothing: smoothing.some((own) => own !== SMOOTHING.BY_ANGLE) ? smoothing : undefined,
    facesByMaterial,
    parts,
    libraries,
    points: points.indices.filter((vertex) => vertex !== ABSENT),
    segments: segments.indices.filter((vertex, end, all) => vertex !== ABSENT && all[end ^ 1] !== ABSENT),
  };
  return vertices.values.some(Number.isNaN) ? withoutUnsoundVertices(polygons) : polygons;
}
