// Sums of integrals over solids and surfaces, about the origin.
import { determinant, transformPoint, transformVector, type Affine } from '../../core/math/affine.js';
import { addScaled, cross, dot, length, scale, splat, subtract, type Vec3 } from '../../core/math/vec3.js';

export class SolidMoments {
  volume = 0;
  /** The integral of x. */
  first = splat(0);
  /** The integral of x[i] × x[j] is entry 3i + j. */
  private readonly second = new Float64Array(9);

  /** Adds the tetrahedron between the origin and a triangle. It counts as negative if the triangle faces the origin. */
  addCone(a: Vec3, b: Vec3, c: Vec3): void {
    const volume = dot(a, cross(b, c)) / 6;
    const sum: Vec3 = [a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]];
    this.volume += volume;
    for (let i = 0; i < 3; i++) {
      this.first[i] += (volume * sum[i]) / 4;
      for (let j = 0; j < 3; j++)
        this.second[3 * i + j] += (volume * (sum[i] * sum[j] + a[i] * a[j] + b[i] * b[j] + c[i] * c[j])) / 20;
    }
  }

  /** Adds a thin disk about the z axis. */
  addSlice(radius: number, height: number, thickness: number): void {
    const volume = Math.PI * radius * radius * thickness;
    this.volume += volume;
    this.first[2] += volume * height;
    this.second[0] += (volume * radius * radius) / 4;
    this.second[4] += (volume * radius * radius) / 4;
    this.second[8] += volume * height * height;
  }

  addPlaced(local: SolidMoments, placement: Affine): void {
    const factor = Math.abs(determinant(placement));
    const { origin } = placement;
    const columns = [placement.x, placement.y, placement.z];
    const first = transformVector(placement, local.first);
    this.volume += factor * local.volume;
    for (let i = 0; i < 3; i++) {
      this.first[i] += factor * (first[i] + local.volume * origin[i]);
      for (let j = 0; j < 3; j++) {
        let sum = first[i] * origin[j] + origin[i] * first[j] + local.volume * origin[i] * origin[j];
        for (let at = 0; at < 9; at++)
          sum += columns[Math.floor(at / 3)][i] * local.second[at] * columns[at % 3][j];
        this.second[3 * i + j] += factor * sum;
      }
    }
  }

  /** The inertia tensor about the centroid, row by row. */
  inertia(): number[] {
    const { first, volume } = this;
    const central = this.second.map(
      (value, at) => value - (first[Math.floor(at / 3)] * first[at % 3]) / volume,
    );
    const trace = central[0] + central[4] + central[8];
    return Array.from(central, (value, at) => (at % 4 === 0 ? trace : 0) - value);
  }
}

export class SurfaceMoments {
  area = 0;
  /** The integral of x. */
  first = splat(0);

  /** Adds a parallelogram with this centre and these sides, all in local space. */
  addPatch(placement: Affine, center: Vec3, u: Vec3, v: Vec3): void {
    const area = length(cross(transformVector(placement, u), transformVector(placement, v)));
    this.area += area;
    this.first = addScaled(this.first, transformPoint(placement, center), area);
  }

  addTriangle(placement: Affine, a: Vec3, b: Vec3, c: Vec3): void {
    const [u, v] = [subtract(b, a), subtract(c, a)];
    this.addPatch(placement, addScaled(addScaled(a, u, 1 / 3), v, 1 / 3), scale(u, 0.5), v);
  }

  /** The placement must scale all lengths alike. */
  addScaled(local: SurfaceMoments, placement: Affine): void {
    const factor = Math.cbrt(determinant(placement)) ** 2;
    this.area += factor * local.area;
    this.first = addScaled(
      addScaled(this.first, transformVector(placement, local.first), factor),
      placement.origin,
      factor * local.area,
    );
  }
}
