// Finds the nearest point of any surface.
fn answer(index: u32, output: ptr<function, Output>) -> bool {
  let record = inputs[1u + index];
  if (record.w == 0u) { return false; }
  let point = bitcast<vec3f>(record.xyz);
  let contact = closestContact(point, bitcast<f32>(inputs[0].y));
  if (contact.object < 0) { return false; }
  (*output).distance = contact.distance;
#if ${isSigned}
  if (contact.distance > 0.0 && windingNumberAt(point) > 0.5) { (*output).distance = -contact.distance; }
#endif
#if ${contacts}
  *output = Output(contact.position, (*output).distance, contact.normal, contact.object, contact.barycentric, contact.primitive, contact.part);
#endif
  return true;
}
