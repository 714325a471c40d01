// The network was trained on exposed light up to the largest half float.
const MAX_NETWORK_LIGHT = 65504.0;
// It would spread a halo around a lamp that is much brighter than this, after exposure.
const MAX_NETWORK_EMISSION = 0.5;

// Returns the part of a pixel's colour that the network gets. The rest is added to its result. `pixel.w` is the luminance
// of the emission and the sky in that colour, and `unit` is the light that the exposure turns into 1.
fn networkPart(pixel: vec4f, unit: f32) -> vec3f {
  let excess = max(pixel.w - MAX_NETWORK_EMISSION * unit, 0.0);
  let share = select(1.0, saturate(1.0 - excess / dot(pixel.rgb, LUMINANCE)), excess > 0.0);
  return clamp(share * pixel.rgb, vec3f(0), vec3f(MAX_NETWORK_LIGHT * unit));
}
