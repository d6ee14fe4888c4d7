import { METHODS } from "../../../src/correct/result.js";
import { withoutFlagged } from "../../../src/io/radargram/curves.js";
import type { Channel } from "../../../src/marsis/instrument.js";
import type { Rivals } from "../../shared/radargram/panels.js";
import { namedClutter, type Subject } from "../../shared/radargram/scene.js";
import { Viewer } from "../../shared/radargram/viewer.js";
import { createChoice, withhold } from "../../shared/ui/controls.js";
import { byId } from "../../shared/ui/dom.js";
import { COLOURS, METHOD_COLOURS } from "../../shared/ui/theme.js";
import { choose, chooseFrame, obstacleTo, report } from "../actions.js";
import { COMPARISONS } from "../address.js";
import { drawnCorrection, type Shown, type State, state, watch } from "../state.js";
import type { Correction } from "../worker/jobs.js";

const TRUTH_STYLE = { label: "simulated truth", colour: COLOURS.ink, width: 1, dash: [4, 3] };

/** Keeps the viewer on the pass, method, channel and frame that are chosen. */
export function mountRadargram(): void {
  const viewer = new Viewer(byId("viewer"), { onChoose: chooseFrame, onError: report });
  const markComparison = createChoice(byId("compare"), COMPARISONS, String, (compare) => choose({ compare }));
  watch(["source", "method", "compare"], () => {
    for (const [index, each] of COMPARISONS.entries()) withhold(byId("compare"), index, obstacleTo(each, state));
    markComparison(state.compare);
  });
  watch(["shown", "channel", "compare"], () => state.shown && viewer.show(subjectOf(state.shown, state)));
  watch(["frame"], () => {
    viewer.mark(state.frame);
    byId("to-inspector").textContent = `Inspect frame ${state.frame} ↓`;
    byId("to-inspector").hidden = state.frame === undefined;
  });
}

/** The pass on show, for the viewer. */
function subjectOf(shown: Shown, { channel, compare }: State): Subject {
  const { corrections, clutter, faded, method } = shown;
  const drawn = drawnCorrection(shown);
  const named = (name: string, colour: string, { echoes }: Correction): Subject["main"] => ({
    name,
    colour,
    channel,
    echoes: echoes[channel],
  });
  const received = named("As received", COLOURS.before, corrections.none);
  const main = method === "none" ? received : named("Refocused", COLOURS.after, drawn);
  const others = {
    nothing: () => undefined,
    "as received": () => (main === received ? undefined : received),
    "still faded": () => faded && named("Still faded", COLOURS.caution, faded),
    cluttergram: () => clutter && namedClutter(clutter.amplitude, main.echoes),
  };
  return {
    // Each correction comes from the worker with a copy of the pass, which the viewer would take for another.
    result: { ...drawn.corrected, pass: shown.pass },
    fileStem: fileStemOf(drawn),
    main,
    other: others[compare](),
    delayed: compare === "as received" ? received.echoes : undefined,
    closeUp: compare === "still faded" && method === "full",
    rivals: rivalsOf(shown, channel),
  };
}

/** With the method, so that one method's download does not pass for another's. */
export function fileStemOf({ corrected: { pass, provenance } }: Correction): string {
  return `${pass.stem}_${provenance.method}`;
}

/** The other methods that have been run, the echoes as received, and a simulated pass's truth. */
function rivalsOf({ corrections, method, truth }: Shown, channel: Channel): Rivals {
  const others = METHODS.filter((name) => name !== method && name !== "none").flatMap((name) => {
    const fit = corrections[name]?.corrected.ionosphere;
    return fit
      ? [{ label: name, values: withoutFlagged(fit.tecPerM2, fit.flag), colour: METHOD_COLOURS[name], width: 1 }]
      : [];
  });
  const received = {
    label: "as received",
    values: corrections.none.corrected.ionosphere.snrDb[channel],
    colour: COLOURS.before,
    width: 1,
  };
  return {
    tec: [...others, ...(truth ? [{ ...TRUTH_STYLE, values: truth.tecPerM2 }] : [])],
    losses: truth && [{ ...TRUTH_STYLE, values: truth.lossDb[channel] }],
    snr: method === "none" ? [] : [received],
  };
}
