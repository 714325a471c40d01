// Finds the nearest hit of a ray, and stores the fields that were asked for. A compiler drops the work for the others.
fn answer(query: UserRay, output: ptr<function, Output>) -> bool {
  if (!traceUserRay(query, false)) { return false; }
  (*output).t = userDistance(query);
#if ${surface}
  let surface = hitSurface();
#endif
#if ${normal}
  (*output).normal = surface.point.normal;
#endif
#if ${object}
  (*output).object = i32(surface.object);
#endif
#if ${primitive}
  (*output).primitive = i32(surface.primitive);
#endif
#if ${uv}
  (*output).uv = surface.point.uv;
#endif
#if ${positions}
  (*output).position = surface.point.position;
  (*output).clearance = clearanceOf(surface.point);
#endif

#if ${hasInstances}
  let innermost = select(hit.reference, innerReference, (hit.reference & KIND_MASK) == INSTANCE_KIND);
#else
  let innermost = hit.reference;
#endif
#if ${barycentric}
  (*output).barycentric = select(vec3f(0), hit.local, (innermost & KIND_MASK) == TRIANGLE_KIND);
#endif
#if ${references}
  (*output).reference = bitcast<i32>(hit.reference);
  (*output).innerReference = bitcast<i32>(innermost);
#endif
  return true;
}
