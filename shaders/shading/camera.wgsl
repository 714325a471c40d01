struct EyeRay {
  origin: vec3f,
  direction: vec3f,
}

// `point` runs from -1 to 1 over the image, with y up.
fn rayThrough(point: vec2f) -> EyeRay {
  let offset = point.x * film.right + point.y * film.up;
  let isParallel = film.isParallel != 0u;
  var eye = EyeRay(film.origin + select(vec3f(0), offset, isParallel), film.forward + select(offset, vec3f(0), isParallel));
  if (film.aperture > 0.0) {
    let lens = samplePair(DIMENSION_LENS);
    let shift = around(film.forward, 0.0, film.aperture * sqrt(lens.x), lens.y);
    eye = EyeRay(eye.origin + shift, eye.direction * film.focus - shift);
  }
  return EyeRay(eye.origin, unit(eye.direction));
}
