// Whitted's recursive ray tracing (1980), with a stack in place of recursion.

struct Branch {
  origin: vec3f,
  direction: vec3f,
  weight: vec3f,
  depth: u32,
}

// A branch leaves at most one other waiting for each level above it.
var<private> branches: array<Branch, BRANCH_STACK_SIZE>;
var<private> branchCount: u32;

// Returns the number of rays added.
fn follow(parent: Branch, point: SurfacePoint, direction: vec3f, share: vec3f) -> u32 {
  let weight = min(parent.weight * share, vec3f(HEAVIEST_WEIGHT));
  if (film.exhaustive == 0u && largest(weight) < FAINTEST_WEIGHT) { return 0u; }
  branches[branchCount] = Branch(spawnOrigin(point, direction), direction, weight, parent.depth + 1u);
  branchCount++;
  return 1u;
}

// A smooth normal can send a ray to the wrong side of the true surface. Mirroring it there brings it back.
fn onSide(direction: vec3f, side: vec3f) -> vec3f {
  return unit(select(direction, reflect(direction, side), dot(direction, side) < 0.0));
}

// The share of unpolarised light that a dielectric reflects. `eta` is the near index over the far one.
fn fresnel(cosineIn: f32, cosineOut: f32, eta: f32) -> f32 {
  let near = vec2f(eta * cosineIn, cosineIn);
  let far = vec2f(cosineOut, eta * cosineOut);
  let amplitudes = (near - far) / max(near + far, vec2f(TINY));
  return 0.5 * dot(amplitudes, amplitudes);
}

// a times b, held below BRIGHTEST_PIXEL without overflowing on the way.
fn cappedProduct(a: vec3f, b: vec3f) -> vec3f { return min(a, BRIGHTEST_PIXEL / max(b, vec3f(1))) * b; }

fn directLight(point: SurfacePoint, material: u32, side: vec3f, normal: vec3f, mirrored: vec3f) -> vec3f {
  let diffuse = surfaceVector(material + MATERIAL_DIFFUSE);
  var sum = surfaceVector(material + MATERIAL_EMISSION);

  for (var index = 0u; index < scene.lightCount; index++) {
    let light = scene.lightsAt + index * LIGHT_WORDS;
    if (u32(surfaceFloat(light + LIGHT_KIND)) == LIGHT_KIND_AMBIENT) {
      sum += cappedProduct(diffuse, surfaceVector(light + LIGHT_COLOR));
      continue;
    }
    let incoming = incidence(light, point.position);
    let alignment = dot(incoming.direction, mirrored);
    let gloss = select(0.0, pow(clamp(alignment, TINY, 1.0), surfaceFloat(material + MATERIAL_SHININESS)), alignment > 0.0);
    let response = diffuse * max(dot(incoming.direction, normal), 0.0) + surfaceVector(material + MATERIAL_HIGHLIGHT) * gloss;
    let lit = cappedProduct(incoming.irradiance, response / PI);
    if (dot(incoming.direction, side) <= 0.0 || (film.exhaustive == 0u && largest(lit) < 1e-20)) { continue; }
    addCount(COUNTER_SHADOW, 1u);
    if (!trace(spawnOrigin(point, incoming.direction), incoming.direction, 0.0, incoming.distance, true)) { sum += lit; }
  }
  return sum;
}

fn whitted(eye: vec3f, view: vec3f) -> vec3f {
  branches[0] = Branch(eye, view, vec3f(1), 1u);
  branchCount = 1u;
  var color = vec3f(0);

  for (var followed = 0u; followed < u32(MOST_BRANCHES) && branchCount > 0u; followed++) {
    branchCount--;
    let branch = branches[branchCount];
    let direction = branch.direction;
    if (!trace(branch.origin, direction, 0.0, FAR, false)) {
      color += branch.weight * scene.background;
      continue;
    }
    addCount(COUNTER_EYE_HITS, u32(branch.depth == 1u));
    let surface = hitSurface();
    let material = scene.materialsAt + surface.material * MATERIAL_WORDS;

    // Both normals are turned to the side that the ray came from.
    let entering = dot(surface.point.normal, direction) <= 0.0;
    let side = select(-surface.point.normal, surface.point.normal, entering);
    let normal = select(surface.shadingNormal, -surface.shadingNormal, dot(surface.shadingNormal, side) < 0.0);
    let mirrored = onSide(reflect(direction, normal), side);
    color += cappedProduct(directLight(surface.point, material, side, normal, mirrored), branch.weight);
    if (branch.depth >= film.maxDepth) { continue; }

    var reflection = surfaceVector(material + MATERIAL_REFLECTION);
    var transmission = surfaceVector(material + MATERIAL_TRANSMISSION);
    let isGlass = surfaceFloat(material + MATERIAL_FRESNEL) != 0.0;
    let transmits = isGlass || largest(transmission) > 0.0;
    if (transmits) {
      let ior = surfaceFloat(material + MATERIAL_IOR);
      let eta = select(ior, 1.0 / ior, entering);
      let cosineIn = abs(dot(direction, normal));
      let squared = 1.0 - eta * eta * (1.0 - cosineIn * cosineIn);
      if (squared < 0.0) {
        reflection = select(reflection + transmission, vec3f(1), isGlass);
      } else {
        let cosineOut = sqrt(squared);
        if (isGlass) {
          reflection = vec3f(fresnel(cosineIn, cosineOut, eta));
          transmission *= 1.0 - reflection.x;
        }
        let refracted = eta * direction + (eta * cosineIn - cosineOut) * normal;
        addCount(COUNTER_REFRACTION, follow(branch, surface.point, onSide(refracted, -side), transmission));
      }
    }
    if (transmits || largest(reflection) > 0.0) { addCount(COUNTER_REFLECTION, follow(branch, surface.point, mirrored, reflection)); }
  }
  return min(color, vec3f(BRIGHTEST_PIXEL));
}
