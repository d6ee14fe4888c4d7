import type { Method } from "../../src/correct/result.js";
import type { Channel } from "../../src/marsis/instrument.js";
import type { Cluttergram } from "../../src/terrain/cluttergram.js";
import { createStore } from "../shared/ui/store.js";
import { type Comparison, readAddress } from "./address.js";
import type { Conditions } from "./explorer/conditions.js";
import type { Device } from "./worker/backend.js";
import type { Correction, Opened } from "./worker/jobs.js";
import type { Ancillary, Product, Source } from "./worker/source.js";
import type { Progress } from "./worker/worker.js";

/** The choices that take work to meet. Whenever the page is at rest, they are those of what is on show. */
export interface Choices {
  source: Source;
  method: Method;
  compare: Comparison;
}

/** The pass on show, and all that has been computed of it. Method `none` gives the "before". */
export interface Shown extends Opened {
  source: Source;
  corrections: Partial<Record<Method, Correction>> & { none: Correction };
  /** The method whose echoes are drawn. It lags the chosen one while that runs. */
  method: Method;
  /** Method `full`, with the Faraday fading left in. */
  faded?: Correction;
  clutter?: Cluttergram;
}

export type Work = "opening" | "correcting" | "fading" | "clutter";

export interface State extends Choices {
  activity: Work | "done" | "cancelled" | "failed";
  progress?: Progress;
  /** What was chosen before a cancel or a failure. */
  interrupted?: Choices;
  shown?: Shown;
  channel: Channel;
  /** The frame in the inspector. */
  frame?: number;
  device?: Device;
  /** The user's products, by their paths. */
  products: ReadonlyMap<string, Product>;
  /** The user's other files. A product is corrected with them; a simulated pass brings its own. */
  ancillary: Ancillary;
  /** The names of the files without which one of the user's cannot be used. */
  awaited?: string[];
  /** What last went wrong. */
  problem?: string;
  /** The explorer's settings. */
  conditions: Conditions;
  /** What in the page's address could not be followed. */
  addressNotes: Readonly<Record<"pass" | "explorer", readonly string[]>>;
}

const { scenario, ...addressed } = readAddress(new URLSearchParams(location.search));

export const { state, update, watch } = createStore<State>({
  ...addressed,
  source: { id: 0, scenario },
  activity: "opening",
  products: new Map(),
  ancillary: {},
});

/** The correction whose echoes are drawn. */
export function drawnCorrection({ corrections, method }: Shown): Correction {
  return corrections[method] ?? corrections.none;
}

export function isBusy(): boolean {
  return !["done", "cancelled", "failed"].includes(state.activity);
}
