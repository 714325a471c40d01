// The reflectance of a thin film, by the method of Belcour and Barla (2017) that KHR_materials_iridescence prescribes.

// Returns the linear RGB of the fringes between two waves whose paths differ by `nanometres`. The four Gaussians are their
// fit to the colour-matching functions, after a Fourier transform.
fn fringes(nanometres: f32) -> vec3f {
  let phase = 2.0 * PI * nanometres;
  // WGSL bounds the error of `cos` only from -π to π.
  let cosines = -cos(PI * (2.0 * fract(nanometres * vec4f(1.681e-3, 1.7953e-3, 2.2084e-3, 2.2399e-3)) - 1.0));
  let waves = vec4f(0.84659, 1.00022, 1.00112, 0.15387) * cosines * exp(-min(phase * phase * vec4f(4.3278e-9, 9.3046e-9, 6.6121e-9, 4.5282e-9), vec4f(80)));
  return (waves.xyz + vec3f(waves.w, 0, 0)) * mat3x3f(3.24045, -1.53714, -0.49853, -0.96927, 1.87601, 0.04156, 0.05564, -0.20403, 1.05723);
}

// Returns the reflectance, at this cosine, of a film over a base whose reflectance at normal incidence is `f0`.
fn thinFilmReflectance(f0: vec3f, cosine: f32, ior: f32, thickness: f32) -> vec3f {
  let inside = refractedCosine(cosine, ior);
  if (inside == 0.0) { return vec3f(1); }
  let top = mix(f0FromIor(ior), 1.0, schlickWeight(cosine));
  let root = sqrt(min(f0, vec3f(0.9999)));
  let baseIor = (1.0 + root) / (1.0 - root);
  let contrast = (baseIor - ior) / (baseIor + ior);
  let bottom = mix(contrast * contrast, vec3f(1), schlickWeight(inside));
  let roundTrip = min(top * bottom, vec3f(0.9999));
  // A reflection off a denser medium turns the wave over.
  let amplitude = sqrt(roundTrip) * select(vec3f(-1), vec3f(1), (baseIor < vec3f(ior)) == vec3<bool>(ior > 1.0));
  let returned = (1.0 - top) * (1.0 - top) * bottom / (1.0 - roundTrip);
  let difference = 2.0 * ior * thickness * inside;
  return saturate(top + returned + 2.0 * (returned + top - 1.0) * amplitude * (fringes(difference) + amplitude * fringes(2.0 * difference)));
}
