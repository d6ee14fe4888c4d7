import { median } from "../../src/core/statistics.js";
import type { Method } from "../../src/correct/result.js";
import { button, byId, element, type Facts, legendKey, showFacts } from "../shared/ui/dom.js";
import { fixed, whole } from "../shared/ui/format.js";
import { METHOD_COLOURS } from "../shared/ui/theme.js";
import { choose } from "./actions.js";
import { type Shown, state, watch } from "./state.js";

type CorrectingMethod = Exclude<Method, "none">;

const DESCRIPTIONS: Readonly<Record<CorrectingMethod, string>> = {
  full: "One ionosphere for both channels, with the refractive index at full order. The default.",
  series: "The published search over a₁, a₂ and a₃, with the surface held where the DEM puts it.",
  contrast: "The archive's level 3 method. It sharpens the echo, but does not measure its delay.",
};

/** A card for each method, with its figures on the pass on show. */
export function mountComparison(): void {
  for (const method of Object.keys(DESCRIPTIONS) as CorrectingMethod[]) byId("comparison").append(createCard(method));
}

function createCard(method: CorrectingMethod): HTMLElement {
  const facts = element("dl", { className: "facts" });
  const action = button("", () => {
    if (state.shown?.corrections[method]) byId("pass").scrollIntoView();
    choose({ method });
  });
  const title = element("h3", {}, legendKey(method, METHOD_COLOURS[method]));
  const description = element("p", {}, DESCRIPTIONS[method]);
  const card = element("article", { className: "panel method-card" }, title, action, description, facts);
  card.style.setProperty("--key", METHOD_COLOURS[method]);
  watch(["shown", "channel"], () => showFacts(facts, state.shown ? figuresOf(state.shown, method) : {}));
  watch(["shown", "method", "activity"], () => {
    const running = state.method === method && state.activity === "correcting";
    card.ariaCurrent = String(state.method === method);
    action.textContent = running ? "Running…" : `${state.shown?.corrections[method] ? "Show" : "Run"} ${method}`;
  });
  return card;
}

/** Medians over the method's good frames. Without a simulated truth, the TEC is compared with the default method's. */
function figuresOf({ corrections, pass, truth }: Shown, method: CorrectingMethod): Facts {
  const run = corrections[method];
  const good = [...(run?.corrected.ionosphere.flag ?? [])].flatMap((flag, frame) => (flag === 0 ? [frame] : []));
  const typical = (value: (frame: number) => number | undefined): number =>
    median(good.map((frame) => value(frame) ?? Number.NaN).filter(Number.isFinite));
  const reference = truth?.tecPerM2 ?? corrections.full?.corrected.ionosphere.tecPerM2 ?? [];
  const tecError = typical((frame) => run && Math.abs(run.corrected.ionosphere.tecPerM2[frame] / reference[frame] - 1));
  const before = corrections.none.echoes[state.channel].peakDb;
  const gainDb = typical((frame) => run && run.echoes[state.channel].peakDb[frame] - before[frame]);
  return {
    [truth ? "TEC off truth" : "TEC off full"]:
      method === "full" && !truth ? "reference" : fixed(100 * tecError, 1, "%"),
    [`Peak gain, F${state.channel + 1}`]: fixed(gainDb, 1, " dB"),
    "Good frames": fixed(run ? (100 * good.length) / pass.frameCount : Number.NaN, 0, "%"),
    "Frames/s": run ? whole(pass.frameCount / run.seconds) : fixed(Number.NaN, 0),
  };
}
