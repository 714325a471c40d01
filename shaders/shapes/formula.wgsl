// The operations that formulas are generated from, each in three forms: on a value; on a span, which holds the
// least and greatest value along a stretch of a ray and then the least and greatest rate; and on a jet.

fn capValue(a: f32) -> f32 { return clamp(a, -FORMULA_CEILING, FORMULA_CEILING); }
fn capSpan(a: vec4f) -> vec4f { return clamp(a, vec4f(-FORMULA_CEILING), vec4f(FORMULA_CEILING)); }

// WGSL's own sine may be off by 2^-11. This is the Taylor series, after folding into a quarter turn.
fn sineOfTurns(turns: vec4f) -> vec4f {
  let within = turns - round(turns);
  let x = 2.0 * PI * select(within, 0.5 * sign(within) - within, abs(within) > vec4f(0.25));
  let s = x * x;
  return x * (1.0 + s * (-1.0 / 6.0 + s * (1.0 / 120.0 + s * (-1.0 / 5040.0 + s * (1.0 / 362880.0 - s * (1.0 / 39916800.0))))));
}

fn constantValue(c: f32) -> f32 { return c; }
fn shiftValue(a: f32, c: f32) -> f32 { return a + c; }
fn scaleValue(a: f32, c: f32) -> f32 { return capValue(a * c); }
fn squareValue(a: f32) -> f32 { return min(a * a, FORMULA_CEILING); }
fn reciprocalValue(a: f32) -> f32 { return select(1.0, -1.0, a < 0.0) / max(abs(a), FORMULA_FLOOR); }
fn absValue(a: f32) -> f32 { return abs(a); }
fn sqrtValue(a: f32) -> f32 { return select(0.0, sqrt(max(a, TINY)), a > 0.0); }
fn sinValue(a: f32) -> f32 { return sineOfTurns(vec4f(a * (0.5 / PI))).x; }
fn expValue(a: f32) -> f32 { return exp(clamp(a, -80.0, log(FORMULA_CEILING))); }
fn logValue(a: f32) -> f32 { return log(max(a, FORMULA_FLOOR)); }
fn addValue(a: f32, b: f32) -> f32 { return a + b; }
fn subtractValue(a: f32, b: f32) -> f32 { return a - b; }
fn multiplyValue(a: f32, b: f32) -> f32 { return capValue(a * b); }
fn minValue(a: f32, b: f32) -> f32 { return min(a, b); }
fn maxValue(a: f32, b: f32) -> f32 { return max(a, b); }

fn intervalProduct(a: vec2f, b: vec2f) -> vec2f {
  let all = a.xxyy * b.xyxy;
  return vec2f(min(min(all.x, all.y), min(all.z, all.w)), max(max(all.x, all.y), max(all.z, all.w)));
}

fn intervalSize(a: vec2f) -> vec2f { return vec2f(max(max(a.x, -a.y), 0.0), max(-a.x, a.y)); }

// The chain rule, for a function of `a` whose derivative lies within `slopes`.
fn chainSpan(a: vec4f, values: vec2f, slopes: vec2f) -> vec4f {
  return capSpan(vec4f(values, intervalProduct(slopes, a.zw)));
}

fn constantSpan(c: f32) -> vec4f { return vec4f(c, c, 0, 0); }
fn shiftSpan(a: vec4f, c: f32) -> vec4f { return vec4f(a.xy + c, a.zw); }
fn scaleSpan(a: vec4f, c: f32) -> vec4f { return capSpan(c * select(a, a.yxwz, c < 0.0)); }
fn squareSpan(a: vec4f) -> vec4f { return chainSpan(a, intervalSize(a.xy) * intervalSize(a.xy), 2.0 * a.xy); }
fn absSpan(a: vec4f) -> vec4f { return chainSpan(a, intervalSize(a.xy), select(vec2f(1), vec2f(-1), a.xy < vec2f(0))); }
fn addSpan(a: vec4f, b: vec4f) -> vec4f { return a + b; }
fn subtractSpan(a: vec4f, b: vec4f) -> vec4f { return a - b.yxwz; }
fn maxSpan(a: vec4f, b: vec4f) -> vec4f { return -minSpan(-a.yxwz, -b.yxwz).yxwz; }

fn multiplySpan(a: vec4f, b: vec4f) -> vec4f {
  return capSpan(vec4f(intervalProduct(a.xy, b.xy), intervalProduct(a.xy, b.zw) + intervalProduct(b.xy, a.zw)));
}

// Where the two overlap, the result may change at the rate of either.
fn minSpan(a: vec4f, b: vec4f) -> vec4f {
  return select(select(vec4f(min(a.xyz, b.xyz), max(a.w, b.w)), a, a.y < b.x), b, b.y < a.x);
}

fn reciprocalSpan(a: vec4f) -> vec4f {
  let values = vec2f(reciprocalValue(a.y), reciprocalValue(a.x));
  let sizes = intervalSize(values).yx;
  let smoothPart = chainSpan(a, values, -min(sizes * sizes, vec2f(FORMULA_CEILING)));
  return select(smoothPart, FORMULA_CEILING * vec4f(-1, 1, -1, 1), (a.x < 0.0) & (a.y >= 0.0));
}

fn sqrtSpan(a: vec4f) -> vec4f {
  let values = vec2f(sqrtValue(a.x), sqrtValue(a.y));
  return chainSpan(a, values, select(vec2f(0), 0.5 / max(values.yx, vec2f(FORMULA_FLOOR)), a.xy > vec2f(0)));
}

fn expSpan(a: vec4f) -> vec4f {
  let values = vec2f(expValue(a.x), expValue(a.y));
  return chainSpan(a, values, values);
}

fn logSpan(a: vec4f) -> vec4f {
  let slopes = select(vec2f(0), 1.0 / max(a.yx, vec2f(FORMULA_FLOOR)), a.xy > vec2f(FORMULA_FLOOR));
  return chainSpan(a, vec2f(logValue(a.x), logValue(a.y)), slopes);
}

fn sinSpan(a: vec4f) -> vec4f {
  let turns = a.xy * (0.5 / PI);
  let ends = sineOfTurns(vec4f(turns, turns + 0.25));
  // Where the sine is least and greatest, and then the cosine.
  let peaks = vec4f(0.75, 0.25, 0.5, 0);
  let between = vec4f(min(ends.x, ends.y), max(ends.x, ends.y), min(ends.z, ends.w), max(ends.z, ends.w));
  let both = select(between, vec4f(-1, 1, -1, 1), ceil(turns.x - peaks) <= turns.y - peaks);
  return chainSpan(a, both.xy, both.zw);
}

// A result, given its derivatives by its inputs and what it adds to their rounding beyond its own.
fn joinJets(a: Jet, b: Jet, value: f32, byA: f32, byB: f32, noise: f32) -> Jet {
  let rest = capSpan(vec4f(byA * a.gradient + byB * b.gradient, abs(byA) * a.noise + abs(byB) * b.noise + abs(value) + noise));
  return Jet(value, rest.xyz, rest.w);
}

fn chainJet(a: Jet, value: f32, slope: f32, noise: f32) -> Jet { return joinJets(a, Jet(), value, slope, 0.0, noise); }

fn constantJet(c: f32) -> Jet { return Jet(c, vec3f(0), 0.0); }
fn shiftJet(a: Jet, c: f32) -> Jet { return chainJet(a, a.value + c, 1.0, 0.0); }
fn scaleJet(a: Jet, c: f32) -> Jet { return chainJet(a, scaleValue(a.value, c), c, 0.0); }
fn squareJet(a: Jet) -> Jet { return chainJet(a, squareValue(a.value), 2.0 * a.value, 0.0); }
fn reciprocalJet(a: Jet) -> Jet { return chainJet(a, reciprocalValue(a.value), -squareValue(reciprocalValue(a.value)), 0.0); }
fn absJet(a: Jet) -> Jet { return chainJet(a, abs(a.value), select(1.0, -1.0, a.value < 0.0), 0.0); }
fn addJet(a: Jet, b: Jet) -> Jet { return joinJets(a, b, a.value + b.value, 1.0, 1.0, 0.0); }
fn subtractJet(a: Jet, b: Jet) -> Jet { return joinJets(a, b, a.value - b.value, 1.0, -1.0, 0.0); }
fn multiplyJet(a: Jet, b: Jet) -> Jet { return joinJets(a, b, multiplyValue(a.value, b.value), b.value, a.value, 0.0); }
fn minJet(a: Jet, b: Jet) -> Jet { return joinJets(a, b, min(a.value, b.value), f32(a.value < b.value), f32(a.value >= b.value), 0.0); }
fn maxJet(a: Jet, b: Jet) -> Jet { return joinJets(a, b, max(a.value, b.value), f32(a.value > b.value), f32(a.value <= b.value), 0.0); }

fn sqrtJet(a: Jet) -> Jet {
  let root = sqrtValue(a.value);
  return chainJet(a, root, select(0.0, 0.5 / max(root, FORMULA_FLOOR), a.value > 0.0), 0.0);
}

fn sinJet(a: Jet) -> Jet {
  let both = sineOfTurns(a.value * (0.5 / PI) + vec4f(0, 0.25, 0, 0));
  return chainJet(a, both.x, both.y, 4.0 + abs(a.value * both.y));
}

fn expJet(a: Jet) -> Jet {
  let value = expValue(a.value);
  return chainJet(a, value, value, value * (2.0 + 2.0 * abs(a.value)));
}

fn logJet(a: Jet) -> Jet {
  return chainJet(a, logValue(a.value), select(0.0, reciprocalValue(a.value), a.value > FORMULA_FLOOR), 5.0);
}
