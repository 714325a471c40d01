// The way into any structure: the ray-box test, and the tests of a leaf.

#if ${mailbox}
// The latest references tested. A primitive usually spans neighbouring cells, so a few catch most repeats.
var<private> mailbox: array<vec4u, 2>;

fn isFreshReference(reference: u32) -> bool {
  let fresh = !any((mailbox[0] == vec4u(reference)) | (mailbox[1] == vec4u(reference)));
  if (fresh) { mailbox = array(vec4u(reference, mailbox[0].xyz), vec4u(mailbox[0].w, mailbox[1].xyz)); }
  return fresh;
}
#endif

// Returns true when the walk is over, because any hit will do and one was found.
fn testReferences(structure: Structure, first: u32, count: u32, anyHit: bool) -> bool {
  for (var entry = first; entry < first + count; entry++) {
    let reference = references[structure.referenceBase + entry];
#if ${mailbox}
    if (!isFreshReference(reference)) { continue; }
#endif
    countTest();
    intersectPrimitive(structure.geometryBase + (reference >> KIND_BITS), reference, anyHit);
    if (anyHit & (hit.reference != NO_HIT)) { return true; }
  }
  return false;
}

// How far to move a far origin along its ray, to the point nearest the box's centre.
// All rounding is then in proportion to the scene, and not to the distance.
fn approachShift(structure: Structure, origin: vec3f, direction: vec3f) -> f32 {
  let toCenter = 0.5 * (structure.low + structure.high) - origin;
  let isFar = magnitude(toCenter) > 0.5 * NEAR_ZONE * largest(structure.high - structure.low);
  return select(0.0, dot(toCenter, direction) / dot(direction, direction), isFar);
}

// Improves on `hit`, if the structure holds anything nearer.
fn traverse(structure: Structure, origin: vec3f, direction: vec3f, tMin: f32, anyHit: bool) {
  let earlier = hit;
  let shift = approachShift(structure, origin, direction);
  // Adding the shift back rounds t. Narrow the range, so that it cannot round onto either end.
  let narrowing = select(0.0, EPSILON, shift != 0.0);
  setRay(origin + shift * direction, direction, tMin + narrowing * abs(tMin) - shift);
  hit.t = hit.t - narrowing * abs(hit.t) - shift;

  let width = 2.0 * BLUR * (ray.originMagnitude + max(magnitude(structure.low), magnitude(structure.high)));
  let toLow = (structure.low - width - ray.origin) * ray.inverse;
  let toHigh = (structure.high + width - ray.origin) * ray.inverse;
  let near = max(largest(min(toLow, toHigh)), ray.tMin);
  let far = min(least(max(toLow, toHigh)), hit.t);
  ray.blur = BLUR * (ray.originMagnitude + max(-near, 0.0));
#if ${mailbox}
  mailbox = array(vec4u(NO_HIT), vec4u(NO_HIT));
#endif
  if (near <= far) { walk(structure, near, far, anyHit); }
  hit.t = select(hit.t + shift, earlier.t, hit.reference == earlier.reference);
}
