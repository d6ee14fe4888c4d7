import type { Ionosphere } from "../../../src/correct/result.js";
import { sampleDelayMicroseconds } from "../../../src/io/formats/axes.js";
import { type Context2D, drawPlot, extent, inset, type MarkStyle, type Rect } from "../../../src/io/plot/index.js";
import { type Channel, SAMPLES } from "../../../src/marsis/instrument.js";
import { METERS_PER_KM } from "../../../src/physics/constants.js";
import { flagReasons, frameFacts } from "../../shared/radargram/readout.js";
import { AXIS_MARGINS, createChart } from "../../shared/ui/chart.js";
import { byId, type Facts, type Key, legendKey, showFacts, showMessages } from "../../shared/ui/dom.js";
import { fixed, scientific, signed } from "../../shared/ui/format.js";
import { COLOURS, METHOD_COLOURS, THEME } from "../../shared/ui/theme.js";
import { choose, chooseFrame } from "../actions.js";
import { drawnCorrection, type Shown, state, watch } from "../state.js";
import type { Correction } from "../worker/jobs.js";
import type { FrameFit } from "../worker/score-maps.js";
import { type EchoAxes, echoAxes, peakOf, powerAt } from "./echo-axes.js";
import { createTuner, type Tuned } from "./tuner.js";

interface Trace extends MarkStyle {
  /** Above the noise, for each of the frame's samples. */
  powerDb: Float32Array;
  shaded: boolean;
}

const FLOOR_DB = -5;

const frameNumber = byId<HTMLInputElement>("frame-number");
/** The correction's trace, and the received or the still faded one. */
let traces: Trace[] = [];
/** What the axes hold: those, and the correction that the sliders start from even where it is not drawn. */
let steady: Float32Array[] = [];
let tuned: Trace | undefined;
let noisePower = Number.NaN;

const redraw = createChart(byId<HTMLCanvasElement>("echo"), (context, canvas) => {
  if (traces.length > 0)
    drawEcho(context, canvas, tuned ? [...traces, tuned] : traces, echoAxes(steady, tuned?.powerDb));
});
const tune = createTuner(showTuned);

/** One frame: its echo before and after, and the means to correct it by hand. */
export function mountInspector(): void {
  byId("run-full").onclick = () => {
    frameNumber.focus({ preventScroll: true });
    choose({ method: "full" });
  };
  frameNumber.oninput = () => chooseFrame(frameNumber.valueAsNumber);
  frameNumber.onchange = () => {
    frameNumber.value = String(state.frame);
  };
  watch(["shown", "channel", "frame", "compare"], () => {
    const { shown, frame, channel } = state;
    const ready = shown !== undefined && frame !== undefined;
    byId("inspector").hidden = !ready;
    byId("frame-waiting").hidden = ready;
    if (ready) showFrame(shown, frame, channel);
  });
}

function showFrame(shown: Shown, frame: number, channel: Channel): void {
  const run = drawnCorrection(shown);
  const fitted = fittedRun(shown, frame);
  const fit = fitted && fitOf(fitted, frame, channel);
  Object.assign(frameNumber, { max: shown.pass.frameCount - 1, valueAsNumber: frame });
  showFacts(byId("frame-facts"), { ...frameFacts(run.corrected, channel, frame), ...placeFacts(run, frame) });
  const reasons = flagReasons(run.corrected.ionosphere.flag[frame]);
  showMessages(byId("frame-flags"), reasons.length > 0 ? [`Flagged: ${reasons.join("; ")}.`] : []);
  showWhatSlidersNeed(shown, fit);

  noisePower = run.echoes[channel].noisePower[frame];
  const before = (state.compare === "still faded" && shown.faded) || shown.corrections.none;
  const corrections = [...new Set([run, before])];
  const keyOf = (each: Correction): Key => {
    const { method } = each.corrected.provenance;
    if (each === shown.faded) return { label: "still faded", colour: COLOURS.caution };
    return { label: method === "none" ? "as received" : `refocused (${method})`, colour: METHOD_COLOURS[method] };
  };
  const powerDbOf = ({ corrected: { radargram } }: Correction): Float32Array =>
    powerAboveNoiseDb(radargram[channel].subarray(frame * SAMPLES, (frame + 1) * SAMPLES), noisePower);
  traces = corrections.map((each) => ({
    powerDb: powerDbOf(each),
    colour: keyOf(each).colour,
    width: 1.8,
    shaded: true,
  }));
  steady = (fitted ? [fitted, ...corrections] : corrections).map(powerDbOf);
  tuned = undefined;
  byId("echo-legend").replaceChildren(
    ...corrections
      .reverse()
      .map(keyOf)
      .map(({ label, colour }) => legendKey(label, colour)),
    ...(fit ? [legendKey("yours", COLOURS.ink)] : []),
  );
  byId("inspector").dataset.tuner = fit ? "searching" : "absent";
  tune(fit && { source: shown.source, fit });
  redraw();
}

function showTuned({ amplitudes, tecPerM2 }: Tuned): void {
  const powerDb = powerAboveNoiseDb(amplitudes, noisePower);
  tuned = { powerDb, colour: COLOURS.ink, width: 1, shaded: false };
  const peak = peakOf(powerDb);
  showFacts(byId("tuned-facts"), {
    Peak: fixed(peak.db, 1, " dB"),
    Delay: signed(sampleDelayMicroseconds(peak.sample), 1, " µs"),
    "TEC from a₁": scientific(tecPerM2, " m⁻²"),
  });
  byId("inspector").dataset.tuner = "ready";
  redraw();
}

/** The best method run so far that found both an ionosphere and the surface here. */
function fittedRun({ corrections }: Shown, frame: number): Correction | undefined {
  const isFitted = ({ a1, a2, a3, surfaceHeightMeters }: Ionosphere): boolean =>
    [a1, a2, a3, surfaceHeightMeters].every((values) => Number.isFinite(values[frame]));
  return [corrections.full, corrections.series, corrections.contrast].find(
    (run) => run && isFitted(run.corrected.ionosphere),
  );
}

function fitOf({ corrected }: Correction, frame: number, channel: Channel): FrameFit {
  const { a1, a2, a3, surfaceHeightMeters } = corrected.ionosphere;
  const series = { a1: a1[frame], a2: a2[frame], a3: a3[frame] };
  return { frame, channel, series, surfaceHeightMeters: surfaceHeightMeters[frame] };
}

function placeFacts({ corrected: { pass, ionosphere } }: Correction, frame: number): Facts {
  const { latitudeDeg, longitudeDeg } = pass.geometry;
  return {
    Surface: signed(ionosphere.surfaceHeightMeters[frame] / METERS_PER_KM, 2, " km"),
    Latitude: fixed(latitudeDeg[frame], 2, "°"),
    Longitude: fixed(longitudeDeg[frame], 2, "° E"),
  };
}

function showWhatSlidersNeed({ corrections }: Shown, fit: FrameFit | undefined): void {
  byId("no-fit").hidden = fit !== undefined;
  byId("run-full").hidden = corrections.full !== undefined;
  byId("no-fit-text").textContent = corrections.full
    ? "The sliders start from a fitted ionosphere, and none was found in this frame. Choose another frame."
    : "The sliders start from a fitted ionosphere and surface, which only the methods full and series give.";
}

function powerAboveNoiseDb(amplitudes: Float32Array, noisePower: number): Float32Array {
  return amplitudes.map((amplitude) => 10 * Math.log10(amplitude ** 2 / noisePower));
}

function drawEcho(context: Context2D, canvas: Rect, traces: readonly Trace[], axes: EchoAxes): void {
  const samples = Array.from({ length: axes.count }, (_, i) => axes.first + i);
  const delays = samples.map(sampleDelayMicroseconds);
  const x = { domain: extent([delays]), label: "Delay after the ellipsoid (µs)" };
  const y = { domain: [FLOOR_DB, axes.topDb] as const, label: "Power above noise (dB)" };
  drawPlot(context, inset(canvas, AXIS_MARGINS), { x, y, theme: THEME }, (marks) => {
    for (const trace of traces) {
      const powerDb = samples.map((sample) => powerAt(trace.powerDb, sample));
      const floor = powerDb.map(() => FLOOR_DB);
      if (trace.shaded) marks.band(delays, floor, powerDb, { colour: trace.colour, opacity: 0.14 });
      marks.line(delays, powerDb, trace);
    }
  });
}
