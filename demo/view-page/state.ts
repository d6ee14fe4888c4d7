import { BAND_CENTRES_HZ } from "../../src/marsis/instrument.js";
import { HZ_PER_MHZ } from "../../src/physics/constants.js";
import { type Filter, filterOutlines, ORDERS, readFilter } from "../../src/studies/browse/filter.js";
import type { Listing, ViewedResult } from "../../src/studies/browse/messages.js";
import type { Outline } from "../../src/studies/browse/outline.js";
import { createStore, listenToAddress, optionIn, showAddress } from "../shared/ui/store.js";
import type { Look } from "./map/highlights.js";
import { PROJECTION_NAMES } from "./map/projections.js";

/** The menus' options, by their names in the address. The first is the usual one. */
export const OPTIONS = {
  side: ["", "day", "night"],
  band: ["", ...BAND_CENTRES_HZ.map((centreHz) => `${centreHz / HZ_PER_MHZ}`)],
  order: Object.keys(ORDERS),
  map: PROJECTION_NAMES,
  channel: ["F1", "F2"],
  compare: ["cluttergram", "nothing", "other channel"],
  picks: ["shown", "hidden"],
} as const;
const USUAL_TEXTS = { id: "", text: "", near: "", within: "100", from: "", to: "" };
export const FILTER_FIELDS = ["text", "near", "within", "from", "to", "side", "band"] as const;

/** All that the user has chosen. The address holds it, so Back, a reload and a bookmark return to it. */
export type Choices = typeof USUAL_TEXTS & { [Name in keyof typeof OPTIONS]: (typeof OPTIONS)[Name][number] };

export interface State extends Choices {
  /** What in the page's address could not be followed. */
  addressNotes: readonly string[];
  /** The folder, with all the outlines that have come so far. */
  listing?: Listing;
  /** What the filter's fields mean, and the results that meet them, in order. */
  filter: Filter;
  filterNotes: ReturnType<typeof readFilter>["notes"];
  listed: readonly Outline[];
  /** The result on show, or why it cannot be shown. It lags `id` while the next one is read. */
  opened?: { id: string; viewed?: ViewedResult; failure?: unknown };
  pointed?: Outline;
  look?: Look;
  problem?: unknown;
}

export const USUAL = choicesIn(new URLSearchParams(), []);
const NAMES = Object.keys(USUAL) as (keyof Choices)[];

export const { state, update, watch } = createStore<State>({
  ...readAddress(),
  filter: {},
  filterNotes: {},
  listed: [],
});

watch([...FILTER_FIELDS, "order", "listing"], () => {
  const { filter, notes } = readFilter(state);
  const listed = filterOutlines(state.listing?.outlines ?? [], filter).sort(ORDERS[state.order]);
  update({ filter, filterNotes: notes, listed });
});
watch(["listed", "id"], () => {
  if (!state.id && state.listed.length > 0) choose({ id: state.listed[0].id });
});
listenToAddress(() => update(readAddress()));

/** Only the step from one result to another is one that Back undoes. */
export function choose(change: Partial<Choices>): void {
  const lastId = state.id;
  update({ ...change, ...(lastId && { addressNotes: [] }) });
  const unusual = NAMES.filter((name) => state[name] !== USUAL[name]).map((name) => [name, state[name]]);
  showAddress(`#${new URLSearchParams(unusual)}`, lastId !== "" && lastId !== state.id);
}

/** The chosen result, unless the filters leave it out. */
export function chosenOutline(): Outline | undefined {
  return state.listed.find(({ id }) => id === state.id);
}

function readAddress(): Choices & Pick<State, "addressNotes"> {
  const addressNotes: string[] = [];
  return { ...choicesIn(new URLSearchParams(location.hash.slice(1)), addressNotes), addressNotes };
}

function choicesIn(query: URLSearchParams, notes: string[]): Choices {
  return Object.fromEntries([
    ...Object.entries(USUAL_TEXTS).map(([name, usual]) => [name, query.get(name) ?? usual]),
    ...Object.entries(OPTIONS).map(([name, options]) => [
      name,
      optionIn(query, name, { options, usual: options[0] }, notes),
    ]),
  ]);
}
