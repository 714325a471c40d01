// Near the shadow terminator of a coarse mesh, light reaches the smooth surface that the vertex normals describe, but not
// the flat triangle. Rays in those directions start from that surface instead, after Hanika (2021).

struct LiftedOrigin {
  position: vec3f,
  // This is false if the smooth surface does not bulge to the ray's side, so that the ray is blocked.
  isClear: bool,
}

// Returns a point above the hit, on the side of `geometricNormal`, for a ray that heads below the triangle's plane.
fn liftedOrigin(interaction: SurfaceInteraction, geometricNormal: vec3f) -> LiftedOrigin {
#if ${hasAttributes}
  if ((interaction.reference & KIND_MASK) != TRIANGLE_KIND) { return LiftedOrigin(); }
  var structure = tlasStructure();
#if ${hasInstances}
  let instance = structure.geometryBase + (interaction.instance >> KIND_BITS);
  if (interaction.instance != 0u) { structure = instanceBlas(instance); }
#endif
  let record = interaction.reference >> KIND_BITS;
  let at = structure.geometryBase + record;
  let part = structure.surfaceBase + geometryRow(at).w;
  if (surfaces[part + PART_NORMALS] == 0u) { return LiftedOrigin(); }

  // Move the hit onto the tangent plane of each vertex that lies above it, and blend the three moves.
  let entries = structure.surfaceBase + surfaces[part + PART_NORMALS] + 3u * verticesAt(structure.surfaceBase, part, record);
  let side = select(1.0, -1.0, dot(interaction.surface.shadingNormal, geometricNormal) < 0.0);
  let normals = side * mat3x3f(unit(surfaceVector(entries.x)), unit(surfaceVector(entries.y)), unit(surfaceVector(entries.z)));
  let corners = mat3x3f(geometryVector(at), geometryVector(at + 1u), geometryVector(at + 2u));
  let position = corners * interaction.barycentrics;
  let heights = vec3f(dot(corners[0] - position, normals[0]), dot(corners[1] - position, normals[1]), dot(corners[2] - position, normals[2]));
  var lift = normals * (interaction.barycentrics * max(heights, vec3f(0)));
#if ${hasInstances}
  if (interaction.instance != 0u) { lift = placedSurface(instance, lift, normals[0], vec2f(0), vec3f(0)).position - geometryVector(instance); }
#endif
  let point = interaction.surface.point;
  return LiftedOrigin(point.position + lift, dot(lift, geometricNormal) > 4.0 * clearanceOf(point));
#else
  return LiftedOrigin();
#endif
}
