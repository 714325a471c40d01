// Finds where a ball that follows a ray first touches a surface.
fn answer(index: u32, output: ptr<function, Output>) -> bool {
  let start = bitcast<vec4f>(inputs[1u + 2u * index]);
  let heading = inputs[2u + 2u * index];
  if (heading.w == 0u) { return false; }
  let contact = sweepContact(start.xyz, bitcast<vec3f>(heading.xyz), start.w, bitcast<f32>(inputs[0].y));
  *output = Output(contact.position, contact.distance, contact.normal, contact.object, contact.barycentric, contact.primitive, contact.part);
  return contact.object >= 0;
}
