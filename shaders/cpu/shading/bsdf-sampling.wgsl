// Evaluates and samples a `Bsdf`. The direction `wi` points away from the surface, towards the light.

struct BsdfEval {
  // The BSDF times |cos θ| of `wi`.
  value: vec3f,
  // The solid-angle pdf of `sampleBsdf` choosing `wi`.
  pdf: f32,
}

struct BsdfSample {
  direction: vec3f,
  // The BSDF times the cosine, divided by the pdf. It is zero if there is no sample, which ends the path.
  weight: vec3f,
  // The solid-angle pdf, or 0 for a smooth lobe.
  pdf: f32,
}

// Returns the colour that the glass lobe reflects. It transmits what the strongest channel leaves.
// Phong's glass has no Fresnel term, so it reflects only by total internal reflection.
fn glassReflectance(bsdf: Bsdf, cosine: f32) -> vec3f {
  if (!HAS_GLASS) { return vec3f(0); }
  if (HAS_PHONG && (bsdf.flags & MATERIAL_FLAG_PHONG) != 0u) { return vec3f(f32(refractedCosine(cosine, bsdf.eta) == 0.0)); }
  let plain = fresnelDielectric(cosine, bsdf.eta);
  if (!isTinted(bsdf) || plain == 1.0) { return vec3f(plain); }
  let f0 = f0FromIor(bsdf.eta);
  return mix(bsdf.glassFresnel[0], bsdf.glassFresnel[1], max(plain - f0, 0.0) / (1.0 - f0));
}

// Whether light from `wi` is reflected rather than transmitted. An opaque surface leaves that to its shading normals. The
// integrator then decides whether a ray can pass below the geometric surface, as terminator.wgsl explains.
fn isReflection(bsdf: Bsdf, wi: vec3f) -> bool { return !HAS_GLASS || bsdf.glass == 0.0 || dot(wi, bsdf.geometricNormal) > 0.0; }

fn isThinWall(bsdf: Bsdf) -> bool { return (bsdf.flags & MATERIAL_FLAG_THIN) != 0u; }

// Returns the factor by which refraction divides radiance: light that enters a denser medium fills a narrower cone.
fn etaScaleOf(bsdf: Bsdf) -> f32 { return select(bsdf.eta * bsdf.eta, 1.0, isThinWall(bsdf)); }

// Whether the glass lobe transmits light without bending it, as a window pane does.
fn isClearThinGlass(bsdf: Bsdf) -> bool { return HAS_THIN_GLASS && (bsdf.flags & MATERIAL_FLAG_THIN_GLASS) != 0u && bsdf.alpha == 0.0; }

// Returns the fraction of the light that goes straight through the surface towards `wo`.
fn straightTransmittance(bsdf: Bsdf) -> vec3f {
  return bsdf.tint * (f32(isClearThinGlass(bsdf)) * bsdf.glass * (1.0 - largest(glassReflectance(bsdf, cosineOf(bsdf.wo, bsdf.normal)))));
}

fn coatReflectance(cosine: f32) -> f32 { return mix(COAT_F0, 1.0, schlickWeight(cosine)); }

// Sums the diffuse and rough lobes. Smooth lobes are delta distributions, and add nothing for a given direction.
fn evaluateBsdf(bsdf: Bsdf, wi: vec3f) -> BsdfEval {
  let cosine = dot(wi, bsdf.normal);
  let isAbove = isReflection(bsdf, wi);
  // `sum` holds the value in rgb and the pdf in w. It starts with the diffuse lobe.
  var sum = vec4f(bsdf.diffuse, bsdf.lobePmf.x) * select(0.0, max(cosine, 0.0) / PI, isAbove);

  if ((HAS_SHEEN || HAS_ANISOTROPY) && isAbove && cosine > 0.0) {
    let halfVector = unit(bsdf.wo + wi);
    if (HAS_SHEEN) { sum += vec4f(bsdf.sheen.rgb * sheenReflection(cosineOf(bsdf.wo, bsdf.normal), cosine, dot(halfVector, bsdf.normal), bsdf.sheen.w), 0); }
    if (isAnisotropic(bsdf)) {
      let color = mix(bsdf.f0, bsdf.f90, schlickWeight(dot(bsdf.wo, halfVector))) * anisotropicShadowing(bsdf.anisotropic, bsdf.wo, wi);
      sum += 0.25 * anisotropicNormalPdf(bsdf.anisotropic, bsdf.wo, halfVector) * vec4f(color, bsdf.lobePmf.y);
    }
  }

  // Add the glass lobe and the opaque lobe, which share their microfacets unless it is anisotropic. A thin wall transmits
  // the mirror image of its reflection.
  if (HAS_ROUGHNESS && bsdf.alpha > 0.0 && isAbove == (cosine > 0.0)) {
    let isRefracted = HAS_GLASS & !isAbove & !isThinWall(bsdf);
    let halfway = bsdf.wo + select(select(reflect(wi, bsdf.normal), bsdf.eta * wi, isRefracted), wi, isAbove);
    let halfVector = unit(select(halfway, -halfway, dot(halfway, bsdf.normal) < 0.0));
    let woDotH = max(dot(bsdf.wo, halfVector), 0.0);
    let cosineO = cosineOf(bsdf.wo, bsdf.normal);
    let jacobian = select(0.25, woDotH * bsdf.eta * bsdf.eta * max(-dot(wi, halfVector), 0.0) / max(dot(halfway, halfway), 1e-12), isRefracted);
    let reflected = glassReflectance(bsdf, woDotH);
    let reflectance = largest(reflected);
    let lobes = select(
      (1.0 - reflectance) * vec4f(bsdf.tint * bsdf.glass / etaScaleOf(bsdf), bsdf.lobePmf.z),
      f32(!isAnisotropic(bsdf)) * vec4f(mix(bsdf.f0, bsdf.f90, schlickWeight(woDotH)), bsdf.lobePmf.y) + vec4f(bsdf.glass * reflected, bsdf.lobePmf.z * reflectance),
      isAbove);
    sum += jacobian * visibleNormalPdf(bsdf.normal, halfVector, cosineO, bsdf.alpha) * vec4f(lobes.rgb * smithShadowing(cosineO, abs(cosine), bsdf.alpha), lobes.w);
  }

  // Add the coat.
  let coatCosine = dot(wi, bsdf.coatNormal);
  if (HAS_COAT && bsdf.coatAlpha > 0.0 && isAbove && coatCosine > 0.0) {
    let halfVector = unit(bsdf.wo + wi);
    let cosineO = cosineOf(bsdf.wo, bsdf.coatNormal);
    let value = bsdf.coat * coatReflectance(dot(bsdf.wo, halfVector)) * smithShadowing(cosineO, coatCosine, bsdf.coatAlpha);
    sum += 0.25 * visibleNormalPdf(bsdf.coatNormal, halfVector, cosineO, bsdf.coatAlpha) * vec4f(vec3f(value), bsdf.lobePmf.w);
  }
  return BsdfEval(sum.rgb, sum.w);
}

// `random` chooses the direction. The first number of `lobeRandom` chooses the lobe, and the second whether glass
// reflects or transmits.
fn sampleBsdf(bsdf: Bsdf, random: vec2f, lobeRandom: vec2f) -> BsdfSample {
  let lobePmf = bsdf.lobePmf;
  let isPastLobe = vec3<bool>(HAS_MICROFACETS) & (vec3f(lobeRandom.x) >= lobePmf.x + vec3f(0, lobePmf.y, lobePmf.y + lobePmf.z));
  let isCoat = HAS_COAT & isPastLobe.z;
  let pmf = select(select(lobePmf.x, lobePmf.y, isPastLobe.x), select(lobePmf.z, lobePmf.w, isPastLobe.z), isPastLobe.y);
  let normal = select(bsdf.normal, bsdf.coatNormal, isCoat);
  let alpha = select(bsdf.alpha, bsdf.coatAlpha, isCoat);
  var direction = sampleCosineHemisphere(normal, random);
  var facing = 1.0;
  if (!(pmf > 0.0)) { return BsdfSample(); }

  if (isAnisotropic(bsdf) && isPastLobe.x && !isPastLobe.y) {
    direction = reflect(-bsdf.wo, sampleAnisotropicNormal(bsdf.anisotropic, bsdf.wo, random));
  } else if (HAS_MICROFACETS && isPastLobe.x) {
    var halfVector = normal;
    if (HAS_ROUGHNESS && alpha > 0.0) { halfVector = sampleVisibleNormal(normal, bsdf.wo, alpha, random); }
    let cosine = cosineOf(bsdf.wo, halfVector);
    direction = reflect(-bsdf.wo, halfVector);
    var color = select(mix(bsdf.f0, bsdf.f90, schlickWeight(cosine)), vec3f(select(bsdf.glass, bsdf.coat * coatReflectance(cosine), isCoat)), isPastLobe.y);
    let isGlass = HAS_GLASS && isPastLobe.y && !isCoat;
    let reflected = glassReflectance(bsdf, cosine);
    if (isGlass && lobeRandom.y >= largest(reflected)) {
      direction = select(refractDirection(-bsdf.wo, halfVector, bsdf.eta), reflect(direction, normal), isThinWall(bsdf));
      color *= bsdf.tint / etaScaleOf(bsdf);
      facing = -1.0;
    } else if (isGlass && isTinted(bsdf)) {
      color *= reflected / max(largest(reflected), TINY);
    }
    if (alpha == 0.0) { return BsdfSample(reflectIntoHemisphere(direction, facing * bsdf.geometricNormal), color / pmf, 0.0); }
  }
  // Any other direction is weighted by the value and the pdf of all the lobes that are not smooth.
  direction = unit(direction);
  let bsdfEval = evaluateBsdf(bsdf, direction);
  let isValid = (facing * dot(direction, normal) > 0.0) & (isReflection(bsdf, direction) == (facing > 0.0)) & (bsdfEval.pdf > 1e-20);
  return BsdfSample(direction, select(vec3f(0), bsdfEval.value / max(bsdfEval.pdf, 1e-20), isValid), bsdfEval.pdf);
}
