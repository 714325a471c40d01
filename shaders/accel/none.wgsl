fn walk(structure: Structure, near: f32, far: f32, anyHit: bool) {
  countStep();
  _ = testReferences(structure.referenceBase, u32(structure.integers.x), anyHit);
}
