// The GGX distribution with two widths, as KHR_materials_anisotropy defines them. The functions mirror ggx.wgsl.

struct AnisotropicGgx {
  // The columns are the tangent, the bitangent and the normal.
  frame: mat3x3f,
  // The alphas along the tangent and the bitangent, and then 1.
  alphas: vec3f,
}

// `direction` need not be perpendicular to `normal`.
fn anisotropicGgx(normal: vec3f, direction: vec3f, roughness: f32, strength: f32) -> AnisotropicGgx {
  let bitangent = unit(cross(normal, direction));
  let alpha = max(roughness * roughness, MIN_ALPHA);
  return AnisotropicGgx(mat3x3f(cross(bitangent, normal), bitangent, normal), vec3f(mix(alpha, 1.0, strength * strength), alpha, 1));
}

// Returns where the alpha in the azimuth of `wo` lies between the bitangent's, at 0, and the tangent's, at 1.
fn azimuthFraction(ggx: AnisotropicGgx, wo: vec3f) -> f32 {
  let across = (wo * ggx.frame).xy;
  let shares = across * across / max(dot(across, across), TINY);
  let alpha = sqrt(dot(shares, ggx.alphas.xy * ggx.alphas.xy));
  return saturate(shares.x * (ggx.alphas.x + ggx.alphas.y) / (alpha + ggx.alphas.y));
}

// Returns the pdf of `sampleAnisotropicNormal` divided by dot(wo, halfVector).
fn anisotropicNormalPdf(ggx: AnisotropicGgx, wo: vec3f, halfVector: vec3f) -> f32 {
  let slopes = (halfVector * ggx.frame) / ggx.alphas;
  let width = dot(slopes, slopes);
  let view = wo * ggx.frame;
  return 2.0 / max(PI * ggx.alphas.x * ggx.alphas.y * width * width * (view.z + length(view * ggx.alphas)), 1e-12);
}

// Returns G2 / G1(wo).
fn anisotropicShadowing(ggx: AnisotropicGgx, wo: vec3f, wi: vec3f) -> f32 {
  let view = wo * ggx.frame;
  let light = wi * ggx.frame;
  let root = length(view * ggx.alphas);
  return light.z * (view.z + root) / max(light.z * root + view.z * length(light * ggx.alphas), TINY);
}

fn sampleAnisotropicNormal(ggx: AnisotropicGgx, wo: vec3f, random: vec2f) -> vec3f {
  let center = unit((wo * ggx.frame) * ggx.alphas);
  return unit(ggx.frame * ((center + sampleUniformCone(vec3f(0, 0, 1), 1.0 + center.z, random)) * ggx.alphas));
}
