// Computes the uv gradients and the vertex colour at a hit.

struct SurfaceAttributes {
  // The gradients of u and v with respect to the position in render space.
  uvGradients: mat2x3f,
  hasColor: bool,
  color: vec4f,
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
  var attributes = SurfaceAttributes(rows * shapeUvGradients(at, reference, hit.local), false, vec4f(1));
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
  let uvs = surfaces[part + PART_UVS];
  if (uvs != 0u) {
    let us = surfaceFloats(base + uvs + 2u * vertices);
    let vs = surfaceFloats(base + uvs + 2u * vertices + 1u);
    attributes.uvGradients = attributes.uvGradients * mat2x2f(us.yz - us.x, vs.yz - vs.x);
  }
  if (HAS_COLORS && colors != 0u) {
    let entries = base + colors + 4u * vertices;
    attributes.hasColor = true;
    attributes.color = hit.local * mat4x3f(surfaceFloats(entries), surfaceFloats(entries + 1u), surfaceFloats(entries + 2u), surfaceFloats(entries + 3u));
  }
  return attributes;
}
