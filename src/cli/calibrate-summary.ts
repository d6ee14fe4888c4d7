import { grouped } from "../core/bytes.js";
import type { MeasuredBand, MeasuredCalibration, MeasuredEpoch } from "../correct/calibrate/calibrate.js";
import { senseName, senseOf } from "../correct/instrument/sense.js";
import { BAND_CENTRES_HZ, SAMPLE_RATE_HZ } from "../marsis/instrument.js";
import { rmsOverBand } from "../marsis/response.js";
import { relativeGainSigmaDb } from "../marsis/settings.js";
import { samplesPerTec, TEC_UNIT_PER_M2 } from "../marsis/units.js";
import { HZ_PER_MHZ, SECONDS_PER_MICROSECOND } from "../physics/constants.js";
import { counted } from "./wording.js";

const MAX_LISTED = 10;
/** Half a percent of the day side's TEC. Band 1 at night does better. */
const LOOSE_TEC_PER_M2 = 4e13;

/** Where the mission uses each band. */
const WHERE_USED = [
  "night passes (solar zenith angle above 100 degrees)",
  "night or twilight passes (solar zenith angle above 80 degrees)",
  "twilight or day passes (solar zenith angle of 60 to 100 degrees)",
  "day passes (solar zenith angle below 85 degrees)",
];

/** What was measured in each epoch, what was not and which passes would help, and which products were left out. */
export function describeCalibration(calibration: MeasuredCalibration, file: string): string[] {
  const { epochs, simulated } = calibration;
  const source = ({ frames, products }: MeasuredEpoch): string =>
    `${counted(frames, "frame")} of ${counted(products, simulated ? "simulated product" : "product")}`;
  const found =
    epochs.length === 1 ? "Found 1 epoch: the instrument did not change." : `Found ${epochs.length} epochs.`;
  return [
    found,
    ...epochs.flatMap((epoch, at) => [
      `Epoch ${at + 1}, ${describeSpan(epoch)}, from ${source(epoch)}:`,
      ...epoch.bands.map(describeBand),
    ]),
    ...describeLevel(epochs.flatMap(({ bands }) => doubtsPerM2(bands))),
    ...describeOutliers(calibration, file),
  ];
}

function describeSpan({ span, orbits }: MeasuredEpoch): string {
  const range = (ends: readonly unknown[]): string => [...new Set(ends)].join(" to ");
  const days = [span.fromUtc, span.toUtc].map((utc) => utc.split("T")[0]);
  return `${range(days)} (orbit${orbits.length > 1 ? "s" : ""} ${range([orbits[0], orbits.at(-1)])})`;
}

function describeBand(calibration: MeasuredBand, band: number, all: readonly MeasuredBand[]): string {
  const { gain, echoes, fixedDelaySeconds, fixedDelaySigmaSeconds, gainSigmaDb, phaseSigmaRad, sense, vote } =
    calibration;
  const name = `  Band ${band + 1} (${(BAND_CENTRES_HZ[band] / HZ_PER_MHZ).toFixed(1)} MHz)`;
  const majority = `${grouped(Math.max(vote.upright, vote.inverted))} of ${grouped(vote.upright + vote.inverted)} votes`;
  if (!fixedDelaySigmaSeconds || !gainSigmaDb || !phaseSigmaRad) {
    const cause = echoes === 0 ? "no echoes" : `only ${grouped(echoes)} usable echoes`;
    const known = senseOf(vote) ? ` It is ${senseName(sense)} (${majority}).` : "";
    return `${name}: not determined, as it has ${cause}, so it stays uncertain.${known} Add ${WHERE_USED[band]} that use it.`;
  }
  const microseconds = (seconds: number): string => (seconds / SECONDS_PER_MICROSECOND).toFixed(2);
  const delay = `fixed delay ${microseconds(fixedDelaySeconds)} +- ${microseconds(fixedDelaySigmaSeconds)} us`;
  const response = `response +- ${rmsOverBand(gainSigmaDb).toFixed(1)} dB and ${rmsOverBand(phaseSigmaRad).toFixed(2)} rad`;
  const sensed = senseOf(vote)
    ? `${senseName(sense)} (${majority})`
    : `sense not determined (${senseName(sense)} stays). Add passes that use it under a denser ionosphere`;
  const gained = gain
    ? `gain ${gain.db.toFixed(1)} +- ${relativeGainSigmaDb(all, band).toFixed(1)} dB`
    : "gain not determined, so its absorption is the model's";
  return `${name}: ${delay}; ${gained}; ${response}; ${sensed}.`;
}

/** A response that looks like one TEC in every band cannot be told from the ionosphere. The lowest band bounds it best. */
function doubtsPerM2(bands: readonly MeasuredBand[]): number[] {
  return bands.flatMap(({ fixedDelaySigmaSeconds }, band) => {
    const perTec = samplesPerTec(BAND_CENTRES_HZ[band] / HZ_PER_MHZ);
    return fixedDelaySigmaSeconds ? [((fixedDelaySigmaSeconds * SAMPLE_RATE_HZ) / perTec) * TEC_UNIT_PER_M2] : [];
  });
}

function describeLevel(sigmasPerM2: readonly number[]): string[] {
  if (sigmasPerM2.length === 0) return [];
  const worst = Math.max(...sigmasPerM2);
  const level = `The delays leave up to ${worst.toExponential(0)} m^-2 of TEC in doubt, which correct's sigma holds.`;
  if (worst < LOOSE_TEC_PER_M2) return [level];
  return [
    level,
    "Night passes in bands 1 and 2 would narrow that, with passes across the terminator that link them to the rest.",
  ];
}

function describeOutliers({ outliers }: MeasuredCalibration, file: string): string[] {
  if (outliers.length === 0) return [];
  const unlisted = outliers.length - MAX_LISTED;
  return [
    `Left out ${counted(outliers.length, "product")} whose instrument disagrees with those before and after:`,
    ...outliers.slice(0, MAX_LISTED).map(({ product, reasons }) => `  ${product}: ${reasons.join(" ")}`),
    ...(unlisted > 0 ? [`  and ${grouped(unlisted)} more, which ${file} lists`] : []),
  ];
}
