import { clamp } from "../../../src/core/numeric.js";
import { type ColourScale, GREY, type Interval, MAGMA } from "../../../src/io/plot/index.js";
import { ECHO_SCALE_LABEL } from "../../../src/io/radargram/echoes.js";
import { createChoice, createSlider } from "../ui/controls.js";
import { button, byId } from "../ui/dom.js";
import { fixed } from "../ui/format.js";

export interface Contrast {
  colours(): ColourScale;
  /** The range that suits the picture on show. It holds until the user moves a slider, and again after Auto. */
  suggest(rangeDb: Interval): void;
}

const RANGE_DB = { min: -10, max: 70, step: 1 };
const MIN_SPAN_DB = 3;
const MAPS = { colour: MAGMA, grey: GREY };

/** The powers that are drawn darkest and brightest, and the colours between them. */
export function createContrast(onChange: () => void): Contrast {
  let suggested: Interval = [0, 40];
  let chosen: Interval | undefined;
  let map = MAPS.colour;
  const rangeDb = (): Interval => chosen ?? suggested;

  // Either slider pushes the other ahead of it.
  const sliders = [
    createSlider("darkest", "Darkest", (db) => {
      const low = clamp(db, RANGE_DB.min, RANGE_DB.max - MIN_SPAN_DB);
      choose([low, Math.max(rangeDb()[1], low + MIN_SPAN_DB)]);
    }),
    createSlider("brightest", "Brightest", (db) => {
      const high = clamp(db, RANGE_DB.min + MIN_SPAN_DB, RANGE_DB.max);
      choose([Math.min(rangeDb()[0], high - MIN_SPAN_DB), high]);
    }),
  ];
  const auto = button("Auto", () => choose(undefined));
  for (const slider of sliders) slider.setRange(RANGE_DB);
  byId("contrast").append(...sliders.map(({ element }) => element), auto);
  createChoice(byId("colours"), ["colour", "grey"] as const, String, (name) => {
    map = MAPS[name];
    onChange();
  })("colour");

  function choose(range: Interval | undefined): void {
    chosen = range;
    showRange();
    onChange();
  }
  function showRange(): void {
    for (const [end, db] of rangeDb().entries()) sliders[end].show(db, fixed(db, 0, " dB"));
    auto.ariaPressed = String(!chosen);
  }

  showRange();
  return {
    colours: () => ({ map, domain: rangeDb(), label: ECHO_SCALE_LABEL }),
    suggest(range) {
      suggested = range;
      showRange();
    },
  };
}
