// Follows a camera ray through mirrors and glass, to the surface that guides the denoisers. Where glass both reflects
// and transmits, only the stronger branch counts. So the guide has none of the noise of a path's choice between them.

#if ${aovs}
struct GuideTracker {
  // The number of mirrors and glass surfaces that the sample has passed. Without any, the first surface is the guide.
  depth: u32,
  // Whether the sample has reached the end of the main branch. `albedo` and `normal` then describe what is there.
  hasArrived: bool,
  // It includes the colours of the mirrors and the glass on the way.
  albedo: vec3f,
  // It leans towards the normal of the first surface, so that the outline of a mirror or glass is an edge too.
  normal: vec3f,
  // It is reflected with the ray, so that it goes on facing it.
  firstNormal: vec3f,
  // The direction in which the main branch goes on.
  direction: vec3f,
}

var<private> guide: GuideTracker;

fn isMainBranch(depth: u32, direction: vec3f) -> bool {
  if (depth == 0u) { guide = GuideTracker(0u, false, vec3f(1), vec3f(0), vec3f(0), direction); }
  return !guide.hasArrived & (depth == guide.depth) & (dot(direction, guide.direction) > GUIDE_MIN_ALIGNMENT);
}

// Notes a hit of a ray that has scattered `depth` times. `transmitted` is what the medium before it lets through.
fn guideHit(depth: u32, direction: vec3f, interaction: SurfaceInteraction, material: MaterialEval, transmitted: vec3f) {
  if (!isMainBranch(depth, direction)) { return; }
  guide.albedo *= albedoOf(material) * select(transmitted, vec3f(1), depth == 0u);
  let along = dot(direction, material.normal);
  let facing = select(material.normal, -material.normal, along > 0.0);
  if (depth == 0u) { guide.firstNormal = facing; }
  guide.normal = unit(facing + GUIDE_FIRST_NORMAL * guide.firstNormal);
  let isPhong = (material.flags & MATERIAL_FLAG_PHONG) != 0u;
  let glass = material.transmission * select(1.0 - material.metallic, 1.0, isPhong);
  let sharp = glass + select(material.metallic, material.specular, isPhong);
  let matt = select(1.0 - sharp, materialDiffuse(material.at) * largest(material.color), isPhong);
  let isSmooth = isPhong | (material.roughness <= GUIDE_MAX_ROUGHNESS);
  guide.hasArrived = !isSmooth | (sharp <= GUIDE_MIN_SHARP_RATIO * matt) | (interaction.opacity < 1.0) | (depth >= u32(GUIDE_MAX_DEPTH));
  if (guide.hasArrived) { return; }
  guide.depth++;

  let isThin = (material.flags & MATERIAL_FLAG_THIN) != 0u;
  let ior = materialIor(material.at);
  let inverseEta = select(ior, 1.0 / ior, isThin | (dot(direction, interaction.surface.point.normal) <= 0.0));
  let refracted = refract(direction, facing, inverseEta);
  let reflects = (2.0 * glass <= sharp) | (min(abs(along), -dot(refracted, facing)) < GUIDE_MIN_COSINE);
  guide.direction = select(select(refracted, direction, isThin), reflect(direction, facing), reflects);
  if (reflects) { guide.firstNormal = reflect(guide.firstNormal, facing); }
}

// Notes that such a ray has found the sky. The guide then describes the last mirror or glass.
fn guideMiss(depth: u32, direction: vec3f) {
  if (isMainBranch(depth, direction)) { guide.hasArrived = true; }
}

// Adds the sample's guides to a pixel. Unless its shadow goes into the alpha, a stage's floor counts as a surface with
// the colour of the sky behind it. That sky is then no longer the sample's direct light.
fn addGuides(before: FilmPixel) -> FilmPixel {
  var sums = before;
  if (sample.isHit) {
    let weight = f32((guide.depth == 0u) | guide.hasArrived);
    sums.guideAlbedo += weight * vec4f(select(sample.albedo, guide.albedo, guide.depth > 0u), 1);
    sums.guideNormal += vec4f(weight * select(sample.normal, guide.normal, guide.depth > 0u), 1);
  } else if (sample.showsFloor & (settings.transparent == 0u)) {
    sums.guideAlbedo += vec4f(sample.direct / (1.0 + largest(sample.direct)), 1);
    sums.guideNormal += vec4f(0, 1, 0, 1);
    sample.direct = vec3f(0);
  }
  return sums;
}
#else
fn guideHit(depth: u32, direction: vec3f, interaction: SurfaceInteraction, material: MaterialEval, transmitted: vec3f) {}
fn guideMiss(depth: u32, direction: vec3f) {}
#endif
