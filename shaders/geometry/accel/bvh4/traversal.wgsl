// Traversal of the four-wide BVH. Each step tests the boxes of a node's children, sorts those that the ray meets, and
// enters the nearest. The others go on the stack, and are skipped if a nearer hit is found first.
//
// The trail has two bits per depth: the rank of the child that the path takes. The same code sorts the same numbers
// when the path is retraced, so the ranks stay valid (Vaidyanathan, Woop and Benthin, "Wide BVH Traversal with a Short
// Stack", 2019).

// A child's key is its distance from `Traversal.near`, as the bits of an f32. Such bits sort as the distances do.
// The lowest seven are replaced by the depth of the parent, and then by a number that names the child's slot.
const KEY_TAG_BITS = 127u;
const MISSED = ~0u;

struct StackEntry {
  link: u32,
  key: u32,
}

struct Traversal {
  trail: Trail,
  near: f32,
}

var<private> traversal: Traversal;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) { traversal = Traversal(emptyTrail(), near); }

fn isTraversalOver() -> bool { return isStackEmpty(); }

fn linkOf(key: u32, links: vec4u) -> u32 {
  let pair = select(links.wz, links.yx, (key & 2u) != 0u);
  return select(pair.x, pair.y, (key & 1u) != 0u);
}

fn sorted(keys: vec4u) -> vec4u {
  let low = min(keys.xy, keys.zw);
  let high = max(keys.xy, keys.zw);
  let middle = vec2u(max(low.x, low.y), min(high.x, high.y));
  return vec4u(min(low.x, low.y), min(middle.x, middle.y), max(middle.x, middle.y), max(high.x, high.y));
}

fn planeRow(at: u32) -> vec4f { return bitcast<vec4f>(nodes[at]); }

fn nextLeaf(structure: AccelStructure) -> vec2u {
  // Shifting the origin is equivalent to growing the boxes. The stored boxes include the rest of the ray padding.
  let backward = ray.inverse < vec3f(0);
  let padding = select(vec3f(2.0 * ray.rayPadding), vec3f(-2.0 * ray.rayPadding), backward);
  let entryOrigin = ray.origin + padding;
  let exitOrigin = ray.origin - padding;
  let entryRows = vec3u(0, 2, 4) + vec3u(backward);
  let exitRows = entryRows ^ vec3u(1);
  // Hits are compared with keys and not with distances, so a nearer hit only ever shortens a node's sorted children.
  let lastKey = (bitcast<u32>(max(hit.t - traversal.near, 0.0)) & ~SIGN_BIT) | KEY_TAG_BITS;
  // The child to visit, or MISSED to take one from the stack.
  var link = MISSED;

  // The loop ends because the path only ever advances.
  loop {
    if (link == MISSED) {
      let pending = topEntry();
      let isPopped = backtrack(((pending.key & KEY_TAG_BITS) >> 1u) | 1u);
      link = select(0u, select(MISSED, pending.link, pending.key <= lastKey), isPopped);
    }
    if ((link & BVH_COUNT_BITS) == 0u) {
      let at = structure.nodeBase + 8u * (link >> BVH_SHIFT);
      let entries = max(
        max((planeRow(at + entryRows.x) - entryOrigin.x) * ray.inverse.x, (planeRow(at + entryRows.y) - entryOrigin.y) * ray.inverse.y),
        max((planeRow(at + entryRows.z) - entryOrigin.z) * ray.inverse.z, vec4f(traversal.near)));
      let exits = min(
        min((planeRow(at + exitRows.x) - exitOrigin.x) * ray.inverse.x, (planeRow(at + exitRows.y) - exitOrigin.y) * ray.inverse.y),
        (planeRow(at + exitRows.z) - exitOrigin.z) * ray.inverse.z);
      let links = nodes[at + 6u];
      let depth = traversal.trail.depth;
      let distances = bitcast<vec4u>(entries - traversal.near) & vec4u(~(SIGN_BIT | KEY_TAG_BITS));
      var keys = sorted(select(vec4u(MISSED), distances | (vec4u(3, 2, 1, 0) + 2u * depth), entries <= exits));
      if (isRetracing()) {
        let rank = select(traversal.trail.path.x, traversal.trail.path.y, depth >= 32u) << (depth & 31u);
        keys = select(keys, vec4u(keys.yzw, MISSED), (rank & 0x40000000u) != 0u);
        keys = select(keys, vec4u(keys.zw, MISSED, MISSED), (rank & 0x80000000u) != 0u);
      } else {
        countStep();
      }
      traversal.trail.depth += 2u;
      pushIf(keys.w <= lastKey, StackEntry(linkOf(keys.w, links), keys.w));
      pushIf(keys.z <= lastKey, StackEntry(linkOf(keys.z, links), keys.z));
      pushIf(keys.y <= lastKey, StackEntry(linkOf(keys.y, links), keys.y));
      link = select(MISSED, linkOf(keys.x, links), (keys.x <= lastKey) & !isAtEndOfRetrace());
    }
    continuing { break if select((link & BVH_COUNT_BITS) != 0u, isStackEmpty(), link == MISSED); }
  }
  return select(vec2u(link >> BVH_SHIFT) + vec2u(0, link & BVH_COUNT_BITS), vec2u(0), link == MISSED);
}
