// Sums the weights of the directions in which nothing blocks a point's view. The TypeScript twin describes the input. Each
// dispatch traces some of a point's rays, and adds to what the earlier ones left in the output.
fn answer(index: u32, output: ptr<function, Output>) -> bool {
  let header = bitcast<vec3f>(inputs[0].yzw);
  let count = u32(header.y);
  let hasDirections = header.z > 0.0;
  let directions = 1u + 2u * inputs[0].x;
  let view = bitcast<vec4f>(inputs[1u + 2u * index]);
  let slack = view.w;
  if (slack == 0.0) { return false; }
  let normal = bitcast<vec3f>(inputs[2u + 2u * index].xyz);
  let key = inputs[2u + 2u * index].w;
  let hasNormal = dot(normal, normal) > 0.0;
  let first = i32(RAYS_PER_SAMPLE * dispatch.firstSample);
  let end = i32(min(RAYS_PER_SAMPLE * dispatch.endSample, count));
  let earlier = select(0.0, bitcast<f32>(outputs[index]), first > 0);

  var origin = view.xyz + slack * normal;
  var sum = 0.0;
  // The ray before the first looks for the surface that the point lies on. It is in this loop so that `trace` is inlined once.
  for (var next = first - 1; next < end; next++) {
    let isProbe = next < first;
    var heading = vec4f(-normal, 0);
    if (!isProbe & hasDirections) {
      heading = bitcast<vec4f>(inputs[directions + u32(next)]);
    } else if (!isProbe) {
      let height = saturate((f32(next) + unitFloat(key)) / header.y);
      let cosine = select(1.0 - 2.0 * height, sqrt(1.0 - height), hasNormal);
      let turns = unitFloat(hash(key) + u32(next) * GOLDEN_TURN);
      heading = vec4f(sphericalDirection(select(vec3f(0, 0, 1), normal, hasNormal), cosine, sqrt(max(1.0 - cosine * cosine, 0.0)), turns), 1);
    }
    let isCast = select(!hasDirections | !hasNormal | (dot(heading.xyz, normal) > 0.0), hasNormal, isProbe);
    if (isCast) {
      let isHit = trace(origin, heading.xyz, select(slack, 0.0, hasNormal), select(header.x, 2.0 * slack, isProbe), !isProbe);
      if (isProbe & isHit) { origin += normal * (clearanceOf(hitSurface().point) - hit.t); }
      sum += select(heading.w, 0.0, isHit);
    }
  }
  // Whole numbers add up exactly, so the count is divided only at the end.
  let total = earlier + sum;
  (*output).visible = select(total, select(total / header.y, 1.0, total == header.y), !hasDirections & (end == i32(count)));
  return true;
}
