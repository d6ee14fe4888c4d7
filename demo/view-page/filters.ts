import { BAND_CENTRES_HZ } from "../../src/marsis/instrument.js";
import { HZ_PER_MHZ } from "../../src/physics/constants.js";
import { type Filter, parsePlace } from "../../src/studies/browse/filter.js";
import type { Outline } from "../../src/studies/browse/outline.js";
import { byId } from "../shared/ui/dom.js";

type Order = (a: Outline, b: Outline) => number;

const LAST = Number.MAX_SAFE_INTEGER;
const byName: Order = (a, b) => (a.id < b.id ? -1 : 1);
const ORDERS: Readonly<Record<string, Order>> = {
  "by orbit": (a, b) => (a.orbit ?? LAST) - (b.orbit ?? LAST),
  "by name": byName,
  "darkest first": (a, b) => (b.zenithDeg?.[1] ?? 0) - (a.zenithDeg?.[1] ?? 0),
  "most flagged first": (a, b) => a.goodFrames / a.frames - b.goodFrames / b.frames,
};

export interface Filters {
  filter(): Filter;
  order: Order;
}

/** The form above the list. */
export function createFilters(onChange: () => void): Filters {
  const textOf = (id: string): string => byId<HTMLInputElement>(id).value;
  for (const centreHz of BAND_CENTRES_HZ) byId<HTMLSelectElement>("band").add(new Option(`${centreHz / HZ_PER_MHZ}`));
  for (const name of Object.keys(ORDERS)) byId<HTMLSelectElement>("order").add(new Option(name));
  byId("order").onchange = byId("filters").oninput = onChange;
  // The fields are cleared only after the event.
  byId("filters").onreset = () => setTimeout(onChange);
  return {
    filter() {
      const place = parsePlace(textOf("near"));
      const withinKm = Number.parseFloat(textOf("within"));
      byId("near").ariaInvalid = String(!place && textOf("near").trim() !== "");
      byId("within").ariaInvalid = String(!(withinKm >= 0));
      return {
        text: textOf("text"),
        light: (textOf("light") || undefined) as Filter["light"],
        bandMhz: Number(textOf("band")),
        from: textOf("from"),
        to: textOf("to"),
        near: place && withinKm >= 0 ? { place, withinKm } : undefined,
      };
    },
    order: (a, b) => ORDERS[textOf("order")](a, b) || byName(a, b),
  };
}
