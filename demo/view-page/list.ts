import { clamp } from "../../src/core/numeric.js";
import type { Outline } from "../../src/studies/browse/outline.js";
import { byId, element } from "../shared/ui/dom.js";
import { fixed, UNKNOWN } from "../shared/ui/format.js";
import { listenForKeys } from "../shared/ui/gestures.js";

export interface ListEvents {
  onChoose(outline: Outline): void;
  onPoint(outline?: Outline): void;
}

export interface List {
  show(outlines: readonly Outline[]): void;
  /** Marks a row, and scrolls to it. */
  mark(chosen: Outline): void;
}

const ROW_PIXELS = 46;
const SPARE_ROWS = 4;
const ROWS_PER_PAGE = 10;

/** Only the rows in sight are in the page, so a list of any length is as quick as a short one. */
export function createList({ onChoose, onPoint }: ListEvents): List {
  const [list, rows] = [byId("list"), byId("rows")];
  let outlines: readonly Outline[] = [];
  let chosen: Outline | undefined;
  /** A row that stays in sight keeps its element, or a click would be lost whenever the list grew. */
  let shown = new Map<Outline, HTMLElement>();

  function draw(): void {
    rows.style.height = `${outlines.length * ROW_PIXELS}px`;
    const first = Math.max(0, Math.floor(list.scrollTop / ROW_PIXELS) - SPARE_ROWS);
    const inSight = outlines.slice(first, first + Math.ceil(list.clientHeight / ROW_PIXELS) + 2 * SPARE_ROWS);
    shown = new Map(inSight.map((outline) => [outline, shown.get(outline) ?? createRow(outline)]));
    list.removeAttribute("aria-activedescendant");
    [...shown].forEach(([outline, row], offset) => {
      const index = first + offset;
      const place = { id: `row-${index}`, ariaPosInSet: index + 1, ariaSetSize: outlines.length };
      Object.assign(row, place, { ariaSelected: outline === chosen });
      Object.assign(row.style, { top: `${index * ROW_PIXELS}px`, height: `${ROW_PIXELS}px` });
      if (outline === chosen) list.setAttribute("aria-activedescendant", row.id);
    });
    const wanted = [...shown.values()];
    const isSame = wanted.length === rows.children.length && wanted.every((row, i) => row === rows.children[i]);
    if (!isSame) rows.replaceChildren(...wanted);
  }

  function createRow(outline: Outline): HTMLElement {
    const events = { onclick: () => onChoose(outline), onpointerenter: () => onPoint(outline) };
    return element("div", { role: "option", title: outline.id, ...events }, ...cellsOf(outline));
  }

  const step = (by: number) => (): void => {
    const next = outlines[clamp((chosen ? outlines.indexOf(chosen) : -1) + by, 0, outlines.length - 1)];
    if (next) onChoose(next);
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
  list.onpointerleave = () => onPoint();
  new ResizeObserver(draw).observe(list);

  return {
    show(listed) {
      outlines = listed;
      draw();
    },
    mark(outline) {
      chosen = outline;
      const top = outlines.indexOf(outline) * ROW_PIXELS;
      if (top >= 0) list.scrollTop = clamp(list.scrollTop, top + ROW_PIXELS - list.clientHeight, top);
      draw();
    },
  };
}

function cellsOf({ id, simulated, utc, frames, goodFrames, zenithDeg, bandsMhz }: Outline): HTMLElement[] {
  const sun = zenithDeg?.map((angle) => fixed(angle, 0)).join("–") ?? UNKNOWN;
  const facts = `${utc?.replace("T", " ") ?? UNKNOWN} · SZA ${sun}° · ${bandsMhz.join(", ") || UNKNOWN} MHz`;
  return [
    element("strong", {}, id),
    element("em", {}, simulated ? "simulated" : ""),
    element("span", {}, facts),
    element("span", {}, `${Math.floor((100 * goodFrames) / frames)}% good`),
  ];
}
