import { METHODS, type Method } from "../../src/correct/result.js";
import type { Channel } from "../../src/marsis/instrument.js";
import { DEFAULT_SCENARIO, SCENARIOS, type ScenarioName } from "../../src/simulate/scenarios.js";
import { optionIn } from "../shared/ui/store.js";
import { type Conditions, readConditions, writeConditions } from "./explorer/conditions.js";

/** What may stand to the left of the wipe. */
export const COMPARISONS = ["nothing", "as received", "still faded", "cluttergram"] as const;
export type Comparison = (typeof COMPARISONS)[number];

/** What the page's address holds. The user's files cannot be in it, so with a product on show it has no scenario. */
export interface Addressed {
  scenario?: ScenarioName;
  method: Method;
  channel: Channel;
  compare: Comparison;
  conditions: Conditions;
}

type Notes = Record<"pass" | "explorer", string[]>;

const USUAL_METHOD: Method = "full";

/** The comparison that shows best what a scenario is about. */
export function usualComparison(scenario: ScenarioName | undefined): Comparison {
  return scenario === "crustal" ? "still faded" : "as received";
}

export function readAddress(query: URLSearchParams): Required<Addressed> & { addressNotes: Notes } {
  const notes: Notes = { pass: [], explorer: [] };
  const scenarios = Object.keys(SCENARIOS) as ScenarioName[];
  const scenario = optionIn(query, "scenario", { options: scenarios, usual: DEFAULT_SCENARIO }, notes.pass);
  return {
    scenario,
    method: optionIn(query, "method", { options: METHODS, usual: USUAL_METHOD }, notes.pass),
    channel: optionIn(query, "channel", { options: ["F1", "F2"], usual: "F1" }, notes.pass) === "F1" ? 0 : 1,
    compare: optionIn(query, "compare", { options: COMPARISONS, usual: usualComparison(scenario) }, notes.pass),
    conditions: readConditions(query, notes.explorer),
    addressNotes: notes,
  };
}

/** What is as usual is left out. */
export function queryOf({ scenario, method, channel, compare, conditions }: Addressed): URLSearchParams {
  const query = new URLSearchParams();
  if (scenario && scenario !== DEFAULT_SCENARIO) query.set("scenario", scenario);
  if (method !== USUAL_METHOD) query.set("method", method);
  if (channel === 1) query.set("channel", "F2");
  if (compare !== usualComparison(scenario)) query.set("compare", compare);
  writeConditions(conditions, query);
  return query;
}
