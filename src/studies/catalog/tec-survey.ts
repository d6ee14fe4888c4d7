import { clamp } from "../../core/numeric.js";
import type { ResultTable } from "./result-table.js";

/** Past this angle sunlight adds almost nothing to the electron content. */
export const NIGHT_SIDE_DEG = 105;

/** Bins of one degree in solar zenith angle, and of equal ratio in TEC. */
export const HISTOGRAM = { angles: 180, lowestExponent: 12, decades: 5, levelsPerDecade: 50 } as const;
export const TEC_LEVELS: number = HISTOGRAM.decades * HISTOGRAM.levelsPerDecade;

/** The TEC at one solar zenith angle. */
export interface AngleBin {
  angleDeg: number;
  frames: number;
  medianTecPerM2: number;
}

/** Products are dealt into this many groups, by which the fit learns how much they differ. */
export const GROUPS = 20;

/** Frames by solar zenith angle and TEC. */
export class TecHistogram {
  /** Frames in each bin, level after level from the lowest. The end levels also take what lies beyond them. */
  counts = new Uint32Array(TEC_LEVELS * HISTOGRAM.angles);
  #angleSums = new Float64Array(HISTOGRAM.angles);

  count(angleDeg: number, tecPerM2: number): void {
    const bin = indexWithin(angleDeg, HISTOGRAM.angles);
    this.counts[levelOf(tecPerM2) * HISTOGRAM.angles + bin]++;
    this.#angleSums[bin] += angleDeg;
  }

  without(part: TecHistogram): TecHistogram {
    const rest = new TecHistogram();
    rest.counts = this.counts.map((count, i) => count - part.counts[i]);
    rest.#angleSums = this.#angleSums.map((sum, bin) => sum - part.#angleSums[bin]);
    return rest;
  }

  /** The frames of the degrees that `keeps` accepts. */
  ofDegrees(keeps: (degree: number) => boolean): TecHistogram {
    const some = new TecHistogram();
    some.counts = this.counts.map((count, i) => (keeps(i % HISTOGRAM.angles) ? count : 0));
    some.#angleSums = this.#angleSums;
    return some;
  }

  /** One for each degree that has frames, at their mean angle. */
  angleBins(): AngleBin[] {
    return Array.from(this.#angleSums, (angleSum, bin) => {
      const { frames, medianTecPerM2 } = this.summarise(bin, bin + 1);
      return { angleDeg: angleSum / frames, frames, medianTecPerM2 };
    }).filter(({ frames }) => frames > 0);
  }

  /** The frames between two whole angles. Their median is interpolated within its level; NaN if there are none. */
  summarise(fromDeg: number, toDeg: number): Omit<AngleBin, "angleDeg"> {
    const levels = new Uint32Array(TEC_LEVELS);
    for (let level = 0; level < TEC_LEVELS; level++) {
      for (let bin = fromDeg; bin < toDeg; bin++) levels[level] += this.counts[level * HISTOGRAM.angles + bin];
    }
    const frames = levels.reduce((total, count) => total + count, 0);
    let level = 0;
    let rank = frames / 2;
    while (rank > levels[level]) rank -= levels[level++];
    return { frames, medianTecPerM2: tecAtLevel(level + rank / levels[level]) };
  }
}

/** What the good frames of any number of products say of the TEC, in a fixed amount of memory. */
export class TecSurvey extends TecHistogram {
  /** Those that have a good frame. */
  products = 0;
  simulatedProducts = 0;
  goodFrames = 0;
  readonly #groups = Array.from({ length: GROUPS }, () => new TecHistogram());

  add({ flag, tec_m2: tec, sza_deg: angle }: ResultTable, simulated: boolean | null = null): void {
    const before = this.goodFrames;
    for (let frame = 0; frame < flag.length; frame++) {
      if (flag[frame] !== 0 || Number.isNaN(tec[frame] + angle[frame])) continue;
      this.count(angle[frame], tec[frame]);
      this.#groups[this.products % GROUPS].count(angle[frame], tec[frame]);
      this.goodFrames++;
    }
    if (this.goodFrames === before) return;
    this.products++;
    if (simulated) this.simulatedProducts++;
  }

  /** The histogram with each group of products left out in turn. */
  *withoutEachGroup(): Generator<TecHistogram> {
    for (const group of this.#groups.slice(0, this.products)) yield this.without(group);
  }
}

/** At a level's lower edge. */
export function tecAtLevel(level: number): number {
  return 10 ** (HISTOGRAM.lowestExponent + level / HISTOGRAM.levelsPerDecade);
}

function levelOf(tecPerM2: number): number {
  const decades = Math.log10(Math.max(tecPerM2, 1)) - HISTOGRAM.lowestExponent;
  return indexWithin(decades * HISTOGRAM.levelsPerDecade, TEC_LEVELS);
}

function indexWithin(position: number, count: number): number {
  return clamp(Math.floor(position), 0, count - 1);
}
