// The sheen of KHR_materials_sheen: the "Charlie" distribution of Estevez and Kulla (2017), with Ashikhmin's visibility.

/** Smoother sheen is a line at the horizon that neither sampling nor the albedo table resolves. */
export const MIN_SHEEN_ROUGHNESS = 0.1;

/** Returns the BRDF of white sheen times `cosineI`. The cosines are those of wo, wi and their half vector with the normal. */
export function sheenReflection(
  cosineO: number,
  cosineI: number,
  cosineH: number,
  roughness: number,
): number {
  const exponent = 1 / Math.max(roughness, MIN_SHEEN_ROUGHNESS) ** 2;
  const distribution =
    ((2 + exponent) * Math.max(1 - cosineH * cosineH, 0) ** (exponent / 2)) / (2 * Math.PI);
  return (distribution * cosineI) / (4 * (cosineI + cosineO - cosineI * cosineO));
}
