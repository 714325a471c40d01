// A texel's coverage is the share of rays that it stops. The twin explains the rules.

const COVERAGE_OPAQUE = 0u;
const COVERAGE_BLEND = 256u;
const MIN_COVERAGE = 1e-8;

// Returns the coverage of a texel of a mip level. `rule` must not be COVERAGE_OPAQUE.
fn coverageOf(rule: u32, level: u32, alpha: f32) -> f32 {
  return select(step(f32(rule) - 0.5, 255.0 * alpha), alpha, (level > 0u) | (rule == COVERAGE_BLEND));
}
