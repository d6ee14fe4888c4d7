import { BAND_CENTRES_HZ, type Channel, type PerChannel, perChannel, SAMPLE_RATE_HZ } from "../../marsis/instrument.js";
import type { Pass } from "../../marsis/pds/pass.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import { METERS_PER_SAMPLE } from "../../marsis/units.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import type { FieldModel } from "../../physics/crustal-field.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";

/** One channel of one frame. */
export interface Trace {
  /** Its place in the batch's spectra. */
  index: number;
  channel: Channel;
  band: number;
  centreMhz: number;
  sense: number;
  /** The sample of the receive window at which an echo from the ellipsoid would begin, with no ionosphere. */
  ellipsoidSample: number;
  /** From the kernels' unit to amplitudes with the AGC undone. It is 0 for a trace that holds nothing of use. */
  gain: number;
}

/** What the search needs to know of a frame. */
export interface Frame {
  /** Its place in the pass. */
  number: number;
  traces: PerChannel<Trace>;
  /** The height above the ellipsoid at which the DEM puts the surface echo; NaN without one. */
  demSamples: number;
  /** Whether that is the height of a simulated echo, and not of the ground below the spacecraft. */
  demIsSimulated: boolean;
  /** What the simulated surface echo's energy lacks of a level mirror's; NaN without one. */
  roughnessDb: number;
  /** The field model's radial field; NaN without one. */
  fieldNanotesla: number;
  /** Whether its band codes differ from the frame's before, and the echoes neither confirm nor deny that. */
  changesBandsUnseen: boolean;
}

/** Places `from` up to `to` in a list of frames. */
export interface FrameRange {
  from: number;
  to: number;
}

export interface Surroundings {
  instrument: InstrumentSettings;
  dem?: ElevationModel;
  fieldModel?: FieldModel;
  keepClutter?: boolean;
}

/** Describes frame `number` of a pass as the `slot`-th of a batch. */
export function describeTraces(
  { geometry, reception }: Pass,
  number: number,
  slot: number,
  gains: PerChannel<number>,
  instrument: InstrumentSettings,
): PerChannel<Trace> {
  return perChannel((channel) => {
    const { band, windowOpenSeconds } = reception[channel];
    const { fixedDelaySeconds, sense } = instrument[band[number]];
    const ellipsoidSample =
      geometry.altitudeMeters[number] / METERS_PER_SAMPLE -
      (windowOpenSeconds[number] - fixedDelaySeconds) * SAMPLE_RATE_HZ;
    const timed = Number.isFinite(ellipsoidSample);
    return {
      index: 2 * slot + channel,
      channel,
      band: band[number],
      centreMhz: BAND_CENTRES_HZ[band[number]] / HZ_PER_MHZ,
      sense,
      ellipsoidSample: timed ? ellipsoidSample : 0,
      gain: timed ? gains[channel] : 0,
    };
  });
}

/** The runs of frames in the same bands. */
export function bandRuns(frames: readonly Frame[]): FrameRange[] {
  const runs: FrameRange[] = [];
  for (let at = 0; at < frames.length; at++) {
    const { traces } = frames[at];
    const before = frames[at - 1]?.traces;
    if (before?.[0].band === traces[0].band && before[1].band === traces[1].band) runs[runs.length - 1].to++;
    else runs.push({ from: at, to: at + 1 });
  }
  return runs;
}

export function withoutDem(frame: Frame): Frame {
  return { ...frame, demSamples: Number.NaN };
}

export function hasData(trace: Trace): boolean {
  return trace.gain > 0;
}

/** Of the channels that hold data, the one that the ionosphere distorts less. */
export function higherChannel([f1, f2]: PerChannel<Trace>): Channel {
  return hasData(f1) && (!hasData(f2) || f1.centreMhz >= f2.centreMhz) ? 0 : 1;
}
