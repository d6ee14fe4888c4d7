import { countFrames, describeGoodFrames } from "../../src/core/flags.js";
import type { Result } from "../../src/correct/result.js";
import { describeProcessing, warningsOf } from "../../src/io/formats/provenance.js";
import type { LonLat } from "../../src/io/plot/track-axis.js";
import { CHANNELS, type Channel, SAMPLES } from "../../src/marsis/instrument.js";
import type { View } from "../shared/radargram/camera.js";
import { Viewer } from "../shared/radargram/viewer.js";
import { createChoice, oneAtATime, withhold } from "../shared/ui/controls.js";
import { byId, showMessages, showProblem } from "../shared/ui/dom.js";
import type { Look } from "./map/highlights.js";
import { fetchResult } from "./server.js";
import { COMPARISONS, type Comparison, type Opened, openResult, subjectOf } from "./subject.js";

const NO_CLUTTER = "For a cluttergram, correct the product with a DEM and clutter among the formats.";

/** The chosen result's name, warnings and radargram. Returns the function that opens one by its id. */
export function createResultPanel(onLook: (look?: Look) => void): (id: string) => void {
  let wanted = "";
  let opened: Opened | undefined;
  let channel: Channel = 0;
  let compare: Comparison = "cluttergram";

  const report = (error?: unknown): void => showProblem(byId("result-problem"), error);
  const viewer: Viewer = new Viewer(byId("viewer"), {
    onChoose: (frame) => viewer.mark(frame),
    onLook: (view, frame) => onLook(opened && lookAt(opened, view, frame)),
    onError: report,
  });
  byId("channel").after(byId("save-view"));
  const nameOf = (option: Channel): string => `F${option + 1}`;
  createChoice(byId("channel"), CHANNELS, nameOf, (chosen) => {
    channel = chosen;
    show();
  })(channel);
  const markComparison = createChoice(byId("compare"), COMPARISONS, String, (chosen) => {
    compare = chosen;
    show();
  });

  function show(): void {
    if (!opened) return;
    const subject = subjectOf(opened, channel, compare);
    withhold(byId("compare"), COMPARISONS.indexOf("cluttergram"), opened.result.clutter ? undefined : NO_CLUTTER);
    markComparison(subject.other ? compare : "nothing");
    viewer.show(subject);
  }

  /** One result's echoes never stand under another's name, so a failure takes the last one off show. */
  const load = oneAtATime(async () => {
    const id = wanted;
    const outcome = await fetchResult(id).then(openResult, (error: Error) => error);
    if (id !== wanted) return;
    opened = outcome instanceof Error ? undefined : outcome;
    report(opened ? undefined : outcome);
    byId("viewer").hidden = !opened;
    byId("result").ariaBusy = "false";
    describe(id, opened?.result);
    show();
  });

  return (id) => {
    wanted = id;
    byId("result").ariaBusy = "true";
    onLook();
    load().catch(report);
  };
}

function describe(id: string, result?: Result): void {
  const history = result && describeProcessing(result).join(", ");
  const flags = result?.ionosphere.flag;
  byId("simulated").hidden = !result?.pass.simulated;
  byId("pass-name").textContent = result?.pass.productId || id;
  byId("pass-facts").textContent = [flags && describeGoodFrames(countFrames(flags)), history]
    .filter(Boolean)
    .join("\n");
  showMessages(byId("warnings"), result ? [...warningsOf(result), ...cutsOf(result)] : []);
}

/** What a user's cropping of the file does to the numbers on show. */
function cutsOf({ stored, radargram }: Result): string[] {
  const frames = stored?.frames;
  const lacksFrames = frames?.some((frame, row) => frame !== row);
  const lacksSamples = radargram.some((amplitudes) => amplitudes.subarray(0, SAMPLES).some(Number.isNaN));
  return [
    lacksFrames && `This file holds frames ${frames?.[0]} to ${frames?.at(-1)} of its product, here counted from 0.`,
    lacksSamples && "This file lacks some samples, so its noise may be overestimated, and every power too low.",
  ].filter((note) => typeof note === "string");
}

function lookAt({ result, track }: Opened, { frames: [first, last] }: View, frame: number): Look {
  const placeOf = (at: number): LonLat => [track.longitudeDeg[at], track.latitudeDeg[at]];
  const isWhole = last - first > result.pass.frameCount - 1;
  return { place: placeOf(frame), ends: isWhole ? [] : [Math.ceil(first), Math.ceil(last) - 1].map(placeOf) };
}
