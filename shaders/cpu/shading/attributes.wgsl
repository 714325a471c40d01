// Computes the uv gradients and the vertex colour at a hit.

struct SurfaceAttributes {
  // The gradients of u and v with respect to the position in render space. If the mesh has tangents, the gradients are
  // turned to lie along the tangent and the bitangent, since normal maps take their frame from them.
  uvGradients: mat2x3f,
  hasColor: bool,
  color: vec4f,
  hasTangents: bool,
  // The offset of the further sets of uvs of the triangle's first corner, and how many numbers each corner has there.
  cornerUvsAt: u32,
  cornerUvsWidth: u32,
  // The gradients of the triangle's second and third barycentric coordinates.
  barycentricGradients: mat2x3f,
}

struct UvSet {
  uv: vec2f,
  gradients: mat2x3f,
}

// Whether the surface has the further set of uvs with this number, counted from 1.
fn hasUvSet(attributes: SurfaceAttributes, number: u32) -> bool {
  return HAS_UV_SETS && number > 0u && 2u * number <= attributes.cornerUvsWidth;
}

fn furtherUvSet(attributes: SurfaceAttributes, number: u32, barycentrics: vec3f) -> UvSet {
  let entries = attributes.cornerUvsAt + 2u * (number - 1u) + attributes.cornerUvsWidth * vec3u(0, 1, 2);
  let us = surfaceFloats(entries);
  let vs = surfaceFloats(entries + 1u);
  return UvSet(barycentrics * mat2x3f(us, vs), attributes.barycentricGradients * mat2x2f(us.yz - us.x, vs.yz - vs.x));
}

// Interpolates a vector that is stored at each of three offsets in the surfaces buffer.
fn interpolatedVector(entries: vec3u) -> vec3f {
  return hit.local * mat3x3f(surfaceFloats(entries), surfaceFloats(entries + 1u), surfaceFloats(entries + 2u));
}

fn hitAttributes() -> SurfaceAttributes {
  var structure = tlasStructure();
  var reference = hit.reference;
  var rows = mat3x3f(1, 0, 0, 0, 1, 0, 0, 0, 1);
#if ${hasInstances}
  if ((reference & KIND_MASK) == INSTANCE_KIND) {
    let instance = structure.geometryBase + (reference >> KIND_BITS);
    rows = placedRows(instance);
    structure = instanceBlas(instance);
    reference = innerReference;
  }
#endif
  let at = structure.geometryBase + (reference >> KIND_BITS);
  var gradients = shapeUvGradients(at, reference, hit.local);
  var attributes = SurfaceAttributes(rows * gradients, false, vec4f(1), false, 0u, 0u, rows * gradients);
  let base = structure.surfaceBase;
  let part = base + geometryRow(at).w;
  let colors = surfaces[part + PART_COLORS];
  if ((reference & KIND_MASK) != TRIANGLE_KIND) {
    if (HAS_COLORS && colors != 0u) {
      attributes.hasColor = true;
      attributes.color = vec4f(surfaceVector(base + colors), surfaceFloat(base + colors + 3u));
    }
    return attributes;
  }

  let vertices = verticesAt(base, part, reference >> KIND_BITS);
  let firstCorner = (reference >> KIND_BITS) - surfaces[part + PART_FIRST_RECORD] / 4u;
  let cornerUvs = surfaces[part + PART_CORNER_UVS];
  if (HAS_UV_SETS && cornerUvs != 0u) {
    attributes.cornerUvsWidth = surfaces[base + cornerUvs];
    attributes.cornerUvsAt = base + cornerUvs + 1u + attributes.cornerUvsWidth * firstCorner;
  }
  let uvs = surfaces[part + PART_UVS];
  if (uvs != 0u) {
    let us = surfaceFloats(base + uvs + 2u * vertices);
    let vs = surfaceFloats(base + uvs + 2u * vertices + 1u);
    gradients = gradients * mat2x2f(us.yz - us.x, vs.yz - vs.x);
  }
  let tangents = surfaces[part + PART_TANGENTS];
  let normals = surfaces[part + PART_NORMALS];
  if (tangents != 0u && normals != 0u) {
    let entries = base + tangents + 4u * (firstCorner + vec3u(0, 1, 2));
    let tangent = interpolatedVector(entries);
    let bitangent = cross(interpolatedVector(base + normals + 3u * vertices), tangent);
    if (length(bitangent) >= 1e-6) {
      attributes.hasTangents = true;
      let side = select(1.0, -1.0, dot(hit.local, surfaceFloats(entries + 3u)) < 0.0);
      // A gradient's dot product with its own direction is its length, with no square that could overflow.
      gradients = mat2x3f(unit(tangent) * dot(gradients[0], unit(gradients[0])), side * unit(bitangent) * dot(gradients[1], unit(gradients[1])));
    }
  }
  attributes.uvGradients = rows * gradients;
  if (HAS_COLORS && colors != 0u) {
    let entries = base + colors + 4u * vertices;
    attributes.hasColor = true;
    attributes.color = hit.local * mat4x3f(surfaceFloats(entries), surfaceFloats(entries + 1u), surfaceFloats(entries + 2u), surfaceFloats(entries + 3u));
  }
  return attributes;
}
