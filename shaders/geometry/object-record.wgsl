// The mask and the material of each object. The records lie in the references buffer.

// The mask of the rays that this invocation traces.
var<private> rayMask: u32;

// Returns the offset of a primitive's part in the surfaces buffer.
fn partOf(structure: AccelStructure, reference: u32) -> u32 {
  return structure.surfaceBase + geometryRow(structure.geometryBase + (reference >> KIND_BITS)).w;
}

// Returns a word of the record of the object to which a part of the TLAS belongs.
fn objectWord(part: u32, word: u32) -> u32 { return references[scene.objectsAt + surfaces[part + PART_SLOT] + word]; }

fn inherited(own: u32, outer: u32) -> u32 { return select(own, outer, own == 0u); }

fn tlasMaterial(part: u32) -> u32 { return inherited(surfaces[part + PART_MATERIAL], objectWord(part, OBJECT_MATERIAL)); }

#if ${hasMasks}
fn seesNothing() -> bool { return false; }

// Whether the ray sees a primitive of the level that it is in. Only those of the TLAS have masks.
fn isSeen(structure: AccelStructure, reference: u32) -> bool {
#if ${hasInstances}
  if (currentInstance != NO_HIT) { return true; }
#endif
  let part = partOf(structure, reference);
  let mask = objectWord(part, OBJECT_MASK);
  return (mask != 0u) & ((inherited(surfaces[part + PART_MASK], mask) & rayMask) != 0u);
}

fn additionRow(row: u32) -> vec4u {
  let at = scene.additionsAt + 4u * row;
  return vec4u(references[at], references[at + 1u], references[at + 2u], references[at + 3u]);
}
#else
fn seesNothing() -> bool { return (rayMask & DEFAULT_MASK) == 0u; }
fn isSeen(structure: AccelStructure, reference: u32) -> bool { return true; }
#endif
