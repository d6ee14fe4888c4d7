import type { NamedBytes } from "../../core/bytes.js";
import { METERS_PER_KM } from "../../physics/constants.js";
import { type Profile, tabulatedProfile } from "../../physics/profile.js";
import { checkLevelCount, readAltitudeTable } from "./altitude-table.js";
import { readArchivedSheet } from "./archived-profile.js";
import type { Level } from "./fill-values.js";
import { cleanDensities, type Densities, peakOf } from "./measured-density.js";
import { ELECTRON_DENSITY } from "./quantities.js";
import { badTable } from "./text.js";

export interface ProfileTable {
  profile: Profile;
  /** What was passed over, changed or doubted, for the user to see. */
  notes: string[];
}

/** Mars's peak lies between 1e9 and 4e11, and a wrong unit is off by a million. */
const PLAUSIBLE_PEAK_PER_M3 = { least: 1e7, most: 1e14 } as const;
/** A table that ends at this share of a Chapman layer's peak lacks 2.4% of its TEC. */
const CUT_OFF_SHARE = 0.05;
/** No layer falls from these shares of its peak to nothing within the step. Its underside is the steeper. */
const CLIFF_SHARE = { below: 0.5, above: 0.15 } as const;
const CLIFF_STEP_METERS = 10e3;
/** With fewer rows a table is a sketch, whose corners are meant. */
const MIN_RESOLVED_ROWS = 5;
/** Two scale heights: room enough to hide a peak. */
const WIDE_GAP_METERS = 25e3;
const MIN_PEAK_OVER_NOISE = 1.5;
/** No layer of electrons peaks below this altitude. */
const LOWEST_PEAK_METERS = 85e3;
/** The gas thins tenfold in some 20 km. */
const MIN_GAS_FALL = 10;

/**
 * Reads electron density against altitude. `label` is the PDS3 label of a table that has no header.
 * docs/reference/model.md lists the forms accepted.
 */
export function readProfile(table: NamedBytes, label?: NamedBytes): ProfileTable {
  const file = table.name;
  const notes: string[] = [];
  const read = readAltitudeTable(readArchivedSheet(table, label, notes), ELECTRON_DENSITY, notes);
  checkIsPlasma(file, read);
  const densities = cleanDensities(read, notes);
  const { levels } = densities;
  checkLevelCount(file, levels);
  // With nothing left out, a gap is the table's own step.
  if (notes.length > 0) notes.push(...doubtsAboutGaps(densities));
  notes.push(...doubtsAboutPeak(densities), ...doubtsAboutEnds(densities));
  const profile = tabulatedProfile(
    levels.map(({ altitudeMeters }) => altitudeMeters),
    levels.map(({ value }) => value),
  );
  return { profile, notes };
}

function describePeak(peakPerM3: number): string {
  return `the greatest density is ${peakPerM3.toExponential(2)} m^-3`;
}

function kmOf({ altitudeMeters }: Level): number {
  return Number((altitudeMeters / METERS_PER_KM).toFixed(1));
}

function checkIsPlasma(file: string, levels: readonly Level[]): void {
  const peak = peakOf(levels);
  const [bottom, top] = [levels[0], levels[levels.length - 1]];
  const isLayered = levels.some(({ value }, row) => value > levels[row - 1]?.value && value > CUT_OFF_SHARE * peak);
  const onlyFalls = bottom.value === peak && peak > MIN_GAS_FALL * top.value && !isLayered;
  if (peak === 0 && levels.some(({ value }) => value < 0)) {
    throw badTable(file, "no density is positive", "electron densities", "Check the column's sign.");
  }
  if (peak > 0 && onlyFalls && (peak > ELECTRON_DENSITY.ceiling || bottom.altitudeMeters < LOWEST_PEAK_METERS)) {
    throw badTable(
      file,
      `the density only falls, from ${peak.toExponential(2)} m^-3 at ${kmOf(bottom)} km, as the neutral atmosphere's does`,
      "electrons, which peak near 130 km at up to 4e11 m^-3",
      "Check that the column is of electrons, and its unit.",
    );
  }
  if (peak > PLAUSIBLE_PEAK_PER_M3.most) {
    const advice = "Check the unit in the header, and that the column is of electrons, not of the neutral gas.";
    throw badTable(file, describePeak(peak), `at most ${PLAUSIBLE_PEAK_PER_M3.most.toExponential()}`, advice);
  }
}

function doubtsAboutPeak({ peakPerM3, noisePerM3 }: Densities): string[] {
  const peak = describePeak(peakPerM3);
  if (peakPerM3 < PLAUSIBLE_PEAK_PER_M3.least) return [`${peak}, far below any ionosphere's: check the header's unit`];
  if (peakPerM3 > ELECTRON_DENSITY.ceiling) return [`${peak}, well above any at Mars: check the column and its unit`];
  return peakPerM3 < MIN_PEAK_OVER_NOISE * noisePerM3
    ? [`${peak}, little more than the table's noise alone gives: the results are doubtful`]
    : [];
}

/** Rows that were left out show as a jump in the lines' numbers. */
function doubtsAboutGaps({ levels, peakPerM3 }: Densities): string[] {
  return levels.slice(1).flatMap((above, row) => {
    const below = levels[row];
    const isGap =
      Math.abs(above.line - below.line) > 2 && above.altitudeMeters - below.altitudeMeters > WIDE_GAP_METERS;
    if (!isGap || Math.max(below.value, above.value) < peakPerM3) return [];
    return [
      `no row is left between ${kmOf(below)} and ${kmOf(above)} km, where the peak may lie: every result may be far too low`,
    ];
  });
}

/** The first row; or, where zeros only pad a table that stops short, the first after them. */
function trueEnd(levels: readonly Level[], cliffPerM3: number): Level {
  const first = levels.findIndex(({ value }) => value > 0);
  if (first < 1 || levels.filter(({ value }) => value > 0).length < MIN_RESOLVED_ROWS) return levels[0];
  const stepMeters = Math.abs(levels[first].altitudeMeters - levels[first - 1].altitudeMeters);
  return levels[first].value > cliffPerM3 && stepMeters <= CLIFF_STEP_METERS ? levels[first] : levels[0];
}

function doubtsAboutEnds({ levels, peakPerM3, noisePerM3 }: Densities): string[] {
  const isCut = ({ value }: Level): boolean => value > Math.max(CUT_OFF_SHARE * peakPerM3, noisePerM3);
  const place = (level: Level): string =>
    `at ${kmOf(level)} km with ${Math.round((100 * level.value) / peakPerM3)}% of its greatest density`;
  const bottom = trueEnd(levels, CLIFF_SHARE.below * peakPerM3);
  const top = trueEnd(levels.toReversed(), CLIFF_SHARE.above * peakPerM3);
  const doubts: string[] = [];
  if (isCut(bottom)) {
    const gas = bottom.value === peakPerM3 ? " (a neutral density would look so too)" : "";
    doubts.push(
      `the table begins ${place(bottom)}${gas}, so the layer is cut off below: TEC and delay come out too low, ` +
        "and absorption, most of which arises beneath the peak, may be many times too low",
    );
  }
  if (isCut(top)) {
    const peak = top.value === peakPerM3 ? ", and a band that seems to pass may not" : "";
    doubts.push(
      `the table ends ${place(top)}, so the layer is cut off above: TEC, delay and Faraday angle come out too low${peak}`,
    );
  }
  return doubts;
}
