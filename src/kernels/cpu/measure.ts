import { PROFILE_SAMPLES } from "../layout.js";
import {
  MEASUREMENT_FLOATS,
  type MeasurementPlan,
  newCandidates,
  SEARCH_FLOATS,
  templatesTried,
} from "../measurement.js";
import { CORRECTION_FLOATS, correctionCount, type PackedCorrections } from "../phase-correction.js";
import { type Address, kernelsOfThread } from "./module.js";
import { FLOAT_BYTES, JOBS_AT_ONCE, type Scratch } from "./scratch.js";

/** The focus search takes four jobs in the lanes of a vector. */
const FOURS = JOBS_AT_ONCE / 4;

/** Where some of a call's jobs lie. */
interface Part {
  jobs: number;
  corrections: Address;
  searches: Address;
  measurements: Address;
}

/** One call of `measureEchoes`, with its tables and working space. */
export class CpuMeasurement {
  private readonly templates?: { shifts: Address; layers: Address; spectrograms: Address };
  private readonly grids: readonly { offsets: Address; count: number; candidates: Address }[];
  private readonly decimated: Address;
  private readonly profiles: Address;

  constructor(
    private readonly scratch: Scratch,
    private readonly spectra: Address,
    { templates, grids }: MeasurementPlan,
  ) {
    const { kernels } = scratch;
    this.templates = templates && {
      shifts: scratch.upload(templates.shifts),
      layers: scratch.upload(templates.layers),
      spectrograms: scratch.allocate(JOBS_AT_ONCE * kernels.SPECTROGRAM_BYTES.value),
    };
    this.grids = grids.map((grid) => ({
      offsets: scratch.upload(grid),
      count: grid.length / 2,
      candidates: scratch.allocate((FOURS * kernels.CANDIDATE_BYTES.value * grid.length) / 2),
    }));
    this.decimated = scratch.allocate(FOURS * kernels.DECIMATED_BYTES.value);
    this.profiles = scratch.allocate(JOBS_AT_ONCE * PROFILE_SAMPLES * FLOAT_BYTES);
  }

  run(corrections: PackedCorrections, searches: Float32Array): Float32Array {
    const { scratch } = this;
    const jobs = correctionCount(corrections);
    // The decimation writes whole fours.
    const floats = 4 * Math.ceil(jobs / 4) * MEASUREMENT_FLOATS;
    const all = [scratch.upload(corrections), scratch.upload(searches), scratch.zeros(floats * FLOAT_BYTES)];
    scratch.startLap();
    for (let from = 0; from < jobs; from += JOBS_AT_ONCE) {
      const part = {
        jobs: Math.min(JOBS_AT_ONCE, jobs - from),
        corrections: all[0] + from * CORRECTION_FLOATS * FLOAT_BYTES,
        searches: all[1] + from * SEARCH_FLOATS * FLOAT_BYTES,
        measurements: all[2] + from * MEASUREMENT_FLOATS * FLOAT_BYTES,
      };
      this.searchTemplates(part);
      this.focus(part);
      this.pickSurfaces(part);
    }
    return scratch.floats(all[2], jobs * MEASUREMENT_FLOATS).slice();
  }

  private searchTemplates({ jobs, corrections, searches, measurements }: Part): void {
    const { scratch, templates } = this;
    if (!templates) return;
    scratch.kernels.spectrogram(jobs, corrections, this.spectra, templates.spectrograms);
    scratch.lap("spectrogram", jobs);
    scratch.kernels.templateSearch(jobs, searches, templates.spectrograms, templates.shifts, measurements);
    scratch.kernels.applyTemplate(jobs, templates.layers, corrections, measurements);
    scratch.lap("template search", templatesTried(scratch.floats(searches, jobs * SEARCH_FLOATS)).total);
  }

  private focus({ jobs, corrections, measurements }: Part): void {
    const { scratch, decimated } = this;
    scratch.kernels.decimate(jobs, corrections, this.spectra, decimated, measurements);
    scratch.lap("decimate", jobs);
    let [previous, previousCount] = [0, 0];
    for (const { offsets, count, candidates } of this.grids) {
      scratch.kernels.focusSearch(jobs, count, previousCount, decimated, offsets, previous, candidates);
      scratch.lap("focus search", jobs * newCandidates(count, previousCount === 0));
      previous = candidates;
      previousCount = count;
    }
    scratch.kernels.focusPeak(jobs, previous, decimated, corrections, measurements);
    scratch.lap("focus search", 0);
  }

  private pickSurfaces({ jobs, corrections, searches, measurements }: Part): void {
    const { scratch } = this;
    scratch.kernels.profile(jobs, corrections, this.spectra, this.profiles);
    scratch.lap("multilook", jobs);
    scratch.kernels.surfacePick(jobs, searches, this.profiles, measurements);
    scratch.lap("surface pick", jobs);
  }
}

/**
 * Times a modelled echo by the rule that times a real one, in samples into its `PROFILE_SAMPLES` powers. A share of its
 * peak stands in for the noise. NaN where it has no surface.
 */
export function timeModelledEcho(powers: Float32Array, floorShare: number): number {
  const kernels = kernelsOfThread();
  new Float32Array(kernels.memory.buffer, kernels.MODELLED_PROFILE.value, PROFILE_SAMPLES).set(powers);
  return kernels.timeModelledEcho(floorShare);
}
