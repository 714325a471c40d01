// Expands points into spheres, and lines into capsules. A capsule is a cylinder with a sphere at each end, which it shares
// with the segments that it joins.
import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { boxMagnitude, emptyBox, includePoint, sidesOf } from '../core/math/box.js';
import { clamp } from '../core/math/scalar.js';
import { length, magnitude, readVec3, subtract } from '../core/math/vec3.js';
import type { WordList } from '../core/words.js';
import { PART } from '../geometry/part.js';
import type { ObjectOfType, SceneObject } from '../scene/object-schema.js';

type Source = ObjectOfType<'points' | 'lines'>;

/** The point or segment that a sphere or cylinder stands for. A point has the same vertex at both ends. */
export class Element {
  constructor(
    private readonly source: Source,
    readonly primitive: number,
    private readonly from: number,
    private readonly to: number,
  ) {}

  get hasColor(): boolean {
    return this.source.colors !== undefined;
  }

  /** Completes the shape's part. A segment has the mean colour of its ends. */
  pack(surfaces: WordList, part: number): void {
    surfaces.u32[part + PART.PRIMITIVE] = this.primitive;
    const { colors, positions } = this.source;
    if (!colors) return;
    const [at, width] = [surfaces.allocate(4), (3 * colors.length) / positions.length];
    surfaces.u32[part + PART.COLORS] = at;
    for (let channel = 0; channel < 4; channel++) {
      const sum =
        channel < width ? colors[width * this.from + channel] + colors[width * this.to + channel] : 2;
      surfaces.f32[at + channel] = clamp(sum / 2, 0, 1);
    }
  }
}

/** The points of a scan lie on surfaces, so their spacing falls with the square root of their number. */
function defaultRadius({ type, positions }: Source): number {
  const box = emptyBox();
  for (let at = 0; at < positions.length; at += 3)
    includePoint(box, positions[at], positions[at + 1], positions[at + 2]);
  const size = length(sidesOf(box)) || boxMagnitude(box) || 1;
  return size / (type === 'lines' ? 500 : Math.max(100, Math.sqrt(positions.length / 3)));
}

function checkCount({ type }: Source, count: number): void {
  if (count <= LIMITS.generated) return;
  const message = `an object of ${type} needs at least ${formatCount(count)} shapes, over the limit of ${formatCount(LIMITS.generated)}; thin it out`;
  throw problemError([{ path: 'objects', message }], 'limit-exceeded');
}

export function expandPointsOrLines(source: Source): ObjectOfType<'group'> {
  const { positions, radius = defaultRadius(source) } = source;
  const count = positions.length / 3;
  const children: (SceneObject & { element: Element })[] = [];
  const addSphere = (primitive: number, vertex: number) => {
    const element = new Element(source, primitive, vertex, vertex);
    children.push({ type: 'sphere', center: readVec3(positions, 3 * vertex), radius, element });
  };
  if (source.type === 'points') {
    checkCount(source, count);
    for (let vertex = 0; vertex < count; vertex++) addSphere(vertex, vertex);
    return { type: 'group', children };
  }
  const { indices } = source;
  const segments = (indices?.length ?? count) / 2;
  const hasSphere = new Uint8Array(count);
  for (let segment = 0; segment < segments; segment++) {
    const ends = [2 * segment, 2 * segment + 1].map((end) => indices?.[end] ?? end);
    for (const vertex of ends) {
      if (!hasSphere[vertex]) addSphere(segment, vertex);
      hasSphere[vertex] = 1;
    }
    const [from, to] = ends.map((vertex) => readVec3(positions, 3 * vertex));
    // The spheres hide a much shorter cylinder, whose transform would be nearly singular.
    if (magnitude(subtract(to, from)) > 1e-4 * radius) {
      const element = new Element(source, segment, ends[0], ends[1]);
      children.push({ type: 'cylinder', from, to, radius, capped: true, element });
    }
    checkCount(source, children.length);
  }
  return { type: 'group', children };
}
