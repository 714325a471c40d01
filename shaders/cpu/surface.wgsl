// Works out the surface at a hit, after traversal has found the nearest one.

struct Surface {
  point: SurfacePoint,
  // The interpolated vertex normal, or the geometric normal if there is none.
  shadingNormal: vec3f,
  object: u32,
  primitive: u32,
  material: u32,
}

// Returns the indices of a triangle's vertices in its mesh.
fn verticesAt(base: u32, part: u32, record: u32) -> vec3u {
  // A triangle's record is three vec4u, so its offset within the mesh equals the index of its first corner.
  let corners = record - surfaces[part + PART_FIRST_RECORD] / 4u + vec3u(0, 1, 2);
  let indices = surfaces[part + PART_CORNERS];
  if (indices == 0u) { return corners; }
  let entries = base + indices + corners;
  return vec3u(surfaces[entries.x], surfaces[entries.y], surfaces[entries.z]);
}

fn surfaceFloats(at: vec3u) -> vec3f {
  return vec3f(surfaceFloat(at.x), surfaceFloat(at.y), surfaceFloat(at.z));
}

fn levelSurface(structure: AccelStructure, reference: u32) -> Surface {
  let record = reference >> KIND_BITS;
  let at = structure.geometryBase + record;
  let base = structure.surfaceBase;
  let part = base + geometryRow(at).w;
  var point = shapeSurface(at, reference, hit.local);
  point.normal = select(point.normal, -point.normal, surfaces[part + PART_FLIPPED] != 0u);
  var surface = Surface(point, point.normal, surfaces[part + PART_OBJECT], surfaces[part + PART_PRIMITIVE], surfaces[part + PART_MATERIAL]);
  if ((reference & KIND_MASK) != TRIANGLE_KIND) { return surface; }

  surface.primitive = geometryRow(at + 2u).w;
#if ${hasAttributes}
  let corners = verticesAt(base, part, record);
  let normals = surfaces[part + PART_NORMALS];
  if (normals != 0u) {
    let entries = base + normals + 3u * corners;
    surface.shadingNormal = unitOr(mat3x3f(surfaceVector(entries.x), surfaceVector(entries.y), surfaceVector(entries.z)) * hit.local, point.normal);
#if ${trueNormals}
    if (surfaces[part + PART_SMOOTH] != 0u) {
      // A ray that leaves the true surface must also clear the triangle, which is tilted against that surface.
      surface.point.errorAlongRay *= 1.0 + length(cross(point.normal, surface.shadingNormal)) / TRIANGLE_ERROR_ALONG_RAY;
      surface.point.normal = surface.shadingNormal;
    }
#endif
  }
  let uvs = surfaces[part + PART_UVS];
  if (uvs != 0u) {
    let entries = base + uvs + 2u * corners;
    surface.point.uv = hit.local * mat2x3f(surfaceFloats(entries), surfaceFloats(entries + 1u));
  }
#endif
  return surface;
}

fn hitSurface() -> Surface {
#if ${hasInstances}
  var structure = tlasStructure();
  let at = structure.geometryBase + (hit.reference >> KIND_BITS);
  let part = structure.surfaceBase + geometryRow(at).w;
  let isInstance = (hit.reference & KIND_MASK) == INSTANCE_KIND;
  if (isInstance) { structure = instanceBlas(at); }
  var inner = levelSurface(structure, select(hit.reference, innerReference, isInstance));
  inner.material = inherited(inner.material, tlasMaterial(part));
  if (!isInstance) { return inner; }
  return Surface(instanceSurface(at, inner.point), unit(placedRows(at) * inner.shadingNormal), surfaces[part + PART_OBJECT], inner.primitive, inner.material);
#else
  var surface = levelSurface(tlasStructure(), hit.reference);
  surface.material = tlasMaterial(partOf(tlasStructure(), hit.reference));
  return surface;
#endif
}

// Returns an origin from which a ray along `direction` cannot hit the same spot again, as pbrt's OffsetRayOrigin does.
fn spawnOrigin(point: SurfacePoint, direction: vec3f) -> vec3f {
  let clearance = dot(abs(point.normal), point.error + abs(direction) * (point.errorAlongRay / magnitude(direction)));
  return point.position + point.normal * select(clearance, -clearance, dot(point.normal, direction) < 0.0);
}

// Returns the offset along the normal that is safe for a new ray in any direction.
fn clearanceOf(point: SurfacePoint) -> f32 { return dot(abs(point.normal), point.error + point.errorAlongRay); }
