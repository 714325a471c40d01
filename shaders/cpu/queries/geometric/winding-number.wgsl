// Works out the generalised winding number at a point.
fn answer(index: u32, output: ptr<function, Output>) -> bool {
  let record = inputs[1u + index];
  if (record.w == 0u) { return false; }
  (*output).winding = windingNumberAt(bitcast<vec3f>(record.xyz));
  return true;
}
