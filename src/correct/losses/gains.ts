// The bands' gains, for `calibrate`. A band's gain and its absorption both lower its echo. They are told apart by the
// passes that absorb least, by the trend with the model's absorption, and by the slope within each band.
import { inverse, Matrix } from "ml-matrix";
import { BAND_CENTRES_HZ, CHANNELS } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import type { BandGain } from "../../marsis/settings.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import type { Batch } from "../autofocus/batches.js";
import type { Track } from "../fit/track.js";
import { LOSS_TUNING } from "../tuning/losses.js";
import { modelLosses } from "./absorption.js";
import { colourOf, type Reading, ratioOf } from "./colour.js";
import { fitField } from "./field.js";
import { type AbsorptionModel, modelAbsorption, particleLaw } from "./model.js";
import { surfaceEnergyDb } from "./reflectivity.js";
import { SubBands } from "./sub-bands.js";

const TUNED = LOSS_TUNING.gains;
const { quiet, unmeasuredSigma, groundColourDbPerMhz, sharedSpeckle } = LOSS_TUNING.absorption;
const BANDS = BAND_CENTRES_HZ.length;
/** The unknowns are each band's gain, each band's slope, and the share by which the model errs on all quiet passes. */
const UNKNOWNS = 2 * BANDS + 1;
const OUTLIER_SIGMAS = 3;

/** The mean colour of one track's frames in one pair of bands. Plain data. */
interface PairEvidence {
  /** Of F1 and F2. */
  bands: readonly [number, number];
  /** From each band's centre to where its level is read. */
  offsetsMhz: readonly [number, number];
  /** F1's slope, F2's slope, their ratio, and the higher band's surface energy. */
  readings: Reading[];
}

/** One track's. */
export type GainEvidence = readonly PairEvidence[];

/** `tracks` has one for each stretch of the batch, fitted with the response that the gains are to go with. */
export async function gainEvidence(batch: Batch, tracks: readonly Track[]): Promise<GainEvidence[]> {
  const models = await modelAbsorption(batch.backend, batch.stretches, tracks);
  return tracks.map((track, at) => evidenceOf(batch.stretches[at].pass, track, models[at], batch));
}

function evidenceOf(pass: Pass, track: Track, model: AbsorptionModel, { instrument }: Batch): GainEvidence {
  const subBands = new SubBands(track, instrument);
  const field = track.field ?? fitField(track.frames, subBands);
  const modelled = modelLosses(subBands, field, model);
  const pairs = new Map<number, PairEvidence[]>();
  track.frames.forEach(({ traces }, frame) => {
    const [f1, f2] = CHANNELS.map((channel) => colourOf(subBands, 2 * frame + channel, field, model));
    if (!f1 || !f2 || traces[0].band === traces[1].band) return;
    const higher = traces[0].band > traces[1].band ? 0 : 1;
    const trace = 2 * frame + higher;
    const energyDb = surfaceEnergyDb(pass, track, subBands, frame, higher) + model.db[trace] + modelled.fadingDb[trace];
    const key = traces[0].band * BANDS + traces[1].band;
    if (!pairs.has(key)) pairs.set(key, []);
    pairs.get(key)?.push({
      bands: [traces[0].band, traces[1].band],
      offsetsMhz: [f1.frequencyMhz - traces[0].centreMhz, f2.frequencyMhz - traces[1].centreMhz],
      readings: [f1.slope, f2.slope, ratioOf(f1.level, f2.level), { ...[f1, f2][higher].level, value: energyDb }],
    });
  });
  return [...pairs.values()].filter(({ length }) => length >= TUNED.minFrames).map(meanEvidence);
}

function meanEvidence(frames: readonly PairEvidence[]): PairEvidence {
  const meanOffset = (channel: number): number =>
    frames.reduce((sum, { offsetsMhz }) => sum + offsetsMhz[channel], 0) / frames.length;
  return {
    bands: frames[0].bands,
    offsetsMhz: [meanOffset(0), meanOffset(1)],
    readings: frames[0].readings.map((_, kind) => meanReading(frames.map(({ readings }) => readings[kind]))),
  };
}

/** Outliers lose their weight as in the smoother, so that both make the same of a skewed speckle. */
function meanReading(all: readonly Reading[]): Reading {
  const readings = all.filter(({ value }) => Number.isFinite(value));
  if (readings.length === 0) return { ...all[0], value: 0, variance: TUNED.groundSigmaDb ** 8 };
  const meanWith = (weights: readonly number[]): Reading => {
    const total = weights.reduce((sum, weight) => sum + weight);
    const mean = (name: keyof Reading): number =>
      readings.reduce((sum, reading, at) => sum + weights[at] * reading[name], 0) / total;
    const [perModel, perParticleDb, perFieldSigma] = [mean("perModel"), mean("perParticleDb"), mean("perFieldSigma")];
    return { value: mean("value"), variance: sharedSpeckle / total, perModel, perParticleDb, perFieldSigma };
  };
  const plain = meanWith(readings.map(({ variance }) => 1 / variance));
  return meanWith(
    readings.map(({ value, variance }) => 1 / Math.max(variance, ((value - plain.value) / OUTLIER_SIGMAS) ** 2)),
  );
}

/**
 * Each band's gain, from the evidence of one epoch; undefined for a band that none of it holds. The mean ground under
 * that evidence gets a reflectivity of 0 dB.
 */
export function solveGains(tracks: readonly GainEvidence[]): (BandGain | undefined)[] {
  const evidence = tracks.flat();
  const equations = evidence.map(equationsOf);
  const trackOf = tracks.flatMap((pairs, track) => pairs.map(() => track));
  const disturbed = new Set<number>();
  // Absorption only ever adds, so the tracks that have the most are set aside until the rest agree. Dust and events
  // outlast a pass, so one pair of bands speaks for all of its track.
  for (;;) {
    const { unknowns, covariance } = solveWith(
      equations,
      trackOf.map((track) => disturbed.has(track)),
    );
    const excessive = equations
      .map((equation, at) => ({ track: trackOf[at], sigmas: excessSigmas(equation, unknowns) }))
      .filter(({ track, sigmas }) => sigmas > TUNED.disturbedSigmas && !disturbed.has(track))
      .sort((a, b) => b.sigmas - a.sigmas);
    for (const { track } of excessive.slice(0, Math.ceil(excessive.length / 4))) disturbed.add(track);
    if (excessive.length > 0) continue;
    return BAND_CENTRES_HZ.map((_, band) =>
      evidence.some(({ bands }) => bands.includes(band))
        ? {
            db: unknowns.get(band, 0),
            slopeDbPerMhz: unknowns.get(BANDS + band, 0),
            covarianceDb2: covariance.getRow(band).slice(0, BANDS),
          }
        : undefined,
    );
  }
}

/** `values` = `design` unknowns, with these weights. `excess` is how they change with more absorption. */
interface Equations {
  values: Matrix;
  design: Matrix;
  excess: Matrix;
  quietWeights: Matrix;
  disturbedWeights: Matrix;
}

function equationsOf({ bands: [f1, f2], offsetsMhz, readings }: PairEvidence): Equations {
  const column = (name: keyof Reading): Matrix => Matrix.columnVector(readings.map((reading) => reading[name]));
  const design = Matrix.zeros(readings.length, UNKNOWNS).setColumn(2 * BANDS, column("perModel"));
  design.set(0, BANDS + f1, 1).set(1, BANDS + f2, 1);
  design
    .set(2, f1, 1)
    .set(2, f2, -1)
    .set(2, BANDS + f1, offsetsMhz[0])
    .set(2, BANDS + f2, -offsetsMhz[1]);
  design.set(3, Math.max(f1, f2), 1);
  const apartMhz = (BAND_CENTRES_HZ[f1] - BAND_CENTRES_HZ[f2]) / HZ_PER_MHZ;
  const lowerMhz = BAND_CENTRES_HZ[Math.min(f1, f2)] / HZ_PER_MHZ;
  const weightsWith = (modelShare: number, particleDb: number): Matrix => {
    const nuisances = [
      column("perModel").mul(modelShare),
      column("perParticleDb").mul(particleDb),
      column("perFieldSigma"),
      Matrix.columnVector([1, 1, apartMhz, 0]).mul(groundColourDbPerMhz),
      Matrix.columnVector([0, 0, 0, TUNED.groundSigmaDb]),
    ];
    const noise = Matrix.diag(readings.map(({ variance }) => variance));
    return inverse(nuisances.reduce((sum, nuisance) => sum.add(nuisance.mmul(nuisance.transpose())), noise));
  };
  return {
    values: column("value"),
    design,
    excess: column("perParticleDb"),
    quietWeights: weightsWith(quiet.modelShare, quiet.db / particleLaw(lowerMhz)),
    disturbedWeights: weightsWith(unmeasuredSigma.modelShare, unmeasuredSigma.particleDb),
  };
}

function solveWith(
  equations: readonly Equations[],
  isDisturbed: readonly boolean[],
): { unknowns: Matrix; covariance: Matrix } {
  // The gains' prior is on their differences: their common level is that of the radargram's unit, and could be any.
  const normal = Matrix.zeros(UNKNOWNS, UNKNOWNS).set(2 * BANDS, 2 * BANDS, TUNED.sharedModelShare ** -2);
  for (let band = 0; band < BANDS; band++) {
    normal.set(BANDS + band, BANDS + band, TUNED.prior.slopeDbPerMhz ** -2);
    for (let other = 0; other < BANDS; other++)
      normal.set(band, other, (Number(band === other) - 0.9999 / BANDS) / TUNED.prior.db ** 2);
  }
  const rightSide = Matrix.zeros(UNKNOWNS, 1);
  equations.forEach(({ values, design, quietWeights, disturbedWeights }, at) => {
    const weighted = design.transpose().mmul(isDisturbed[at] ? disturbedWeights : quietWeights);
    normal.add(weighted.mmul(design));
    rightSide.add(weighted.mmul(values));
  });
  const covariance = inverse(normal);
  return { unknowns: covariance.mmul(rightSide), covariance };
}

function excessSigmas({ values, design, excess, quietWeights }: Equations, unknowns: Matrix): number {
  const weighted = quietWeights.mmul(excess);
  return weighted.dot(Matrix.sub(values, design.mmul(unknowns))) / Math.sqrt(weighted.dot(excess));
}
