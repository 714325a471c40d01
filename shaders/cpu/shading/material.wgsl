// Evaluates a material's textures at a hit.

// A hit, with everything that its material may need.
struct SurfaceInteraction {
  found: bool,
  surface: Surface,
  distance: f32,
  // The reference of the instance that was hit, or 0.
  instance: u32,
  // The reference of the primitive within its TLAS or BLAS.
  reference: u32,
  // For a triangle, the barycentric coordinates of the hit.
  barycentrics: vec3f,
  // What `opacityOf` returned for this hit.
  opacity: f32,
  attributes: SurfaceAttributes,
}

// A material at one point, with its textures applied.
struct MaterialEval {
  // The offset of the material's record.
  at: u32,
  flags: u32,
  color: vec3f,
  emission: vec3f,
  // The shading normal, on the outer side of the surface.
  normal: vec3f,
  // As in glTF, only the coat's own normal map affects this one.
  coatNormal: vec3f,
  // The factor on the dielectric's reflectance at normal incidence.
  specularColor: vec3f,
  sheenColor: vec3f,
  // The direction along which reflections are stretched, and in w the strength of the anisotropy.
  anisotropy: vec4f,
  // The scalar parameters that can have a texture, generated from material-parameters.ts. The others are loaded only
  // where they are needed, as in `materialIor(material.at)`.
  ${parameterFields}
}

const HAS_TEXTURES = HAS_IMAGES || HAS_PATTERNS;

// Masks of texture slots. A caller of `evaluateMaterial` names only those that it needs, to save texture lookups.
const ALL_SLOTS = 0xffffffffu;
const EMISSION_SLOTS = (1u << SLOT_TEXTURE) | (1u << SLOT_EMISSIVE_TEXTURE);
const VECTOR_SLOTS = EMISSION_SLOTS | (1u << SLOT_NORMAL_TEXTURE);
const WHITTED_SLOTS = VECTOR_SLOTS | (1u << SLOT_METALLIC_ROUGHNESS_TEXTURE) | (1u << SLOT_GLOSSINESS_TEXTURE) | (1u << SLOT_TRANSMISSION_TEXTURE) | (1u << SLOT_SPECULAR_TEXTURE) | (1u << SLOT_SPECULAR_COLOR_TEXTURE);

// Returns the direction whose coordinates along the tangent and the bitangent are `heading`, turned by `angle`. The
// tangent is that of a normal map: along the line of constant v, towards increasing u.
fn anisotropyDirection(normal: vec3f, gradients: mat2x3f, heading: vec2f, angle: f32) -> vec3f {
  let across = unitOr(cross(gradients[1], normal), sphericalDirection(normal, 0.0, 1.0, 0.0));
  let turned = mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle)) * heading;
  return unitOr(turned.x * select(across, -across, dot(across, gradients[0]) < 0.0) + turned.y * cross(normal, across), across);
}

// `width` is the width of the ray cone at the hit. Only the textures in the mask `slots` are applied.
fn evaluateMaterial(interaction: SurfaceInteraction, direction: vec3f, width: f32, slots: u32) -> MaterialEval {
  let at = interaction.surface.material * MATERIAL_WORDS;
  let normal = select(1.0, -1.0, dot(interaction.surface.shadingNormal, interaction.surface.point.normal) < 0.0) * interaction.surface.shadingNormal;
  var heading = vec2f(1, 0);
  var glossiness = 1.0;
  var material = MaterialEval(
    at, materialFlags(at), materialColor(at), materialEmission(at),
    normal, normal, materialSpecularColor(at), materialSheenColor(at), vec4f(0, 0, 0, materialAnisotropy(at)),
    ${parameterLoads});
  var tint = select(vec3f(materialDefaultGray(at)), interaction.attributes.color.rgb, HAS_COLORS && interaction.attributes.hasColor);

  if (HAS_TEXTURES) {
    let footprint = footprintOf(interaction.surface.point, interaction.attributes.uvGradients, direction, width);
    // A loop over the slots has one call of `textureAt`, so the compiler inlines that large function only once.
    var remaining = materialTextureMask(at) & slots;
    while (remaining != 0u) {
      let slot = firstTrailingBit(remaining);
      remaining &= remaining - 1u;
      let texture = materialTextureAt(at, slot);
      var own = footprint;
      // A normal map takes its frame from the mesh's tangents, or else from its own uvs.
      var frame = interaction.attributes.uvGradients;
      if (hasUvSet(interaction.attributes, textureUvSet(texture))) {
        let further = furtherUvSet(interaction.attributes, textureUvSet(texture), interaction.barycentrics);
        own = footprintOf(interaction.surface.point, further.gradients, direction, width);
        own.uv = further.uv;
        if (!interaction.attributes.hasTangents) { frame = further.gradients; }
      }
      let value = textureAt(texture, own);
      switch (slot) {
        case SLOT_TEXTURE: { tint *= value.rgb; }
        case SLOT_EMISSIVE_TEXTURE: { material.emission *= value.rgb; }
        case SLOT_GLOSSINESS_TEXTURE: { glossiness = value.a; }
        case SLOT_SPECULAR_COLOR_TEXTURE: { material.specularColor *= value.rgb; }
        case SLOT_SHEEN_COLOR_TEXTURE: { material.sheenColor = min(material.sheenColor * value.rgb, vec3f(1)); }
        case SLOT_ANISOTROPY_TEXTURE: {
          heading = 2.0 * value.rg - 1.0;
          material.anisotropy.w *= min(value.b, 1.0);
        }
        // One generated case per texture of scalar parameters multiplies each parameter by its channel of `value`.
        ${parameterCases}
        // Only the two normal maps are left.
        default: {
          if (HAS_NORMAL_MAPS) {
            let isCoat = slot == SLOT_CLEARCOAT_NORMAL_TEXTURE;
            let mapped = mappedNormal(texture, value.rgb, select(materialNormalScale(at), materialClearcoatNormalScale(at), isCoat), normal, frame);
            if (isCoat) { material.coatNormal = mapped; } else { material.normal = mapped; }
          }
        }
      }
    }
  }
  material.roughness = material.roughness * glossiness + (1.0 - glossiness);
  if (HAS_ANISOTROPY && material.anisotropy.w > 0.0) {
    material.anisotropy = vec4f(anisotropyDirection(normal, interaction.attributes.uvGradients, heading, materialAnisotropyRotation(at)), material.anisotropy.w);
  }
  material.color *= tint;
  if ((HAS_TEXTURES || HAS_COLORS) && (material.flags & MATERIAL_FLAG_EMITS_COLOR) != 0u) { material.emission *= tint; }
  return material;
}

// If a ray has hit a single-sided material from its unseen side, returns the `raySide` of the other side. Otherwise 0.
fn missedSideOf(surface: Surface, direction: vec3f) -> i32 {
  let flags = materialFlags(surface.material * MATERIAL_WORDS);
  if (dot(surface.point.normal, direction) > 0.0) { return i32((flags & MATERIAL_FLAG_FRONT_ONLY) != 0u); }
  return -i32((flags & MATERIAL_FLAG_BACK_ONLY) != 0u);
}

// Whether the material with this index stops every shadow ray.
fn isOpaque(material: u32) -> bool {
  return (materialFlags(material * MATERIAL_WORDS) & (MATERIAL_FLAG_MASK | MATERIAL_FLAG_BLEND | MATERIAL_FLAG_THIN_GLASS)) == 0u;
}

// Returns the fraction of the rays that meet the surface at a hit. The material's alpha lets the rest pass. It is not
// filtered over the ray cone, so a cut-out is equally wide for shadow rays and camera rays.
fn opacityOf(interaction: SurfaceInteraction) -> f32 {
  let at = interaction.surface.material * MATERIAL_WORDS;
  if (!HAS_CUTOUTS || (materialFlags(at) & (MATERIAL_FLAG_MASK | MATERIAL_FLAG_BLEND)) == 0u) { return 1.0; }
  var alpha = materialAlpha(at) * select(1.0, interaction.attributes.color.a, interaction.attributes.hasColor);
  let texture = materialTextureAt(at, SLOT_TEXTURE);
  if (HAS_IMAGES && texture != 0u && textureKind(texture) == TEXTURE_KIND_IMAGE) {
    var uv = interaction.surface.point.uv;
    if (hasUvSet(interaction.attributes, textureUvSet(texture))) { uv = furtherUvSet(interaction.attributes, textureUvSet(texture), interaction.barycentrics).uv; }
    alpha *= bilinearAt(texture, 0u, vec3f(uv, 1) * mat2x3f(textureRowU(texture), textureRowV(texture))).a;
  }
  return select(saturate(alpha), f32(alpha >= materialAlphaCutoff(at)), (materialFlags(at) & MATERIAL_FLAG_MASK) != 0u);
}

// Returns the colour for the albedo AOV, which guides the denoiser.
fn albedoOf(material: MaterialEval) -> vec3f {
  let specularAndTransmitted = select(0.0, materialSpecular(material.at) + material.transmission, (material.flags & MATERIAL_FLAG_PHONG) != 0u);
  return min(specularAndTransmitted + material.color * materialDiffuse(material.at), vec3f(1));
}

// Returns a dielectric's reflectance at normal incidence.
fn f0FromIor(ior: f32) -> f32 {
  let amplitude = (ior - 1.0) / (ior + 1.0);
  return amplitude * amplitude;
}
