import { clamp } from "../../src/core/numeric.js";
import type { Outline } from "../../src/studies/browse/outline.js";
import { byId, element } from "../shared/ui/dom.js";
import { fixed, UNKNOWN } from "../shared/ui/format.js";
import { listenForKeys } from "../shared/ui/gestures.js";
import { choose, state, update, watch } from "./state.js";

const ROW_PIXELS = 46;
const SPARE_ROWS = 4;
const ROWS_PER_PAGE = 10;

/** Only the rows in sight are in the page, so a list of any length is as quick as a short one. */
export function mountList(onClick: (outline: Outline) => void): void {
  const [list, rows] = [byId("list"), byId("rows")];
  /** A row that stays in sight keeps its element, or a click would be lost whenever the list grew. */
  let shown = new Map<Outline, HTMLElement>();

  function draw(): void {
    const { listed: outlines, id } = state;
    rows.style.height = `${outlines.length * ROW_PIXELS}px`;
    const first = Math.max(0, Math.floor(list.scrollTop / ROW_PIXELS) - SPARE_ROWS);
    const inSight = outlines.slice(first, first + Math.ceil(list.clientHeight / ROW_PIXELS) + 2 * SPARE_ROWS);
    shown = new Map(inSight.map((outline) => [outline, shown.get(outline) ?? createRow(outline)]));
    list.removeAttribute("aria-activedescendant");
    [...shown].forEach(([outline, row], offset) => {
      const index = first + offset;
      const place = { id: `row-${index}`, ariaPosInSet: index + 1, ariaSetSize: outlines.length };
      Object.assign(row, place, { ariaSelected: outline.id === id });
      Object.assign(row.style, { top: `${index * ROW_PIXELS}px`, height: `${ROW_PIXELS}px` });
      if (outline.id === id) list.setAttribute("aria-activedescendant", row.id);
    });
    const wanted = [...shown.values()];
    const isSame = wanted.length === rows.children.length && wanted.every((row, i) => row === rows.children[i]);
    if (!isSame) rows.replaceChildren(...wanted);
  }

  function createRow(outline: Outline): HTMLElement {
    const events = { onclick: () => onClick(outline), onpointerenter: () => update({ pointed: outline }) };
    return element("div", { role: "option", title: outline.id, ...events }, ...cellsOf(outline));
  }

  const chosenIndex = (): number => state.listed.findIndex(({ id }) => id === state.id);
  const step = (by: number) => (): void => {
    const next = state.listed[clamp(chosenIndex() + by, 0, state.listed.length - 1)];
    if (next) choose({ id: next.id });
  };
  listenForKeys(list, {
    ArrowUp: step(-1),
    ArrowDown: step(1),
    PageUp: step(-ROWS_PER_PAGE),
    PageDown: step(ROWS_PER_PAGE),
    Home: step(-Infinity),
    End: step(Infinity),
  });
  list.onscroll = draw;
  list.onpointerleave = () => update({ pointed: undefined });
  new ResizeObserver(draw).observe(list);
  watch(["listed"], draw);
  // The chosen row is brought into sight once: when it is chosen, or when it is first listed.
  let revealedId = "";
  watch(["id", "listed"], () => {
    const top = state.id === revealedId ? -1 : chosenIndex() * ROW_PIXELS;
    if (top >= 0) list.scrollTop = clamp(list.scrollTop, top + ROW_PIXELS - list.clientHeight, top);
    if (top >= 0) revealedId = state.id;
    draw();
  });
}

function cellsOf({ id, simulated, utc, frames, goodFrames, zenithDeg, bandsMhz, damaged }: Outline): HTMLElement[] {
  const sun = zenithDeg?.map((angle) => fixed(angle, 0)).join("–") ?? UNKNOWN;
  const facts = `${utc?.replace("T", " ") ?? UNKNOWN} · SZA ${sun}° · ${bandsMhz.join(", ") || UNKNOWN} MHz`;
  return [
    element("strong", {}, id),
    element("em", {}, simulated ? "simulated" : ""),
    element("span", {}, facts),
    damaged ? element("mark", {}, "damaged") : element("span", {}, `${Math.floor((100 * goodFrames) / frames)}% good`),
  ];
}
