// A pixel's sums over its samples. FILM_PIXEL in src/film/pass.ts describes the layout, including each w.
struct FilmPixel {
  color: vec4f,
#if ${aovs}
  albedo: vec4f,
  normal: vec4f,
  direct: vec4f,
  guideAlbedo: vec4f,
  guideNormal: vec4f,
#endif
}
