// The integrators that look no further than the first surface.

fn traceSample(eye: EyeRay) {
#if ${cost}
  let before = counts[COUNTER_STEPS] + counts[COUNTER_TESTS];
#endif
  let seen = sight(eye.origin, eye.direction, FAR);
  firstMiss(vec3f(1));
  if (seen.found) {
    let finish = finishAt(seen, eye.direction, film.eyeWidth + film.spread * seen.distance, SLOT_NORMAL + 1u);
    firstHit(seen, finish, vec3f(0));
#if ${ao}
    let point = seen.surface.point;
    let facing = select(1.0, -1.0, dot(point.normal, eye.direction) > 0.0);
    let away = onSide(cosineSample(facing * finish.normal, samplePair(DIMENSION_SCATTER)), facing * point.normal);
    addCount(COUNTER_SHADOW, 1u);
    sample.color = vec3f(f32(!blocked(spawnOrigin(point, away), away, film.aoDistance)));
    sample.albedo = vec3f(1);
#elif ${normals}
    sample.color = 0.5 + 0.5 * finish.normal;
#else
    sample.color = vec3f(seen.distance);
#endif
  }
#if ${cost}
  sample.color = heatColor(counts[COUNTER_STEPS] + counts[COUNTER_TESTS] - before);
#endif
}
