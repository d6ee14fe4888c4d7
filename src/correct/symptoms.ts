import { FLAG } from "../core/flags.js";
import { median, quantile } from "../core/statistics.js";
import { BAND_CENTRES_HZ } from "../marsis/instrument.js";
import { describeRecordFaults, describeRuns, recordFaults, runsOf } from "../marsis/pds/record-faults.js";
import { SAMPLES_PER_MICROSECOND } from "../marsis/units.js";
import { notableTerms, offsetsOfBand } from "./fit/instrument-offsets.js";
import { type Findings, senseThroughout } from "./instrument/check.js";
import { senseName } from "./instrument/sense.js";
import type { PartialResult } from "./partial-result.js";
import type { Ionosphere } from "./result.js";
import { TUNING } from "./tuning/index.js";

/** Where a pass's stretches found the instrument to differ from its settings. */
export function describeFindings(findings: readonly Findings[]): string[] {
  const reversed = [...new Map(findings.flatMap(({ senses }) => [...senses]))].map(([band, sense]) => {
    const runs = findings.filter(({ senses }) => senses.has(band)).map(({ frames }) => frames);
    const where = senseThroughout(findings, band) ? "" : `, but only in ${describeRuns(runs)}`;
    return `Band ${band + 1} focuses only when taken as ${senseName(sense)}, and was taken so${where}.`;
  });
  const [worst] = findings.flatMap(({ contradictions }) => contradictions).sort((a, b) => b.logOdds - a.logOdds);
  const rippled = [...new Map(findings.flatMap(({ ripplesRad }) => [...ripplesRad]))].map(
    ([band, rad]) =>
      `Band ${band + 1}'s echoes have more phase ripple than its settings allow: ${rad.toFixed(1)} rad rms.`,
  );
  return [...reversed, ...rippled, ...(worst ? describeOffsets(worst.offsets, "its settings allow") : [])];
}

/** A sentence for each band that is notably off. */
export function describeOffsets(offsets: ArrayLike<number>, yardstick: string): string[] {
  return BAND_CENTRES_HZ.flatMap((_, band) => {
    const { delay } = offsetsOfBand(offsets, band);
    const terms = notableTerms(offsets, band);
    const shift = `${(Math.abs(delay) / SAMPLES_PER_MICROSECOND).toFixed(1)} us ${delay > 0 ? "later" : "earlier"}`;
    const signs = [
      ...(terms.includes("delay") ? [`come about ${shift}`] : []),
      ...(terms.some((term) => term !== "delay") ? ["are dispersed otherwise"] : []),
    ];
    return signs.length > 0 ? [`Band ${band + 1}'s echoes ${signs.join(" and ")} than ${yardstick}.`] : [];
  });
}

/** Signs in a finished fit that the instrument or the DEM is not what it was taken for. */
export function fitSymptoms({ flag, surfaceHeightMeters }: Ionosphere, demMeters: Float64Array): string[] {
  const echoes = [...flag.keys()].filter((frame) => !(flag[frame] & (FLAG.noData | FLAG.noEcho | FLAG.weakEcho)));
  if (echoes.length < TUNING.warnings.minFrames) return [];
  if (echoes.filter((frame) => flag[frame] & FLAG.poorFit).length > TUNING.warnings.maxPoorFitShare * echoes.length) {
    return ["No ionosphere explains many of the echoes."];
  }
  const rises = echoes.map((frame) => surfaceHeightMeters[frame] - demMeters[frame]).filter(Number.isFinite);
  if (rises.length < TUNING.warnings.minFrames) return [];
  const { meters, share } = TUNING.warnings.demOffset;
  if (!(quantile(rises, 1 - share) > meters || quantile(rises, share) < -meters)) return [];
  const rise = median(rises);
  return [`The surface lies a steady ${Math.abs(rise).toFixed(0)} m ${rise > 0 ? "above" : "below"} the DEM.`];
}

/** The frames that telemetry has damaged. */
export function describeDamage({ pass, miscoded, findings }: PartialResult): string[] {
  const notes = describeRecordFaults(recordFaults(pass));
  if (miscoded.length > 0) {
    const frames = describeRuns(runsOf(miscoded));
    notes.push(`The echoes do not change with their band codes, which cannot be trusted in ${frames}.`);
  }
  const steps = findings.flatMap(({ timingSteps }) => timingSteps);
  if (steps.length > 0) {
    const microseconds = Math.max(...steps.map(({ samples }) => Math.abs(samples))) / SAMPLES_PER_MICROSECOND;
    const frames = describeRuns(runsOf(steps.map(({ frame }) => frame)));
    notes.push(`One channel's timing steps against the other's, by about ${microseconds.toFixed(1)} us, at ${frames}.`);
  }
  return notes;
}

export function describeMissingRows({ given }: PartialResult): string[] {
  const missing = given?.rows.filter((row) => !row).length;
  if (!given || !missing) return [];
  return [`${given.name} has no coefficients for ${missing} of ${given.rows.length} frames, which stay uncorrected.`];
}

/** Stored among a pass's warnings, where `pick` looks for it. */
export const COARSE_CLUTTERGRAM = "the cluttergram lacks most hills";

/** Where the DEM has nothing to give, or too little for a cluttergram. */
export function describeDemGaps({ pass, demMeters, demIsSimulated, clutter }: PartialResult): string[] {
  const placed = [...demMeters.keys()].filter((frame) => Number.isFinite(pass.geometry.latitudeDeg[frame]));
  const outside = placed.filter((frame) => Number.isNaN(demMeters[frame])).length;
  const coarse = clutter ? placed.filter((frame) => !demIsSimulated[frame]).length - outside : 0;
  const notes = [
    outside > 0 && `The DEM has no ground under ${outside} of ${placed.length} frames, which are corrected without it.`,
    coarse > 0 &&
      `Under ${coarse} of ${placed.length} frames the DEM has fewer than 16 cells a degree, so ${COARSE_CLUTTERGRAM}.`,
  ];
  return notes.filter((note) => note !== false);
}
