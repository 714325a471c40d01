// Traversal of the four-wide BVH. Each step tests the boxes of a node's children, sorts those that the ray meets, and
// enters the nearest. The others go on the stack, and are skipped if a nearer hit is found first.
//
// The stack is a ring that the TLAS and the BLAS share, so a push can overwrite the oldest entry. When a pop reaches
// such an entry, the traversal retraces its path from the root, which pushes the entries anew (Vaidyanathan, Woop and
// Benthin, "Wide BVH Traversal with a Short Stack", 2019).

// A child's key is its distance from `Traversal.near`, as the bits of an f32. Such bits sort as the distances do.
// The lowest seven are replaced by the depth of the parent, and then by a number that names the child's slot.
const KEY_TAG_BITS = 127u;
const MISSED = ~0u;

struct StackEntry {
  link: u32,
  key: u32,
}

struct Traversal {
  near: f32,
  // The link to visit next, or MISSED to take one from the stack. It is only ever the root's link of 0 between calls.
  link: u32,
  // The path to the current child has two bits per depth, from the highest of x down: the rank of the child it takes.
  path: vec2u,
  depth: u32,
  // While the path is being retraced, its length. Otherwise 0.
  retraced: u32,
  // The positions of this level's first entry and of the next push, before they are wrapped around the ring.
  bottom: u32,
  top: u32,
}

var<private> traversal: Traversal;
var<private> stack: array<StackEntry, STACK_SIZE>;
// The ring holds the STACK_SIZE positions below this one.
var<private> stackEnd: u32;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) {
  traversal = Traversal(near, 0u, vec2u(0), 0u, 0u, traversal.top, traversal.top);
  stackEnd = min(stackEnd, traversal.top + STACK_SIZE);
}

fn pushChild(key: u32, link: u32) {
  stack[traversal.top % STACK_SIZE] = StackEntry(link, key);
  traversal.top++;
}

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
  var link = traversal.link;
  traversal.link = MISSED;

  // The loop ends because it retraces its path only after it has visited a new child.
  loop {
    if (link == MISSED) {
      if (traversal.top == traversal.bottom) { break; }
      if (traversal.top + STACK_SIZE <= stackEnd) {
        link = 0u;
        traversal.retraced = traversal.depth;
        traversal.depth = 0u;
        traversal.top = traversal.bottom;
        stackEnd = traversal.top + STACK_SIZE;
      } else {
        traversal.top--;
        let pending = stack[traversal.top % STACK_SIZE];
        link = select(MISSED, pending.link, pending.key <= lastKey);
        // The path now takes the next child at the entry's depth, and the first at every greater depth.
        let depth = (pending.key & KEY_TAG_BITS) >> 2u;
        let one = 0x40000000u >> ((2u * depth) & 31u);
        let isDeep = depth >= 16u;
        let word = (select(traversal.path.x, traversal.path.y, isDeep) & (0u - one)) + one;
        traversal.path = select(vec2u(word, 0), vec2u(traversal.path.x, word), isDeep);
        traversal.depth = depth + 1u;
        traversal.retraced = 0u;
      }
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
      let depth = traversal.depth;
      let distances = bitcast<vec4u>(entries - traversal.near) & vec4u(~(SIGN_BIT | KEY_TAG_BITS));
      var keys = sorted(select(vec4u(MISSED), distances | (vec4u(3, 2, 1, 0) + (depth << 2u)), entries <= exits));
      traversal.depth++;
      if (depth < traversal.retraced) {
        let rank = select(traversal.path.x, traversal.path.y, depth >= 16u) << ((2u * depth) & 31u);
        keys = select(keys, vec4u(keys.yzw, MISSED), (rank & 0x40000000u) != 0u);
        keys = select(keys, vec4u(keys.zw, MISSED, MISSED), (rank & 0x80000000u) != 0u);
        // The child at the end of the path has been visited already.
        keys.x = select(keys.x, MISSED, traversal.depth == traversal.retraced);
      } else {
        countStep();
      }
      if (keys.y <= lastKey) {
        if (keys.w <= lastKey) { pushChild(keys.w, linkOf(keys.w, links)); }
        if (keys.z <= lastKey) { pushChild(keys.z, linkOf(keys.z, links)); }
        pushChild(keys.y, linkOf(keys.y, links));
        stackEnd = max(stackEnd, traversal.top);
      }
      link = select(MISSED, linkOf(keys.x, links), keys.x <= lastKey);
    }
    continuing { break if (link != MISSED) & ((link & BVH_COUNT_BITS) != 0u); }
  }
  return select(vec2u(link >> BVH_SHIFT) + vec2u(0, link & BVH_COUNT_BITS), vec2u(0), link == MISSED);
}
