import { clamp, piecewiseLinear } from "../../core/numeric.js";
import { TUNING } from "../tuning/index.js";
import type { Track } from "./track.js";

/** One entry for each frame of a track. The TEC's sigma is the two sigmas in quadrature. */
export interface ErrorBudget {
  /** From noise and clutter, the instrument's offsets and the measurements' biases. */
  fitSigmas: Float64Array;
  /** From a DEM that is wrong along the whole stretch. The fit takes such an error for TEC. */
  demSigmas: Float64Array;
  /** 1 where the echoes dispute the DEM, and the fit has not overruled it. */
  disputesDem: Uint8Array;
}

const { demConflict, demChange, demCheck } = TUNING.errorBudget;
const shareOfChange = piecewiseLinear(demChange.sigmas, demChange.shares);

export function errorBudget(track: Track): ErrorBudget {
  const { length } = track.frames;
  const budget = {
    fitSigmas: track.tecSigmas(),
    demSigmas: new Float64Array(length),
    disputesDem: new Uint8Array(length),
  };
  if (track.hasDem) addDemLevel(track, budget);
  return budget;
}

/** Solves again with the DEM's level set free, and sees how far the echoes alone would move. */
function addDemLevel(track: Track, { demSigmas, disputesDem }: ErrorBudget): void {
  const { riseSamples, riseSigmas, tecChanges, tecSigmas } = track.withoutDemLevel();
  const checked = checkedByTwoBands(track);
  for (let frame = 0; frame < checked.length; frame++) {
    const rise = Math.abs(riseSamples[frame]);
    const sigmas = rise / riseSigmas[frame];
    const conflictSigmas = checked[frame] ? demConflict.twoBandSigmas : demConflict.oneBandSigmas;
    disputesDem[frame] = Number(rise > demConflict.samples && sigmas > conflictSigmas);
    // One band cannot vouch for the DEM, so its TEC is no surer than its dispersion makes it.
    demSigmas[frame] = checked[frame]
      ? clamp(shareOfChange(sigmas), 0, 1) * Math.abs(tecChanges[frame])
      : Math.hypot(tecChanges[frame], tecSigmas[frame]);
  }
}

function checkedByTwoBands(track: Track): boolean[] {
  const { length } = track.frames;
  const totals = new Int32Array(length + 1);
  for (let frame = 0; frame < length; frame++) {
    const { traces } = track.frames[frame];
    const bothFollow = track.follows(frame, 0) && track.follows(frame, 1);
    totals[frame + 1] = totals[frame] + Number(bothFollow && traces[0].band !== traces[1].band);
  }
  const checked: boolean[] = [];
  for (let frame = 0; frame < length; frame++) {
    const from = Math.max(frame - demCheck.reachFrames, 0);
    const to = Math.min(frame + demCheck.reachFrames + 1, length);
    checked.push(totals[to] - totals[from] >= Math.min(demCheck.minFrames, (to - from) / 2));
  }
  return checked;
}
