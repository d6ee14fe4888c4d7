// How likely each size of the field makes a frame's two spectra. A lane is a size.
import { add, FLOAT, LANES, mul, mulAdd, splat, sub, VECTOR } from "../simd";
import { FieldFrame, FieldSettings, FieldTrace, frameAt, rowBytes } from "./field-records";

const MAX_SUB_BANDS = 16;
/** For each heard sub-band of a trace, in every lane: half turns a nanotesla, its power, and the floor of a null. */
const SUB_BAND_BYTES = 3 * VECTOR;
const HEARD_BYTES = MAX_SUB_BANDS * SUB_BAND_BYTES;
const HEARD = memory.data(2 * HEARD_BYTES, VECTOR);
const SHARES = memory.data(HEARD_BYTES, VECTOR);
/** For each trace, what is left once a pattern is divided out: the pattern's sum, the roughness, and the slope. */
const REMAINDER_BYTES = 3 * VECTOR;
const REMAINDERS = memory.data(2 * REMAINDER_BYTES, VECTOR);
/** The least-error polynomial for cos(pi t) in t^2, within half a turn. Then a least share, which keeps a sum above 0. */
const COSINE = memory.data<f32>([0.9999933, -4.933938, 4.041284, -1.222127, 1e-6]);

/** Fills each frame's row of `likelihoods`, and enters the roughness of its worse channel at the likeliest size. */
export function weighFields(
  count: i32,
  settings: FieldSettings,
  frames: usize,
  traces: usize,
  turns: usize,
  powers: usize,
  noises: usize,
  likelihoods: usize,
): void {
  const sizesBytes = (2 * i32(settings.maxReach) + 8) * FLOAT;
  const bySize = heap.alloc(2 * sizesBytes);
  let row = likelihoods;
  for (let at = 0; at < count; at++) {
    const frame = frameAt(frames, at);
    const f1 = changetype<FieldTrace>(traces + 2 * at * offsetof<FieldTrace>());
    const f2 = changetype<FieldTrace>(traces + (2 * at + 1) * offsetof<FieldTrace>());
    const reach = i32(frame.reach);
    v128.store(row + rowBytes(frame) - VECTOR, splat(0));
    if (frame.spacingNanotesla > 0) {
      const first = 2 * at * i32(settings.subBands) * FLOAT;
      const second = first + i32(settings.subBands) * FLOAT;
      gatherHeard(f1, turns + first, powers + first, noises + first, settings.nullDepth, HEARD);
      gatherHeard(f2, turns + second, powers + second, noises + second, settings.nullDepth, HEARD + HEARD_BYTES);
      const least = max(abs(frame.modelNanotesla) - frame.reach * settings.cellNanotesla, 0);
      const span = abs(frame.modelNanotesla) + frame.reach * settings.cellNanotesla - least;
      const points = i32(span / frame.spacingNanotesla + 0.5) + 1;
      weighSizes(frame, f1, f2, least, points, settings.freedoms, bySize, bySize + sizesBytes);
      const best = leastOf(bySize, points);
      frame.roughness = load<f32>(best + sizesBytes);
      misfitsToLikelihoods(bySize, points, load<f32>(best), settings);
      for (let j = -reach; j <= reach; j++) {
        const size = abs(frame.modelNanotesla + f32(j) * settings.cellNanotesla);
        const point = min(i32((size - least) / frame.spacingNanotesla + 0.5), points - 1);
        store<f32>(row + (j + reach) * FLOAT, load<f32>(bySize + point * FLOAT));
      }
    } else {
      for (let cell = 0; cell <= 2 * reach; cell++) store<f32>(row + cell * FLOAT, 1);
    }
    row += rowBytes(frame);
  }
  heap.free(bySize);
}

/** Powers count in the echo's mean, which keeps their products within f32. */
function gatherHeard(trace: FieldTrace, turns: usize, powers: usize, noises: usize, nullDepth: f32, to: usize): void {
  for (let k = i32(trace.heardFrom), at = to; k < i32(trace.heardTo); k++, at += SUB_BAND_BYTES) {
    v128.store(at, splat(2 * load<f32>(turns + k * FLOAT)));
    v128.store(at, splat(load<f32>(powers + k * FLOAT) * trace.perEcho + 1e-12), VECTOR);
    v128.store(at, splat(load<f32>(noises + k * FLOAT) * trace.perEcho + nullDepth), 2 * VECTOR);
  }
}

/**
 * Each size's misfit: of either trace's roughness, and of the colour. That is the chi-square of the bands' ratio and
 * slopes against the likeliest absorption, which can only favour higher frequencies.
 */
function weighSizes(
  frame: FieldFrame,
  f1: FieldTrace,
  f2: FieldTrace,
  least: f32,
  points: i32,
  freedoms: f32,
  misfits: usize,
  roughnesses: usize,
): void {
  const other = REMAINDERS + REMAINDER_BYTES;
  for (let point = 0; point < points; point += 4) {
    const nanotesla = mulAdd(splat(least), add(splat(f32(point)), LANES), splat(frame.spacingNanotesla));
    divideOutPattern(f1, HEARD, nanotesla, REMAINDERS);
    divideOutPattern(f2, HEARD + HEARD_BYTES, nanotesla, other);
    const logRatio = logarithm(f32x4.div(v128.load(REMAINDERS), v128.load(other)));
    const ratio = mulAdd(splat(frame.ratioOffset), logRatio, splat(frame.ratioPerLog));
    const slope1 = v128.load(REMAINDERS, 2 * VECTOR);
    const slope2 = v128.load(other, 2 * VECTOR);
    const bySlopes = mulAdd(mul(slope1, splat(f1.slopePerDb)), slope2, splat(f2.slopePerDb));
    const absorbed = f32x4.pmax(mulAdd(bySlopes, ratio, splat(frame.ratioPerDb)), splat(0));
    const colour = sub(mulAdd(mulAdd(mul(ratio, ratio), slope1, slope1), slope2, slope2), mul(absorbed, absorbed));
    const one = splat(1);
    const rough = mul(add(one, v128.load(REMAINDERS, VECTOR)), add(one, v128.load(other, VECTOR)));
    v128.store(misfits + point * FLOAT, mul(rough, mulAdd(one, colour, splat(1 / freedoms))));
    v128.store(roughnesses + point * FLOAT, f32x4.pmax(v128.load(REMAINDERS, VECTOR), v128.load(other, VECTOR)));
  }
}

/**
 * The roughness is the variance of the changes from one sub-band to the next. Neither the ground's brightness, nor a
 * band's gain, nor absorption's slope makes a spectrum rough.
 */
function divideOutPattern(trace: FieldTrace, heard: usize, nanotesla: v128, remainder: usize): void {
  const count = trace.heardTo - trace.heardFrom;
  const bytes = i32(count) * SUB_BAND_BYTES;
  const c0 = v128.load32_splat(COSINE);
  const c1 = v128.load32_splat(COSINE, FLOAT);
  const c2 = v128.load32_splat(COSINE, 2 * FLOAT);
  const c3 = v128.load32_splat(COSINE, 3 * FLOAT);
  let total = v128.load32_splat(COSINE, 4 * FLOAT);
  for (let at = 0; at < bytes; at += SUB_BAND_BYTES) {
    const halfTurns = mul(nanotesla, v128.load(heard + at));
    const t = sub(halfTurns, f32x4.nearest(halfTurns));
    const tt = mul(t, t);
    const cos = mulAdd(c0, tt, mulAdd(c1, tt, mulAdd(c2, tt, c3)));
    v128.store(SHARES + at, mul(cos, cos));
    total = add(total, mul(cos, cos));
  }
  let sum = splat(0);
  let squares = sum;
  if (trace.roughnessPerSquare > 0) {
    const scale = f32x4.div(splat(count), total);
    let before = mulAdd(v128.load(heard, 2 * VECTOR), scale, v128.load(SHARES));
    for (let at = SUB_BAND_BYTES; at < bytes; at += SUB_BAND_BYTES) {
      const expected = mulAdd(v128.load(heard + at, 2 * VECTOR), scale, v128.load(SHARES + at));
      const here = mul(v128.load(heard + at, VECTOR), before);
      const last = mul(v128.load(heard + at - 2 * VECTOR), expected);
      // Half the change of the logarithm of power over expected, but bounded, so that one burst cannot decide.
      const change = f32x4.div(sub(here, last), add(here, last));
      sum = add(sum, change);
      squares = mulAdd(squares, change, change);
      before = expected;
    }
    squares = sub(squares, mul(mul(sum, sum), splat(1 / (count - 1))));
  }
  v128.store(remainder, total);
  v128.store(remainder, mul(squares, splat(4 * trace.roughnessPerSquare)), VECTOR);
  v128.store(remainder, mulAdd(splat(trace.slopeOffset), sum, splat(2 * trace.slopePerChange)), 2 * VECTOR);
}

/** Good to 1e-5: the exponent, and 2 atanh((m - 1) / (m + 1)) of a mantissa within a factor sqrt(2) of 1. */
function logarithm(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, splat(Mathf.SQRT1_2)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const z = f32x4.div(sub(mantissa, splat(1)), add(mantissa, splat(1)));
  const series = mul(z, mulAdd(splat(2), mul(z, z), mulAdd(splat(2.0 / 3), mul(z, z), splat(0.4))));
  return mulAdd(series, f32x4.convert_i32x4_s(exponent), splat(Mathf.LN2));
}

function leastOf(values: usize, count: i32): usize {
  let least = values;
  let value = load<f32>(values);
  for (let at = values + FLOAT; at < values + count * FLOAT; at += FLOAT) {
    if (load<f32>(at) >= value) continue;
    least = at;
    value = load<f32>(at);
  }
  return least;
}

/** Student's likelihood, as each echo's own speckle is unknown. */
function misfitsToLikelihoods(bySize: usize, points: i32, best: f32, settings: FieldSettings): void {
  const pairs = i32(settings.freedoms) / 2;
  for (let at = bySize; at < bySize + points * FLOAT; at += VECTOR) {
    const share = f32x4.div(splat(best), v128.load(at));
    let likelihood = splat(settings.indifference);
    for (let pair = 0; pair < pairs; pair++) likelihood = mul(likelihood, share);
    // In this order, a spectrum that is no number favours no size.
    v128.store(at, add(f32x4.pmin(splat(1), likelihood), splat(settings.outlierChance)));
  }
}
