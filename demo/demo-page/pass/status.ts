import { countFrames, describeGoodFrames } from "../../../src/core/flags.js";
import { byId, showMessages, withCommands } from "../../shared/ui/dom.js";
import { fixed, whole } from "../../shared/ui/format.js";
import { cancel, runAgain } from "../actions.js";
import { type Activity, chosenRun, isBusy, state, update, watch } from "../state.js";

const CALIBRATE = "Run `ionofocus calibrate` on a folder of products, by day and by night, and drop its file here.";
const MISMATCHED = `The instrument may differ from the settings in use. ${CALIBRATE}`;
const UNCALIBRATED = `With no calibration the instrument is uncertain, which widens the TEC's sigma. ${CALIBRATE}`;
const COARSE_CLUTTER = "The DEM has fewer than 16 cells a degree, so the cluttergram lacks most hills.";

/** What the page is doing, on which device, and anything that the user should know. */
export function mountStatus(): void {
  byId("cancel").onclick = cancel;
  byId("resume").onclick = runAgain;
  byId("dismiss-problem").onclick = () => update({ problem: undefined });
  watch(["activity", "shown", "method", "device"], showActivity);
  watch(["device"], showDevice);
  watch(["shown", "method", "compare"], showWarnings);
  watch(["shown", "method"], showGoodFrames);
  watch(["awaited"], () => {
    const names = state.awaited?.join(" and ");
    byId("awaited").textContent = names ? `Waiting for ${names}: drop or choose the rest of the product.` : "";
    byId("awaited").hidden = !names;
  });
  watch(["problem"], () => {
    byId("problem-text").replaceChildren(...withCommands(state.problem ?? ""));
    byId("problem").hidden = !state.problem;
    if (state.problem) byId("problem").scrollIntoView({ block: "nearest" });
  });
}

function showActivity(): void {
  const { activity } = state;
  const busy = isBusy();
  byId("run").dataset.state = activity.kind;
  byId("run-status").textContent = describe(activity);
  byId("run-status").ariaBusy = String(busy);
  const hadFocus = byId("run").contains(document.activeElement);
  byId("cancel").hidden = !busy;
  byId("resume").hidden = busy || activity.kind === "done";
  // The two buttons take each other's place, and so does the keyboard's focus.
  if (hadFocus) byId(busy ? "cancel" : "resume").focus({ preventScroll: true });
  byId<HTMLProgressElement>("run-progress").value =
    activity.kind === "correcting" ? activity.fraction : Number(activity.kind === "done");
}

function describe(activity: Activity): string {
  const frames = state.shown?.pass.frameCount ?? 0;
  switch (activity.kind) {
    case "opening":
      return activity.simulated ? "Simulating a pass…" : "Reading the product…";
    case "correcting": {
      const { fraction, seconds } = activity;
      if (fraction === 0) return state.device ? "Refocusing…" : "Compiling the kernels…";
      return `Refocusing… ${whole(100 * fraction)}% · ${whole((fraction * frames) / seconds)} frames/s`;
    }
    case "clutter":
      return "Simulating the ground's echo…";
    case "done": {
      if (state.method === "none") return "Range compression only";
      const seconds = chosenRun()?.seconds ?? Number.NaN;
      return `${whole(frames)} frames in ${fixed(seconds, seconds < 1 ? 2 : 1, " s")} · ${whole(frames / seconds)} frames/s`;
    }
    case "cancelled":
      return "Cancelled";
    case "failed":
      return "Stopped by a problem";
  }
}

function showGoodFrames(): void {
  const flags = state.method === "none" ? undefined : chosenRun()?.corrected.ionosphere.flag;
  byId("run-frames").textContent = flags ? describeGoodFrames(countFrames(flags)) : "";
}

function showDevice(): void {
  const { device } = state;
  if (!device) return;
  byId("run-device").textContent = `${device.kind === "gpu" ? "WebGPU" : "CPU"}: ${device.description}`;
  byId("no-gpu").textContent = `No WebGPU here: ${device.whyNoGpu}. The same algorithm runs on your CPU instead.`;
  byId("no-gpu").hidden = device.kind === "gpu";
}

function showWarnings(): void {
  if (!state.shown) return;
  const { pass, source, dem, clutter } = state.shown;
  const corrected = chosenRun()?.corrected;
  const ofInstrument = corrected?.warnings ?? [];
  const isCoarse = clutter && state.compare === "cluttergram" && dem?.isCoarse;
  const advice = ofInstrument.length > 0 ? MISMATCHED : source.product && !source.calibration && UNCALIBRATED;
  const messages = [...(corrected?.pass ?? pass).warnings, ...ofInstrument, advice, isCoarse && COARSE_CLUTTER];
  showMessages(
    byId("warnings"),
    messages.filter((message) => typeof message === "string"),
  );
}
