import { fileNameOf } from "../../src/core/bytes.js";
import type { Result } from "../../src/correct/result.js";
import { describeProcessing, warningsOf } from "../../src/io/formats/provenance.js";
import type { LonLat } from "../../src/io/plot/track-axis.js";
import { echoesOf } from "../../src/io/radargram/echoes.js";
import { AlongTrack } from "../../src/io/radargram/track.js";
import { type Channel, SAMPLES } from "../../src/marsis/instrument.js";
import type { ViewedResult } from "../../src/studies/browse/messages.js";
import type { View } from "../shared/radargram/camera.js";
import { describeFrames } from "../shared/radargram/readout.js";
import { namedClutter, type Subject } from "../shared/radargram/scene.js";
import { Viewer } from "../shared/radargram/viewer.js";
import { createChoice, oneAtATime, withhold } from "../shared/ui/controls.js";
import { byId, messageOf, showMessages } from "../shared/ui/dom.js";
import { COLOURS } from "../shared/ui/theme.js";
import type { Look } from "./map/highlights.js";
import { fetchResult } from "./server.js";
import { type Choices, choose, OPTIONS, state, update, watch } from "./state.js";

const COMPARISONS: readonly Choices["compare"][] = ["nothing", "other channel", "cluttergram"];
const NO_CLUTTER = "For a cluttergram, correct the product with a DEM and clutter among the formats.";
const NO_ECHOES = "This result holds no radargram. Correct the product with nc or img among the formats.";
const LOST_ECHOES = "The radargram is in the damaged file. The table is sound, and is plotted below.";
const LEFT_OUT = "The filters leave this result out of the list and the map.";

/** The chosen result: its name, what is wrong with it, and its radargram. */
export function mountResult(): void {
  const viewer: Viewer = new Viewer(byId("viewer"), {
    onChoose: (frame) => viewer.mark(frame),
    onLook: (view, frame) => update({ look: lookAt(view, frame) }),
    onError: (problem) => update({ problem }),
  });
  byId("channel").after(byId("save-view"));
  const markChannel = createChoice(byId("channel"), OPTIONS.channel, String, (channel) => choose({ channel }));
  const markComparison = createChoice(byId("compare"), COMPARISONS, String, (compare) => choose({ compare }));
  byId("picks").onclick = () => choose({ picks: state.picks === "shown" ? "hidden" : "shown" });

  const load = oneAtATime(loadChosen);
  watch(["id"], () => {
    update({ look: undefined });
    load();
  });
  watch(["id", "opened"], () => {
    byId("result").ariaBusy = String(state.opened?.id !== state.id);
  });
  watch(["opened", "listed"], describe);
  watch(["opened", "channel", "compare", "picks"], () => {
    const { id = "", viewed } = state.opened ?? {};
    const subject = viewed && subjectOf(id, viewed);
    viewer.show(subject);
    byId("viewer").hidden = state.opened !== undefined && !viewed;
    byId("picks").hidden = !viewed?.picks;
    withhold(byId("compare"), COMPARISONS.indexOf("cluttergram"), viewed?.result.clutter ? undefined : NO_CLUTTER);
    withhold(byId("compare"), COMPARISONS.indexOf("other channel"), subject?.absence);
    markComparison(subject?.other ? state.compare : "nothing");
    markChannel(state.channel);
    byId("picks").ariaPressed = String(state.picks === "shown");
  });
}

/** One result's echoes never stand under another's name, so a failure takes the last one off show. */
async function loadChosen(): Promise<void> {
  const { id } = state;
  if (!id) return;
  const opened = await fetchResult(id).then(
    (viewed) => ({ id, viewed }),
    (failure: unknown) => ({ id, failure }),
  );
  if (id !== state.id) return;
  update({ opened });
  if (state.opened?.viewed?.damage.length) markDamaged(id);
}

/** Some damage shows only when the whole result is read. */
function markDamaged(id: string): void {
  const { listing } = state;
  if (!listing) return;
  const outlines = listing.outlines.map((outline) => (outline.id === id ? { ...outline, damaged: true } : outline));
  update({ listing: { ...listing, outlines } });
}

function describe(): void {
  const { id = "", viewed, failure } = state.opened ?? {};
  const result = viewed?.result;
  const isThis = (outline: { id: string }): boolean => outline.id === id;
  const isLeftOut = state.listing?.outlines.some(isThis) && !state.listed.some(isThis);
  byId("simulated").hidden = !result?.pass.simulated;
  byId("pass-name").textContent = result?.pass.productId || id;
  byId("pass-facts").textContent = result ? `${describeFrames(result)}\n${describeProcessing(result).join(", ")}` : "";
  showMessages(byId("result-problem"), failure ? [messageOf(failure)] : (viewed?.damage ?? []));
  showMessages(byId("warnings"), [
    ...(isLeftOut ? [LEFT_OUT] : []),
    ...(result ? [...warningsOf(result), ...cutsOf(result)] : []),
  ]);
}

/** What a user's cropping of the file does to the numbers on show. */
function cutsOf({ radargram, stored }: Result): string[] {
  const lacksSamples = radargram.some((amplitudes) => amplitudes.subarray(0, SAMPLES).some(Number.isNaN));
  return lacksSamples && stored?.lacks.includes("noise_f1_db")
    ? ["This file lacks some samples, so its noise may be overestimated, and every power too low."]
    : [];
}

function subjectOf(id: string, { result, picks, damage }: ViewedResult): Subject {
  const [channel, otherChannel]: Channel[] = state.channel === "F1" ? [0, 1] : [1, 0];
  const has = (of: Channel): boolean => result.radargram[of].length > 0;
  const named = (of: Channel, colour: string): Subject["main"] => ({
    name: `F${of + 1}`,
    colour,
    channel: of,
    echoes: echoesOf(new AlongTrack(result), of),
  });
  const main = named(channel, COLOURS.after);
  const others = {
    nothing: () => undefined,
    "other channel": () => (has(otherChannel) ? named(otherChannel, COLOURS.before) : undefined),
    cluttergram: () => result.clutter && namedClutter(result.clutter.amplitude, main.echoes),
  };
  return {
    result,
    fileStem: fileNameOf(id),
    main,
    other: others[state.compare](),
    absence: has(channel) ? undefined : damage.length > 0 ? LOST_ECHOES : NO_ECHOES,
    picks: state.picks === "shown" ? picks : undefined,
  };
}

function lookAt({ frames: [first, last] }: View, frame: number): Look | undefined {
  const pass = state.opened?.id === state.id ? state.opened.viewed?.result.pass : undefined;
  if (!pass) return undefined;
  const placeOf = (at: number): LonLat => [pass.geometry.longitudeDeg[at], pass.geometry.latitudeDeg[at]];
  const isWhole = last - first > pass.frameCount - 1;
  return { place: placeOf(frame), ends: isWhole ? [] : [Math.ceil(first), Math.ceil(last) - 1].map(placeOf) };
}
