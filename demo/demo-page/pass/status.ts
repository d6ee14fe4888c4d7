import { describeFrames } from "../../shared/radargram/readout.js";
import { byId, showMessages, withCommands } from "../../shared/ui/dom.js";
import { fixed, whole } from "../../shared/ui/format.js";
import { cancel, dismissProblem, runAgain } from "../actions.js";
import { drawnCorrection, isBusy, type Shown, state, watch } from "../state.js";

const CALIBRATE = "Run `ionofocus calibrate` on a folder of products, by day and by night, and drop its file here.";
const MISMATCHED = `The instrument may differ from the settings in use. ${CALIBRATE}`;
const UNCALIBRATED = `With no calibration the instrument is uncertain, which widens the TEC's sigma, and the absorption is a model's. ${CALIBRATE}`;
const COARSE_CLUTTER = "The DEM has fewer than 16 cells a degree, so the cluttergram lacks most hills.";

/** What the page is doing, on which device, and anything that the user should know. */
export function mountStatus(): void {
  byId("cancel").onclick = cancel;
  byId("resume").onclick = runAgain;
  byId("dismiss-problem").onclick = () => {
    byId("run-status").focus({ preventScroll: true });
    dismissProblem();
  };
  watch(["activity", "progress", "source", "shown", "device"], showActivity);
  watch(["device"], showDevice);
  watch(["shown", "compare", "addressNotes"], showWarnings);
  watch(["shown"], showFrameCounts);
  watch(["awaited"], () => {
    const names = state.awaited?.join(" and ");
    byId("awaited").textContent = names ? `Waiting for ${names}: drop or choose the rest of the files.` : "";
    byId("awaited").hidden = !names;
  });
  watch(["problem"], () => {
    byId("problem-text").replaceChildren(...withCommands(state.problem ?? ""));
    byId("problem").hidden = !state.problem;
    if (state.problem) byId("problem").scrollIntoView({ block: "nearest" });
  });
}

function showActivity(): void {
  const { activity, progress } = state;
  const busy = isBusy();
  byId("run").dataset.state = activity;
  byId("run-status").textContent = describeActivity();
  byId("run-status").ariaBusy = String(busy);
  const hadFocus = document.activeElement?.matches("#cancel, #resume");
  byId("cancel").hidden = !busy;
  byId("resume").hidden = busy || activity === "done";
  // The keyboard's focus passes to whatever takes the place of the button that had it.
  if (hadFocus) byId(busy ? "cancel" : activity === "done" ? "run-status" : "resume").focus({ preventScroll: true });
  byId<HTMLProgressElement>("run-progress").value = busy ? (progress?.fraction ?? 0) : Number(activity === "done");
}

function describeActivity(): string {
  const { activity, progress, source, shown, device } = state;
  const frames = shown?.pass.frameCount ?? 0;
  switch (activity) {
    case "opening":
      return source.product ? "Reading the product…" : "Simulating a pass…";
    case "correcting":
      if (!progress?.fraction) return device ? "Refocusing…" : "Compiling the kernels…";
      return `Refocusing… ${whole(100 * progress.fraction)}% · ${whole((progress.fraction * frames) / progress.seconds)} frames/s`;
    case "fading":
      return "Refocusing again, with the fading left in…";
    case "clutter":
      return "Simulating the ground's echo…";
    case "done": {
      if (!shown || shown.method === "none") return "Range compression only";
      const { seconds } = drawnCorrection(shown);
      return `${whole(frames)} frames in ${fixed(seconds, seconds < 1 ? 2 : 1, " s")} · ${whole(frames / seconds)} frames/s`;
    }
    case "cancelled":
      return "Cancelled";
    case "failed":
      return "Stopped by a problem";
  }
}

function showFrameCounts(): void {
  const { shown } = state;
  const isEstimated = shown && shown.method !== "none";
  byId("run-frames").textContent = isEstimated ? describeFrames(drawnCorrection(shown).corrected) : "";
}

function showDevice(): void {
  const { device } = state;
  if (!device) return;
  byId("run-device").textContent = `${device.kind === "gpu" ? "WebGPU" : "CPU"}: ${device.description}`;
  byId("no-gpu").textContent = `No WebGPU here: ${device.whyNoGpu}. The same algorithm runs on your CPU instead.`;
  byId("no-gpu").hidden = device.kind === "gpu";
}

function showWarnings(): void {
  const messages = state.shown ? warningsOf(state.shown) : [];
  showMessages(byId("warnings"), [...state.addressNotes.pass, ...messages]);
}

function warningsOf(shown: Shown): string[] {
  const { source, dem, clutter } = shown;
  const { pass, warnings } = drawnCorrection(shown).corrected;
  const isCoarse = clutter && state.compare === "cluttergram" && dem?.isCoarse;
  const advice = source.product && (warnings.length > 0 ? MISMATCHED : !source.ancillary.calibration && UNCALIBRATED);
  const messages = [...pass.warnings, ...(dem?.notes ?? []), ...warnings, advice, isCoarse && COARSE_CLUTTER];
  return messages.filter((message) => typeof message === "string");
}
