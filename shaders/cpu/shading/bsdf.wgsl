// Builds the BSDF at a hit. One model serves every type of material. It has four lobes: a diffuse base, opaque GGX
// reflection, GGX glass and a clear coat. Sheen is sampled as a part of the diffuse lobe.

// A surface as seen from `wo`. The lobes' weights include the compensation for multiple scattering between microfacets.
struct Bsdf {
  // The unit vector towards the viewer.
  wo: vec3f,
  // The geometric normal and the two shading normals are all flipped to the side of `wo`.
  geometricNormal: vec3f,
  normal: vec3f,
  coatNormal: vec3f,
  // The albedo of the diffuse lobe.
  diffuse: vec3f,
  // The reflectance of the opaque lobe at normal incidence and at grazing incidence.
  f0: vec3f,
  f90: vec3f,
  // GGX's alpha for the opaque and glass lobes, or 0 for a smooth surface.
  alpha: f32,
  // The weight of the glass lobe.
  glass: f32,
  // The colour that multiplies transmitted light.
  tint: vec3f,
  // The index of refraction beyond the surface, divided by the index on the side of `wo`.
  eta: f32,
  // The weight of the coat lobe.
  coat: f32,
  coatAlpha: f32,
  // The bits of MATERIAL_FLAG.
  flags: u32,
  // The probabilities of sampling the diffuse, opaque, glass and coat lobes.
  lobePmf: vec4f,
  // With the flag ANISOTROPIC, the opaque lobe has these microfacets instead.
  anisotropic: AnisotropicGgx,
  // With the flag TINTED, these replace the glass lobe's reflectances at normal and at grazing incidence.
  glassFresnel: mat2x3f,
  // The weight of the sheen, and in w its roughness.
  sheen: vec4f,
}

fn isAnisotropic(bsdf: Bsdf) -> bool { return HAS_ANISOTROPY && (bsdf.flags & MATERIAL_FLAG_ANISOTROPIC) != 0u; }

fn isTinted(bsdf: Bsdf) -> bool { return HAS_SPECULAR_TINT && (bsdf.flags & MATERIAL_FLAG_TINTED) != 0u; }

const HAS_MICROFACETS = HAS_GLOSS || HAS_GLASS || HAS_COAT || HAS_SHEEN || HAS_SPECULAR_TINT;

fn alphaOf(roughness: f32) -> f32 {
  return select(roughness * roughness, 0.0, roughness * roughness < MIN_ALPHA);
}

fn cosineOf(wo: vec3f, normal: vec3f) -> f32 { return clamp(dot(wo, normal), 1e-6, 1.0); }

// Tilts a shading normal just enough that the mirror direction stays above the geometric surface.
fn clampShadingNormal(normal: vec3f, geometricNormal: vec3f, wo: vec3f) -> vec3f {
  let mirrored = reflect(-wo, normal);
  let shortfall = min(0.9 * dot(wo, geometricNormal), 0.01) - dot(mirrored, geometricNormal);
  if ((shortfall <= 0.0) & (dot(wo, normal) > 0.0)) { return normal; }
  return unitOr(wo + unit(mirrored + max(shortfall, 0.0) * geometricNormal), geometricNormal);
}

// Interpolates bilinearly in the albedo table at offset `at`.
fn albedoAt(at: u32, cosine: f32, roughness: f32) -> f32 {
  let texel = vec2f(sqrt(cosine), saturate(roughness)) * vec2f(vec2u(ALBEDO_COLUMNS, ALBEDO_ROWS) - 1u);
  let cell = min(vec2u(texel), vec2u(ALBEDO_COLUMNS, ALBEDO_ROWS) - 2u);
  let first = at + cell.y * ALBEDO_COLUMNS + cell.x;
  let rows = mix(vec2f(tableFloat(first), tableFloat(first + ALBEDO_COLUMNS)), vec2f(tableFloat(first + 1u), tableFloat(first + ALBEDO_COLUMNS + 1u)), texel.x - f32(cell.x));
  return mix(rows.x, rows.y, texel.y - f32(cell.y));
}

// Returns the single-scattering albedos of a white GGX mirror, and of one that reflects by Schlick's weight.
fn mirrorAlbedos(cosine: f32, roughness: f32) -> vec2f {
  if (alphaOf(roughness) == 0.0) { return vec2f(1, schlickWeight(cosine)); }
  return vec2f(albedoAt(settings.contents.mirrorAlbedosAt, cosine, roughness), albedoAt(settings.contents.mirrorAlbedosAt + ALBEDO_WORDS, cosine, roughness));
}

// Returns the energy compensation factor of a dielectric's reflection, and the albedo of that reflection.
fn dielectricLayer(reflectance: f32, albedos: vec2f) -> vec2f {
  return (1.0 + reflectance * (1.0 / albedos.x - 1.0)) * vec2f(1, mix(albedos.y, albedos.x, reflectance));
}

// Interpolates the two albedos in the anisotropic table at offset `at`. `point` runs from 0 to 1 on each of its axes.
fn anisotropicAlbedosAt(at: u32, point: vec4f) -> vec2f {
  let sizes = vec4u(ANISOTROPIC_ALBEDO_STEPS, ANISOTROPIC_ALBEDO_STEPS, ANISOTROPIC_ALBEDO_AZIMUTHS, ANISOTROPIC_ALBEDO_COLUMNS);
  let position = saturate(point) * vec4f(sizes - 1u);
  var sum = vec2f(0);
  for (var corner = 0u; corner < 16u; corner++) {
    let node = min(vec4u(position), sizes - 2u) + ((vec4u(corner) >> vec4u(0, 1, 2, 3)) & vec4u(1));
    let weights = 1.0 - abs(position - vec4f(node));
    let entry = at + 2u * (((node.x * sizes.y + node.y) * sizes.z + node.z) * sizes.w + node.w);
    sum += weights.x * weights.y * weights.z * weights.w * vec2f(tableFloat(entry), tableFloat(entry + 1u));
  }
  return sum;
}

// Returns the reflectances at normal and at grazing incidence, blended towards that of the material's thin film. The film
// is evaluated once, for the angle between `wo` and the normal, so that the lobe's albedo is still known.
fn coveredWithFilm(material: MaterialEval, cosine: f32, f0: vec3f, f90: f32) -> mat2x3f {
  let thickness = materialIridescenceThicknessMin(material.at) + material.iridescenceThickness;
  if (!HAS_IRIDESCENCE || material.iridescence <= 0.0 || thickness <= 0.0) { return mat2x3f(f0, vec3f(f90)); }
  let film = thinFilmReflectance(f0, cosine, materialIridescenceIor(material.at), thickness);
  return mat2x3f(mix(f0, film, material.iridescence), mix(vec3f(f90), film, material.iridescence));
}

// `wavelength` matters to dispersive glass. It is -1 for red, 0 for green and 1 for blue.
fn bsdfOf(material: MaterialEval, surface: Surface, wo: vec3f, wavelength: f32) -> Bsdf {
  let facing = select(1.0, -1.0, dot(surface.point.normal, wo) < 0.0);
  let geometricNormal = facing * surface.point.normal;
  let normal = clampShadingNormal(facing * material.normal, geometricNormal, wo);
  let ior = materialIor(material.at);
  // The spread is that of KHR_materials_dispersion. It is limited, so that no colour's index crosses 1.
  let dispersed = select(ior, max(ior + (ior - 1.0) * min(0.025 * materialDispersion(material.at), 0.6) * wavelength, 0.1), HAS_DISPERSION);
  let specular = material.specular;
  let isThin = (material.flags & MATERIAL_FLAG_THIN) != 0u;
  let color = min(material.color, vec3f(1));
  let base = color * materialDiffuse(material.at);
  var bsdf = Bsdf(
    wo, geometricNormal, normal, normal, base, vec3f(0), vec3f(0), alphaOf(material.roughness), 0.0, color,
    select(1.0 / dispersed, dispersed, (facing > 0.0) | isThin), 0.0, alphaOf(material.clearcoatRoughness), material.flags, vec4f(largest(base), 0, 0, 0),
    AnisotropicGgx(), mat2x3f(), vec4f(0));

  if (HAS_PHONG && (material.flags & MATERIAL_FLAG_PHONG) != 0u) {
    // Phong's weights may add up to more than 1, so they are scaled down to conserve energy.
    let normalization = 1.0 / max(largest(base) + specular + material.transmission, 1.0);
    bsdf.diffuse = base * normalization;
    bsdf.f0 = vec3f(specular * normalization);
    bsdf.f90 = bsdf.f0;
    bsdf.glass = material.transmission * normalization;
    bsdf.tint = vec3f(1);
    bsdf.lobePmf = vec4f(largest(bsdf.diffuse), specular * normalization, bsdf.glass, 0);
  } else if (HAS_MICROFACETS) {
    var coat = vec2f(0);
    if (HAS_COAT && material.clearcoat > 0.0) {
      bsdf.coatNormal = clampShadingNormal(facing * material.coatNormal, geometricNormal, wo);
      coat = material.clearcoat * dielectricLayer(COAT_F0, mirrorAlbedos(cosineOf(wo, bsdf.coatNormal), material.clearcoatRoughness));
    }
    let cosine = cosineOf(wo, normal);
    var sheenAlbedo = 0.0;
    if (HAS_SHEEN && (material.flags & MATERIAL_FLAG_SHEEN) != 0u) {
      let albedo = albedoAt(materialSheenAlbedosAt(material.at), cosine, material.sheenRoughness);
      // At grazing angles the model reflects more light than it receives, so it is scaled down there.
      bsdf.sheen = vec4f(material.sheenColor * (1.0 - coat.y) / max(albedo, 1.0), material.sheenRoughness);
      sheenAlbedo = largest(bsdf.sheen.rgb) * albedo;
    }
    // Split the light that passes the coat and the sheen among metal, opaque dielectric and transmissive dielectric.
    let fractions = max((1.0 - coat.y - sheenAlbedo) * vec3f(material.metallic, (1.0 - material.metallic) * vec2f(1.0 - material.transmission, material.transmission)), vec3f(0));
    let isotropicAlbedos = mirrorAlbedos(cosine, material.roughness);
    var albedos = isotropicAlbedos;
    if (isAnisotropic(bsdf)) {
      bsdf.anisotropic = anisotropicGgx(normal, material.anisotropy.xyz, material.roughness, material.anisotropy.w);
      albedos = anisotropicAlbedosAt(materialAnisotropicAlbedosAt(material.at), vec4f(material.roughness, material.anisotropy.w, azimuthFraction(bsdf.anisotropic, wo), sqrt(cosine)));
    }
    let reflectance = f0FromIor(ior);
    let layer = specular * dielectricLayer(reflectance, albedos);
    let metalGain = fractions.x * (1.0 + color * (1.0 / albedos.x - 1.0));
    bsdf.coat = coat.x;
    bsdf.diffuse = base * fractions.y * max(1.0 - layer.y, 0.0);
    bsdf.f0 = metalGain * color + fractions.y * layer.x * reflectance;
    bsdf.f90 = metalGain + fractions.y * layer.x;
    if (isTinted(bsdf)) {
      let f0 = min(reflectance * material.specularColor, vec3f(1));
      bsdf.glassFresnel = coveredWithFilm(material, cosine, specular * f0, specular);
      let gain = 1.0 + f0 * (1.0 / albedos.x - 1.0);
      // As in glTF, the base loses what the strongest channel reflects, so it does not take on the opposite colour.
      let albedo = largest(gain * (bsdf.glassFresnel * vec2f(albedos.x - albedos.y, albedos.y)));
      let metal = coveredWithFilm(material, cosine, color, 1.0);
      let metalWeight = fractions.x * (1.0 + metal[0] * (1.0 / albedos.x - 1.0));
      let opaqueWeight = fractions.y * gain / max(albedo, 1.0);
      bsdf.diffuse = base * fractions.y * max(1.0 - albedo, 0.0);
      bsdf.f0 = metalWeight * metal[0] + opaqueWeight * bsdf.glassFresnel[0];
      bsdf.f90 = metalWeight * metal[1] + opaqueWeight * bsdf.glassFresnel[1];
    }
    bsdf.glass = fractions.z;
    if (HAS_GLASS && fractions.z > 0.0 && bsdf.alpha > 0.0) {
      bsdf.glass /= select(albedoAt(materialGlassAlbedosAt(material.at) + select(0u, ALBEDO_WORDS, facing < 0.0), cosine, material.roughness), isotropicAlbedos.x, isThin);
    }
    bsdf.lobePmf = vec4f(largest(bsdf.diffuse) + sheenAlbedo, largest(bsdf.f0 * (albedos.x - albedos.y) + bsdf.f90 * albedos.y), fractions.z, coat.y);
  }
  // Each lobe is sampled in proportion to its albedo.
  bsdf.lobePmf /= max(dot(bsdf.lobePmf, vec4f(1)), TINY);
  return bsdf;
}
