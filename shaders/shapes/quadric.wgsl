struct Quadric {
  // Of x^2, y^2, z^2; of xy, xz, yz; of x, y, z; of 1.
  squares: vec3f,
  products: vec3f,
  linear: vec3f,
  constant: f32,
  clipMin: vec3f,
  clipMax: vec3f,
}

fn quadricAt(at: u32) -> Quadric {
  let a = geometryFloats(at + 4u);
  let b = geometryFloats(at + 5u);
  let c = geometryFloats(at + 6u);
  let d = geometryFloats(at + 7u);
  return Quadric(a.xyz, vec3f(a.w, b.xy), vec3f(b.zw, c.x), c.y, vec3f(c.zw, d.x), d.yzw);
}

fn quadraticPart(f: Quadric, p: vec3f) -> f32 { return dot(f.squares, p * p) + dot(f.products, p.xxy * p.yzz); }
fn quadricValue(f: Quadric, p: vec3f) -> f32 { return quadraticPart(f, p) + dot(f.linear, p) + f.constant; }

fn quadricGradient(f: Quadric, p: vec3f) -> vec3f {
  return 2.0 * f.squares * p + f.products.xxy * p.yxx + f.products.yzz * p.zzy + f.linear;
}

fn offerQuadricRoot(f: Quadric, local: LocalRay, numerator: f32, denominator: f32, reference: u32) {
  if (abs(numerator) / FAR >= abs(denominator)) { return; }
  let found = advance(local, numerator / denominator);
  if (all(found.point >= f.clipMin) & all(found.point <= f.clipMax)) { _ = offer(found.t, reference, found.point); }
}

fn quadricIntersect(at: u32, reference: u32) {
  let f = quadricAt(at);
  var local = approach(rayInLocalSpace(at));
  let a = quadraticPart(f, local.direction);
  var b = 0.5 * dot(quadricGradient(f, local.point), local.direction);
  // Midway between the roots the discriminant cancels least. Go there unless it is far away.
  if (abs(b) < 4.0 * abs(a) * magnitude(local.point)) {
    local = advance(local, -b / a);
    b = 0.5 * dot(quadricGradient(f, local.point), local.direction);
  }
  let c = quadricValue(f, local.point);
  let discriminant = b * b - a * c;
  if (discriminant < 0.0) { return; }
  let q = -(b + select(1.0, -1.0, b < 0.0) * sqrt(discriminant));
  offerQuadricRoot(f, local, q, a, reference);
  offerQuadricRoot(f, local, c, q, reference);
}

fn quadricSurface(at: u32, local: vec3f) -> SurfacePoint {
  let f = quadricAt(at);
  let gradient = quadricGradient(f, local);
  let normal = unit(gradient);
  // Rounding the function by a share of its terms moves the surface by that over the gradient.
  let termSizes = quadricValue(Quadric(abs(f.squares), abs(f.products), abs(f.linear), abs(f.constant), f.clipMin, f.clipMax), abs(local));
  let steepness = max(max(dot(gradient, normal), sqrt(termSizes) / 4096.0), TINY);
  let point = local - normal * (quadricValue(f, local) / steepness);
  let uv = placedParameters(at).x * ((local - f.clipMin) / max(f.clipMax - f.clipMin, vec3f(TINY))).xy;
  return placedSurface(at, point, normal, uv, abs(local) + abs(normal) * (termSizes / steepness));
}
