import { clamp, piecewiseLinear } from "../../core/numeric.js";
import { bandRuns } from "../autofocus/frames.js";
import { TUNING } from "../tuning/index.js";
import type { Track } from "./track.js";

/** One entry for each frame of a track. */
export interface ErrorBudget {
  /** The TEC's, from noise and clutter, the instrument's offsets and the measurements' biases. */
  fitSigmas: Float64Array;
  /** The same, with what a wrong DEM, one band's mistimed echoes and a wrong band code could add in quadrature. */
  sigmas: Float64Array;
  /** 1 where the echoes dispute the DEM, and the fit has not overruled it. */
  disputesDem: Uint8Array;
}

const { demConflict, demChange, demCheck, maxUncheckedFrames, stepFrames } = TUNING.errorBudget;
const shareOfChange = piecewiseLinear(demChange.sigmas, demChange.shares);

export function errorBudget(track: Track): ErrorBudget {
  const fitSigmas = track.tecSigmas();
  const budget = { fitSigmas, sigmas: fitSigmas.slice(), disputesDem: new Uint8Array(fitSigmas.length) };
  if (track.hasDem) addDemLevel(track, budget);
  addExcursions(track, budget.sigmas);
  addStepsAtBandChanges(track, budget.sigmas);
  return budget;
}

/**
 * One band cannot tell a patch of plasma from a crater or a mistimed echo. So between frames in which both follow the
 * fit, the TEC is as uncertain as it strays from a straight line.
 */
function addExcursions(track: Track, sigmas: Float64Array): void {
  let last = -1;
  for (let next = 0; next < sigmas.length; next++) {
    if (!twoBandsFollow(track, next)) continue;
    if (last >= 0 && next - last - 1 <= maxUncheckedFrames) {
      const pace = (track.tec(next) - track.tec(last)) / (next - last);
      for (let frame = last + 1; frame < next; frame++)
        sigmas[frame] = quadrature(sigmas[frame], track.tec(frame) - track.tec(last) - pace * (frame - last));
    }
    last = next;
  }
}

/**
 * The ionosphere does not step just where the bands change. Where the fit does, and the echoes were too weak to check
 * the codes, one may be wrong: that of the shorter run, or one that came a little early or late.
 */
function addStepsAtBandChanges(track: Track, sigmas: Float64Array): void {
  const runs = bandRuns(track.frames);
  const { maxLagFrames } = TUNING.bandCodes;
  const tecAt = (frame: number): number => track.tec(clamp(frame, 0, sigmas.length - 1));
  const paceFrom = (frame: number): number => Math.abs(tecAt(frame + stepFrames) - tecAt(frame)) / stepFrames;
  for (let run = 1; run < runs.length; run++) {
    const [before, after] = [runs[run - 1], runs[run]];
    if (!track.frames[after.from].changesBandsUnseen) continue;
    let first = after.from - Math.ceil(stepFrames / 2);
    let last = first + stepFrames;
    while (first > 0 && !track.isObserved(first)) first--;
    while (last < sigmas.length && !track.isObserved(last)) last++;
    const pace = Math.max(paceFrom(first - stepFrames), paceFrom(last));
    const step = Math.max(Math.abs(tecAt(last) - tecAt(first)) - pace * (last - first), 0);
    const shorter = before.to - before.from < after.to - after.from ? before : after;
    const from = Math.max(Math.min(shorter.from, after.from - maxLagFrames), before.from);
    const to = Math.min(Math.max(shorter.to, after.from + maxLagFrames), after.to);
    for (let frame = from; frame < to; frame++) sigmas[frame] = quadrature(sigmas[frame], step);
  }
}

/** The fit takes a DEM's steady error for TEC. Solving again with its level set free shows how far the echoes would move. */
function addDemLevel(track: Track, { sigmas: totals, disputesDem }: ErrorBudget): void {
  const { riseSamples, riseSigmas, tecChanges, tecSigmas } = track.withoutDemLevel();
  const checked = checkedByTwoBands(track);
  for (let frame = 0; frame < checked.length; frame++) {
    const rise = Math.abs(riseSamples[frame]);
    const sigmas = rise / riseSigmas[frame];
    const conflictSigmas = checked[frame] ? demConflict.twoBandSigmas : demConflict.oneBandSigmas;
    disputesDem[frame] = Number(rise > demConflict.samples && sigmas > conflictSigmas);
    // One band cannot vouch for the DEM, so its TEC is no surer than its dispersion makes it.
    const added = checked[frame]
      ? clamp(shareOfChange(sigmas), 0, 1) * Math.abs(tecChanges[frame])
      : quadrature(tecChanges[frame], tecSigmas[frame]);
    totals[frame] = quadrature(totals[frame], added);
  }
}

function checkedByTwoBands(track: Track): boolean[] {
  const { length } = track.frames;
  const totals = new Int32Array(length + 1);
  for (let frame = 0; frame < length; frame++) totals[frame + 1] = totals[frame] + Number(twoBandsFollow(track, frame));
  const checked: boolean[] = [];
  for (let frame = 0; frame < length; frame++) {
    const from = Math.max(frame - demCheck.reachFrames, 0);
    const to = Math.min(frame + demCheck.reachFrames + 1, length);
    checked.push(totals[to] - totals[from] >= Math.min(demCheck.minFrames, (to - from) / 2));
  }
  return checked;
}

function twoBandsFollow(track: Track, frame: number): boolean {
  const { traces } = track.frames[frame];
  return traces[0].band !== traces[1].band && track.follows(frame, 0) && track.follows(frame, 1);
}

/** `Math.hypot` guards against overflow, at ten times the cost. */
function quadrature(a: number, b: number): number {
  return Math.sqrt(a * a + b * b);
}
