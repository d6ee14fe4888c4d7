// Both bands see one ground, and absorption takes more from the lower. So the ratio of their levels, and the slope within
// each, measure it. One frame's speckle is worth 5 dB of absorption, so they are smoothed along the track.

import { clamp } from "../../core/numeric.js";
import type { BandGain } from "../../marsis/settings.js";
import type { FittedField } from "../fit/track.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import { type Colour, colourOf, type Reading, ratioOf } from "./colour.js";
import { expectedPattern, fadingDb } from "./fading.js";
import { fieldSigmaNanotesla } from "./field.js";
import { type AbsorptionModel, particleLaw } from "./model.js";
import { Smoother } from "./smoother.js";
import { SUB_BANDS, type SubBands } from "./sub-bands.js";

const TUNED = LOSS_TUNING.absorption;
const RATIO = 2;

/** For each trace of a stretch, two-way. */
export interface Losses {
  /** At the band's centre. */
  absorptionDb: Float64Array;
  fadingDb: Float64Array;
  /** Of their sum, and of the fading before any measurement of the absorption. */
  sigmaDb: Float64Array;
  fadingSigmaDb: Float64Array;
  /** The fading's change with one sigma more of the field. */
  perFieldSigmaDb: Float64Array;
  /** For each frame: whether its absorption is measured. */
  isMeasured: Uint8Array;
}

/** The model's absorption, and the fitted field's fading. */
export function modelLosses(subBands: SubBands, field: FittedField, model: AbsorptionModel): Losses {
  const { length } = subBands.traces;
  const losses = {
    absorptionDb: model.db.slice(),
    fadingDb: new Float64Array(length),
    sigmaDb: new Float64Array(length),
    fadingSigmaDb: new Float64Array(length),
    perFieldSigmaDb: new Float64Array(length),
    isMeasured: new Uint8Array(length / 2),
  };
  const { modelShare, particleDb } = TUNED.unmeasuredSigma;
  for (let trace = 0; trace < length; trace++) {
    enterFading(losses, subBands, trace, field, model);
    const unmeasuredDb2 =
      (modelShare * model.db[trace]) ** 2 + (particleDb * particleLaw(subBands.traces[trace].centreMhz)) ** 2;
    losses.sigmaDb[trace] = Math.sqrt(unmeasuredDb2 + losses.fadingSigmaDb[trace] ** 2);
  }
  return losses;
}

/** Where the bands' gains are known, the echoes correct both of the models' losses. */
export function estimateLosses(subBands: SubBands, field: FittedField, model: AbsorptionModel): Losses {
  const losses = modelLosses(subBands, field, model);
  if (!subBands.gains.some(Boolean)) return losses;
  const { smoother, heardShare, lostShare } = smoothColours(subBands, field, model);
  const frames = [...heardShare.keys()].filter((frame) => heardShare[frame] > 0 && !Number.isNaN(model.db[2 * frame]));
  const excesses = frames.map((frame): Excess => {
    const gradient = excessGradient(subBands, model, 2 * frame + subBands.lowerChannel(frame));
    return { gradient, db: smoother.value(frame, gradient), variance: smoother.variance(frame, gradient) };
  });
  // Dust and events outlast a pass, so where one frame is surely disturbed, a small excess elsewhere is likely real too.
  const { chance, chanceOfWorstFrame, chanceIfDisturbed } = TUNED.quiet;
  const allQuiet = excesses.reduce((least, excess) => Math.min(least, quietChance(excess, chanceOfWorstFrame)), 1);
  const prior = allQuiet * chance + (1 - allQuiet) * chanceIfDisturbed;
  frames.forEach((frame, at) => {
    enterMeasured(losses, { smoother, subBands, model, lostShare }, frame, excesses[at], prior);
  });
  return losses;
}

/** How a trace's absorption beyond the model's follows from the smoother's unknowns. */
function excessGradient({ traces }: SubBands, model: AbsorptionModel, trace: number): number[] {
  return [model.db[trace], particleLaw(traces[trace].centreMhz), 0, 0];
}

const pattern = new Float64Array(SUB_BANDS);

function enterFading(
  losses: Losses,
  subBands: SubBands,
  trace: number,
  field: FittedField,
  model: AbsorptionModel,
): void {
  const frame = trace >> 1;
  const { centreMhz, sense } = subBands.traces[trace];
  const slope = (sense * model.exponent[trace] * model.db[trace]) / centreMhz || 0;
  const sigma = fieldSigmaNanotesla(field, frame);
  expectedPattern(subBands, trace, field.nanotesla[frame], sigma, pattern);
  const db = fadingDb(pattern, slope);
  expectedPattern(subBands, trace, field.lowNanotesla[frame], 0, pattern);
  const lowDb = fadingDb(pattern, slope);
  expectedPattern(subBands, trace, field.highNanotesla[frame], 0, pattern);
  const highDb = fadingDb(pattern, slope);
  // Once the field's doubt spans a null, three fields are no sample of the loss.
  const doubt = Math.min(8 * sigma * subBands.turnsPerNanotesla[trace * SUB_BANDS + SUB_BANDS / 2], 1) ** 2;
  const scatterDb = doubt * LOSS_TUNING.field.unknownFadingSigmaDb;
  losses.fadingDb[trace] = db;
  losses.fadingSigmaDb[trace] = Math.sqrt(((highDb - db) ** 2 + (lowDb - db) ** 2) / 2 + scatterDb ** 2);
  losses.perFieldSigmaDb[trace] = (highDb - lowDb) / 2;
}

/**
 * The unknowns are the air's density beyond the model's, a particle layer's loss, the fading's error, and a colour that
 * is the ground's or the calibration's error. Also gives the share of the frames around each in which both bands were
 * listened to, and in which the lower was lost in the noise.
 */
function smoothColours(
  subBands: SubBands,
  field: FittedField,
  model: AbsorptionModel,
): { smoother: Smoother; heardShare: Float64Array; lostShare: Float64Array } {
  const frames = subBands.traces.length / 2;
  const wanders = [TUNED.neutralDensity, TUNED.particles, TUNED.fadingError, TUNED.colour];
  const smoother = new Smoother(frames, wanders, RATIO + 1, TUNED.sharedSpeckle);
  const [heard, lost] = [new Uint8Array(frames), new Uint8Array(frames)];
  for (let frame = 0; frame < frames; frame++) {
    const [f1, f2] = [subBands.traces[2 * frame], subBands.traces[2 * frame + 1]];
    const [gain1, gain2] = [subBands.gains[f1.band], subBands.gains[f2.band]];
    if (!gain1 || !gain2 || f1.band === f2.band) continue;
    if (!subBands.isHeard(2 * frame) || !subBands.isHeard(2 * frame + 1)) continue;
    const colour1 = colourOf(subBands, 2 * frame, field, model);
    const colour2 = colourOf(subBands, 2 * frame + 1, field, model);
    if (!colour1 && !colour2) continue;

    const ratioDb2 = gain1.covarianceDb2[f1.band] + gain2.covarianceDb2[f2.band] - 2 * gain1.covarianceDb2[f2.band];
    const colourSigma = Math.sqrt(TUNED.groundColourDbPerMhz ** 2 + ratioDb2 / (f1.centreMhz - f2.centreMhz) ** 2);
    const add = (kind: number, reading: Reading, instrumental: number, perColour: number): void => {
      const gradient = [reading.perModel, reading.perParticleDb, reading.perFieldSigma, perColour * colourSigma];
      smoother.add(kind, frame, reading.value - instrumental, reading.variance, gradient);
    };
    if (colour1) add(0, colour1.slope, gain1.slopeDbPerMhz, 1);
    if (colour2) add(1, colour2.slope, gain2.slopeDbPerMhz, 1);
    heard[frame] = 1;
    lost[frame] = Number(!subBands.hasEcho(2 * frame + subBands.lowerChannel(frame)));
    if (!colour1 || !colour2) continue;
    const gainDb = gainAt(gain1, colour1, f1.centreMhz) - gainAt(gain2, colour2, f2.centreMhz);
    add(RATIO, ratioOf(colour1.level, colour2.level), gainDb, colour1.frequencyMhz - colour2.frequencyMhz);
  }
  smoother.smooth();
  return {
    smoother,
    heardShare: shareAround(heard, TUNED.reachFrames),
    lostShare: shareAround(lost, TUNED.lostBand.reachFrames),
  };
}

function gainAt({ db, slopeDbPerMhz }: BandGain, { frequencyMhz }: Colour, centreMhz: number): number {
  return db + slopeDbPerMhz * (frequencyMhz - centreMhz);
}

function shareAround(marks: Uint8Array, reachFrames: number): Float64Array {
  const totals = new Float64Array(marks.length + 1);
  for (let frame = 0; frame < marks.length; frame++) totals[frame + 1] = totals[frame] + marks[frame];
  return Float64Array.from(marks, (_, frame) => {
    const [from, to] = [Math.max(frame - reachFrames, 0), Math.min(frame + reachFrames + 1, marks.length)];
    return (totals[to] - totals[from]) / (to - from);
  });
}

interface Smoothed {
  smoother: Smoother;
  subBands: SubBands;
  model: AbsorptionModel;
  lostShare: Float64Array;
}

/** The lower band's absorption beyond the model's, as the smoother gives it. */
interface Excess {
  gradient: number[];
  db: number;
  variance: number;
}

function enterMeasured(losses: Losses, smoothed: Smoothed, frame: number, excess: Excess, quietPrior: number): void {
  const { smoother, subBands, model, lostShare } = smoothed;
  const weighed = withQuietPrior(excess, quietPrior);
  // Whatever else the smoother knows follows the lower band's excess, by its regression on that.
  const regression = (gradient: number[]): number =>
    smoother.covariance(frame, gradient, excess.gradient) / excess.variance;
  const weighedValue = (gradient: number[]): number =>
    smoother.value(frame, gradient) + regression(gradient) * (weighed.db - excess.db);
  // The bands' difference is measured, so a wrong law moves both alike.
  const lawDb = TUNED.lawShare * clamp(weighedValue([0, excess.gradient[1], 0, 0]), 0, Math.max(weighed.db, 0));

  for (const trace of [2 * frame, 2 * frame + 1]) {
    const gradient = excessGradient(subBands, model, trace);
    const perFieldSigmaDb = losses.perFieldSigmaDb[trace];
    const absorptionDb = Math.max(model.db[trace] + weighedValue(gradient), 0);
    const loss = gradient.with(2, perFieldSigmaDb);
    const smoothedDb2 = smoother.variance(frame, loss) + regression(loss) ** 2 * (weighed.variance - excess.variance);
    const fadingDb2 = Math.max(losses.fadingSigmaDb[trace] ** 2 - perFieldSigmaDb ** 2 / 2, 0);
    const lostDb = TUNED.lostBand.shortfall * lostShare[frame] * absorptionDb;
    losses.absorptionDb[trace] = absorptionDb;
    losses.fadingDb[trace] = Math.max(losses.fadingDb[trace] + weighedValue([0, 0, perFieldSigmaDb, 0]), 0);
    losses.sigmaDb[trace] = Math.sqrt(smoothedDb2 + fadingDb2 + lawDb * lawDb + lostDb * lostDb);
  }
  losses.isMeasured[frame] = 1;
}

function quietVariance({ gradient: [modelDb] }: Excess): number {
  return (TUNED.quiet.modelShare * modelDb) ** 2 + TUNED.quiet.db ** 2;
}

/** The smoother lets the excess be anything. But it is either small, or else positive and exponentially spread. */
function quietChance(excess: Excess, prior: number): number {
  const { db, variance, gradient } = excess;
  const { modelShare, particleDb } = TUNED.unmeasuredSigma;
  const bothDb2 = variance + quietVariance(excess);
  const ifQuiet = (prior * Math.exp(-(db * db) / (2 * bothDb2))) / Math.sqrt(2 * Math.PI * bothDb2);
  const meanDb = Math.hypot(modelShare * gradient[0], particleDb * gradient[1]);
  const exponent = db > 0 ? db / meanDb : (db * db) / (2 * variance);
  return ifQuiet / (ifQuiet + ((1 - prior) / meanDb) * Math.exp(-exponent)) || 0;
}

/** The mean and variance of the quiet case and the disturbed one together. */
function withQuietPrior(excess: Excess, prior: number): { db: number; variance: number } {
  const { db, variance } = excess;
  const chance = quietChance(excess, prior);
  const kept = quietVariance(excess) / (variance + quietVariance(excess));
  const aboveZero = Math.max(db, 0);
  return {
    db: chance * kept * db + (1 - chance) * aboveZero,
    variance: variance * (chance * kept + 1 - chance) + chance * (1 - chance) * (aboveZero - kept * db) ** 2,
  };
}
