// How a ray goes on from some point of it: whether it is inside a solid there, and where that next changes.
// A shape that CSG can combine defines <name>Passage(at, local, after, limit), which need not look beyond `limit`.
struct Passage {
  inside: bool,
  t: f32,
  // Both in local space. The normal may have any length and either sign.
  point: vec3f,
  normal: vec3f,
  // How many times less sure `t` is than the normal suggests; 0 when nothing is crossed up to `t`.
  doubt: f32,
}

fn noCrossing(inside: bool) -> Passage { return Passage(inside, NEVER, vec3f(0), vec3f(0), 0.0); }

fn offerPassage(passage: Passage, reference: u32) { _ = offer(passage.t, reference, passage.point); }
