import { METHODS, type Method } from "../../../src/correct/result.js";
import { describeProcessing, describeProduct } from "../../../src/io/formats/provenance.js";
import { BAND_CENTRES_HZ, type Channel } from "../../../src/marsis/instrument.js";
import { HZ_PER_MHZ } from "../../../src/physics/constants.js";
import { type Curve, createPanels, withoutFlagged } from "../../shared/radargram/panels.js";
import { frameFacts } from "../../shared/radargram/readout.js";
import { clutterLayer, type Subject } from "../../shared/radargram/scene.js";
import { Viewer } from "../../shared/radargram/viewer.js";
import { createChoice, withhold } from "../../shared/ui/controls.js";
import { byId, type Facts, type Key } from "../../shared/ui/dom.js";
import { COLOURS, METHOD_COLOURS } from "../../shared/ui/theme.js";
import { chooseComparison, chooseFrame, report } from "../actions.js";
import { COMPARISONS, type Shown, type State, state, watch } from "../state.js";
import type { Correction } from "../worker/jobs.js";

/** Keeps the viewer on the pass, method, channel and frame that are chosen. */
export function mountRadargram(): void {
  const viewer = new Viewer(byId("viewer"), { onChoose: chooseFrame, onError: report });
  const markComparison = createChoice(byId("compare"), COMPARISONS, String, chooseComparison);
  watch(["shown", "method", "channel", "compare"], () => {
    const lacksDem = state.shown && !state.shown.dem;
    withhold(byId("compare"), COMPARISONS.indexOf("cluttergram"), lacksDem ? "A cluttergram needs a DEM." : undefined);
    markComparison(lacksDem && state.compare === "cluttergram" ? "nothing" : state.compare);
    if (state.shown) viewer.show(subjectOf(state.shown, state));
  });
  watch(["frame"], () => {
    viewer.mark(state.frame);
    byId("to-inspector").textContent = `Inspect frame ${state.frame} ↓`;
    byId("to-inspector").hidden = state.frame === undefined;
  });
}

const TRUTH_STYLE = { colour: COLOURS.ink, width: 1, dash: [4, 3] };

/** The pass on show, for the viewer. Until the chosen method has run, its echoes are those received. */
export function subjectOf(shown: Shown, { method, channel, compare }: State): Subject {
  const { pass, runs, clutter } = shown;
  const run = runs[method] ?? runs.none;
  const received = { name: "As received", colour: COLOURS.before, echoes: runs.none.echoes[channel] };
  const main = run === runs.none ? received : { name: "Refocused", colour: COLOURS.after, echoes: run.echoes[channel] };
  const others = {
    nothing: () => undefined,
    "as received": () => (main === received ? undefined : received),
    cluttergram: () => clutter && clutterLayer(clutter.amplitude, main.echoes),
  };
  const { panels, keys } = createPanels(pass.geometry, {
    tecPerM2: tecCurves(shown, method),
    snrDb: [...new Set([runs.none, run])].map(({ corrected: { ionosphere, provenance } }) => ({
      values: ionosphere.snrDb[channel],
      colour: METHOD_COLOURS[provenance.method],
      width: 1,
    })),
    zenithDeg: pass.geometry.solarZenithAngleDeg,
    flags: run === runs.none ? [] : run.corrected.ionosphere.flag,
  });
  return {
    track: pass.geometry,
    title: `${describeProduct(pass)}, F${channel + 1}`,
    caption: describeProcessing(run.corrected).join(", "),
    fileStem: `${fileStemOf(run)}_f${channel + 1}`,
    bandsMhz: Array.from(pass.reception[channel].band, centreMhz),
    main,
    other: others[compare](),
    delayed: received.echoes,
    panels,
    legend: [...curveKeys(shown, method), ...keys],
    frameFacts: (frame) => runFacts(run, channel, frame),
  };
}

/** With the method, so that one method's download does not pass for another's. */
export function fileStemOf({ corrected: { pass, provenance } }: Correction): string {
  return `${pass.stem}_${provenance.method}`;
}

export function runFacts({ corrected: { pass, ionosphere } }: Correction, channel: Channel, frame: number): Facts {
  return frameFacts({
    bandMhz: centreMhz(pass.reception[channel].band[frame]),
    tecPerM2: ionosphere.tecPerM2[frame],
    tecSigmaPerM2: ionosphere.tecSigmaPerM2[frame],
    snrDb: ionosphere.snrDb[channel][frame],
    zenithDeg: pass.geometry.solarZenithAngleDeg[frame],
    flag: ionosphere.flag[frame],
  });
}

function centreMhz(band: number): number {
  return BAND_CENTRES_HZ[band] / HZ_PER_MHZ;
}

/** Every method run so far, the chosen one on top with its uncertainty. */
function tecCurves({ runs, trueTecPerM2 }: Shown, method: Method): Curve[] {
  const ordered = [...METHODS.filter((name) => name !== method), method].filter((name) => name !== "none");
  const curves = ordered.flatMap((name): Curve[] => {
    if (!runs[name]) return [];
    const { tecPerM2, tecSigmaPerM2, flag } = runs[name].corrected.ionosphere;
    const style = name === method ? { sigma: tecSigmaPerM2 } : { width: 1 };
    return [{ values: withoutFlagged(tecPerM2, flag), colour: METHOD_COLOURS[name], ...style }];
  });
  return trueTecPerM2 ? [...curves, { values: trueTecPerM2, ...TRUTH_STYLE }] : curves;
}

function curveKeys({ runs, trueTecPerM2 }: Shown, method: Method): Key[] {
  const label = (name: Method): string => (name === "none" ? "as received" : name === method ? `${name} ±1σ` : name);
  const keys = METHODS.filter((name) => runs[name]).map((name) => ({
    label: label(name),
    colour: METHOD_COLOURS[name],
  }));
  return trueTecPerM2 ? [...keys, { label: "simulated truth", colour: TRUTH_STYLE.colour, shape: "dashes" }] : keys;
}
