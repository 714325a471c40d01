// Where a line crosses each type of object, in f64 and by the textbook. Nothing here comes from src/.
import { Vector3 } from 'three';

export const vector = (list) => new Vector3().fromArray(list ?? [0, 0, 0]);

/** The zeros along the ray of a function of degree two, found from three of its values. */
function zerosOf(valueAt, gradientAt, ray, keeps = () => true) {
  const middle = -ray.origin.dot(ray.direction) / ray.direction.lengthSq();
  const step = 1 / ray.direction.length();
  const [before, c, after] = [-step, 0, step].map((t) => valueAt(ray.at(middle + t, new Vector3())));
  const [a, b] = [(after + before) / 2 - c, (after - before) / 2];
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return [q / a, c / q]
    .filter((root) => Math.abs(root) < 1e7)
    .map((root) => ({ t: middle + root * step, point: ray.at(middle + root * step, new Vector3()) }))
    .filter(({ point }) => keeps(point))
    .map(({ t, point }) => ({ t, normal: gradientAt(point) }));
}

function flat(through, normal, ray, keeps = () => true) {
  const t = through.clone().sub(ray.origin).dot(normal) / ray.direction.dot(normal);
  return Number.isFinite(t) && keeps(ray.at(t, new Vector3())) ? [{ t, normal }] : [];
}

const round = (center, normal, radius, ray) =>
  flat(center, normal, ray, (point) => point.distanceTo(center) <= radius);

function cone({ from, to, radius, topRadius = 0, capped = true }, ray) {
  const [base, top] = [vector(from), vector(to)];
  const axis = top.clone().sub(base).normalize();
  const slope = (topRadius - radius) / top.distanceTo(base);
  const heightOf = (point) => point.clone().sub(base).dot(axis);
  const outwardOf = (point) => point.clone().sub(base).projectOnPlane(axis);
  const radiusAt = (point) => radius + slope * heightOf(point);
  const side = zerosOf(
    (point) => outwardOf(point).lengthSq() - radiusAt(point) ** 2,
    (point) => outwardOf(point).addScaledVector(axis, -slope * radiusAt(point)),
    ray,
    (point) => heightOf(point) >= 0 && heightOf(point) <= top.distanceTo(base),
  );
  return capped
    ? [...side, ...round(base, axis.clone().negate(), radius, ray), ...round(top, axis, topRadius, ray)]
    : side;
}

const isWithin = (point, { min, max }, ignored = -1) =>
  point.toArray().every((value, axis) => axis === ignored || (value >= min[axis] && value <= max[axis]));

function quadric({ coefficients: [xx, yy, zz, xy, xz, yz, a, b, c, one], bounds }, ray) {
  return zerosOf(
    ({ x, y, z }) =>
      xx * x * x +
      yy * y * y +
      zz * z * z +
      xy * x * y +
      xz * x * z +
      yz * y * z +
      a * x +
      b * y +
      c * z +
      one,
    ({ x, y, z }) =>
      vector([
        2 * xx * x + xy * y + xz * z + a,
        2 * yy * y + xy * x + yz * z + b,
        2 * zz * z + xz * x + yz * y + c,
      ]),
    ray,
    (point) => !bounds || isWithin(point, bounds),
  );
}

/** Inside is where the rings wind around the point an odd number of times. */
function polygon({ vertices, holes = [] }, ray) {
  const edgesOf = (ring) =>
    ring.map((corner, index) => [vector(corner), vector(ring[(index + 1) % ring.length])]);
  const normal = edgesOf(vertices)
    .reduce((sum, [a, b]) => sum.add(a.cross(b)), new Vector3())
    .normalize();
  return flat(vector(vertices[0]), normal, ray, (point) => {
    const angles = [vertices, ...holes]
      .flatMap(edgesOf)
      .map(([a, b]) => Math.atan2(a.sub(point).clone().cross(b.sub(point)).dot(normal), a.dot(b)));
    return Math.round(angles.reduce((sum, angle) => sum + angle) / (2 * Math.PI)) % 2 !== 0;
  });
}

const [corner, first, second, offset, across] = Array.from({ length: 5 }, () => new Vector3());

/** Cramer's rule. */
function mesh({ positions, indices }, { origin, direction }) {
  const found = [];
  for (let at = 0; at < (indices?.length ?? positions.length / 3); at += 3) {
    corner.fromArray(positions, 3 * (indices?.[at] ?? at));
    first.fromArray(positions, 3 * (indices?.[at + 1] ?? at + 1)).sub(corner);
    second.fromArray(positions, 3 * (indices?.[at + 2] ?? at + 2)).sub(corner);
    const volume = across.crossVectors(direction, second).dot(first);
    const u = offset.subVectors(origin, corner).dot(across) / volume;
    const v = offset.cross(first).dot(direction) / volume;
    if (!(u >= 0 && v >= 0 && u + v <= 1)) continue;
    const normal = first.clone().cross(second);
    if (normal.lengthSq() > 0) found.push({ t: offset.dot(second) / volume, normal, primitive: at / 3 });
  }
  return found;
}

/** For each type: `(object, ray) => [{ t, normal, primitive }]`, in the object's own space. */
export const CROSSINGS = {
  sphere: ({ center, radius }, ray) =>
    zerosOf(
      (point) => point.distanceToSquared(vector(center)) - radius ** 2,
      (point) => point.sub(vector(center)),
      ray,
    ),
  box: (box, ray) =>
    [0, 1, 2].flatMap((axis) =>
      [-1, 1].flatMap((sign) =>
        flat(vector(sign < 0 ? box.min : box.max), new Vector3().setComponent(axis, sign), ray, (point) =>
          isWithin(point, box, axis),
        ),
      ),
    ),
  cylinder: (cylinder, ray) => cone({ ...cylinder, topRadius: cylinder.radius }, ray),
  cone,
  disk: ({ center, normal, radius }, ray) => round(vector(center), vector(normal), radius, ray),
  plane: ({ point, normal }, ray) => flat(vector(point), vector(normal), ray),
  quadric,
  triangle: ({ vertices }, ray) => mesh({ positions: vertices.flat() }, ray),
  polygon,
  mesh,
};
