// The sheen of KHR_materials_sheen: the "Charlie" distribution of Estevez and Kulla (2017), with Ashikhmin's visibility.

// Returns the BRDF of white sheen times `cosineI`. The cosines are those of wo, wi and their half vector with the normal.
fn sheenReflection(cosineO: f32, cosineI: f32, cosineH: f32, roughness: f32) -> f32 {
  let width = max(roughness, MIN_SHEEN_ROUGHNESS);
  let exponent = 1.0 / (width * width);
  let distribution = (2.0 + exponent) * pow(max(1.0 - cosineH * cosineH, TINY), 0.5 * exponent) / (2.0 * PI);
  return distribution * cosineI / (4.0 * (cosineI + cosineO - cosineI * cosineO));
}
