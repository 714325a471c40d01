fn walk(structure: Structure, near: f32, far: f32, anyHit: bool) {
  countStep();
  _ = testReferences(structure, 0u, u32(structure.integers.x), anyHit);
}
