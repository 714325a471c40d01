// Intersects a ray with one placed shape. It uses three.js's own arithmetic, so that it agrees with `Mesh.raycast` even
// for a ray along an edge.
import {
  BackSide,
  FrontSide,
  Matrix4,
  Ray,
  Triangle,
  Vector2,
  Vector3,
  type Intersection,
  type Material,
  type Raycaster,
} from 'three';
import { attributeOf } from '../mesh/attributes.js';
import { copyFieldOf } from '../mesh/copies.js';
import type { CandidateTester } from './candidate-tree.js';
import type { Placement } from './top-level.js';

/** Widens a range of distances by more than converting it to another space can change it. */
export const DISTANCE_SLACK = 1e-9;

export interface TriangleHit {
  distance: number;
  placement: Placement;
  triangle: number;
  point: Vector3;
  /** The point and the ray's direction in the shape's own space. */
  localPoint: Vector3;
  localDirection: Vector3;
}

const [a, b, c] = [new Vector3(), new Vector3(), new Vector3()];
const [localPoint, point] = [new Vector3(), new Vector3()];
const inverse = new Matrix4();
const localRay = new Ray();

/** Loads the corners of a triangle into `a`, `b` and `c`. */
function loadTriangle({ shape: { positions, triangles } }: Placement, triangle: number): void {
  const { corners } = triangles;
  a.fromArray(positions, 3 * corners[3 * triangle]);
  b.fromArray(positions, 3 * corners[3 * triangle + 1]);
  c.fromArray(positions, 3 * corners[3 * triangle + 2]);
}

export class ShapeTester implements CandidateTester {
  readonly ray = localRay;
  readonly near: number;
  far: number;
  private readonly localPerWorld: number;

  /** `onHit` returns the distance in world space beyond which no more hits are wanted, as `far` is at first. */
  constructor(
    private readonly raycaster: Raycaster,
    private readonly placement: Placement,
    far: number,
    private readonly onHit: (hit: TriangleHit) => number,
  ) {
    const { elements } = placement.matrix;
    const { x, y, z } = localRay
      .copy(raycaster.ray)
      .applyMatrix4(inverse.copy(placement.matrix).invert()).direction;
    point.x = elements[0] * x + elements[4] * y + elements[8] * z;
    point.y = elements[1] * x + elements[5] * y + elements[9] * z;
    point.z = elements[2] * x + elements[6] * y + elements[10] * z;
    this.localPerWorld = 1 / point.length();
    this.near = Math.max(raycaster.near, 0) * this.localPerWorld * (1 - DISTANCE_SLACK);
    this.far = far * this.localPerWorld * (1 + DISTANCE_SLACK);
  }

  test(triangle: number): void {
    const { placement, raycaster } = this;
    const materials = placement.mesh.material;
    const material = (
      Array.isArray(materials) ? materials[placement.shape.materialIndices?.[triangle] ?? 0] : materials
    ) as Material | undefined;
    if (!material) return;
    loadTriangle(placement, triangle);
    const isHit =
      material.side === BackSide
        ? localRay.intersectTriangle(c, b, a, true, localPoint)
        : localRay.intersectTriangle(a, b, c, material.side === FrontSide, localPoint);
    if (!isHit) return;
    const distance = raycaster.ray.origin.distanceTo(point.copy(localPoint).applyMatrix4(placement.matrix));
    if (!(distance >= raycaster.near && distance <= raycaster.far)) return;
    const far = this.onHit({
      distance,
      placement,
      triangle,
      point: point.clone(),
      localPoint: localPoint.clone(),
      localDirection: localRay.direction.clone(),
    });
    this.far = far * this.localPerWorld * (1 + DISTANCE_SLACK);
  }
}

/** Gives a hit the fields that three.js gives it. As there, the normals are in the mesh's own space. */
export function intersectionOf(hit: TriangleHit): Intersection {
  const { placement, triangle } = hit;
  const { mesh, shape } = placement;
  const { vertices, corners, faces } = shape.triangles;
  const first = vertices[corners[3 * triangle]];
  const second = vertices[corners[3 * triangle + 1]];
  const third = vertices[corners[3 * triangle + 2]];
  loadTriangle(placement, triangle);
  const barycoord = new Vector3();
  Triangle.getBarycoord(hit.localPoint, a, b, c, barycoord);
  const intersection: Intersection = { distance: hit.distance, point: hit.point, object: mesh };

  const uv = attributeOf(shape.geometry, 'uv');
  const uv1 = attributeOf(shape.geometry, 'uv1');
  const normal = attributeOf(shape.geometry, 'normal');
  if (uv)
    intersection.uv = Triangle.getInterpolatedAttribute(uv, first, second, third, barycoord, new Vector2());
  if (uv1)
    intersection.uv1 = Triangle.getInterpolatedAttribute(uv1, first, second, third, barycoord, new Vector2());
  if (normal) {
    intersection.normal = Triangle.getInterpolatedAttribute(
      normal,
      first,
      second,
      third,
      barycoord,
      new Vector3(),
    );
    if (intersection.normal.dot(hit.localDirection) > 0) intersection.normal.negate();
  }
  intersection.face = {
    a: first,
    b: second,
    c: third,
    normal: Triangle.getNormal(a, b, c, new Vector3()),
    materialIndex: shape.materialIndices?.[triangle] ?? 0,
  };
  intersection.barycoord = barycoord;
  intersection.faceIndex = faces[triangle];
  const field = copyFieldOf(mesh);
  if (field) intersection[field] = placement.id;
  return intersection;
}
