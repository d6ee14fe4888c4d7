import { clamp } from "../../../src/core/numeric.js";
import { A1_PER_TEC, type PhaseSeries } from "../../../src/physics/phase.js";
import { createSlider, oneAtATime } from "../../shared/ui/controls.js";
import { byId, legendKey } from "../../shared/ui/dom.js";
import { scientific } from "../../shared/ui/format.js";
import { COLOURS } from "../../shared/ui/theme.js";
import { report } from "../actions.js";
import { runJob } from "../worker/client.js";
import type { FrameFit, ScoreMaps, Term } from "../worker/score-maps.js";
import type { Source } from "../worker/source.js";
import { createScoreMap, TERM_NAMES, TERMS } from "./score-map.js";

export interface TunedFrame {
  source: Source;
  fit: FrameFit;
}

/** The sliders' correction of the subject's echo. */
export interface Tuned {
  amplitudes: Float32Array;
  tecPerM2: number;
}

const SLIDER_STEPS_PER_CELL = 2;

/** The sliders and the score maps, which move together. Returns the function that gives them a frame, or none. */
export function createTuner(onTuned: (tuned: Tuned) => void): (subject?: TunedFrame) => void {
  let wanted: TunedFrame | undefined;
  let current: (TunedFrame & { maps: ScoreMaps; series: PhaseSeries }) | undefined;

  const sliders = TERMS.map((term) =>
    createSlider(term, `${TERM_NAMES[term].symbol} (${TERM_NAMES[term].unit})`, (position) => {
      if (current) choose({ [term]: valueAt(current.maps.axes[term], position) });
    }),
  );
  const scoreMaps = TERMS.map(() => createScoreMap(choose));
  byId("term-sliders").append(...sliders.map(({ element }) => element));
  byId("score-maps").append(...scoreMaps.map(({ canvas }) => canvas));
  byId("score-legend").append(legendKey("optimum", COLOURS.before, "ring"), legendKey("yours", COLOURS.ink, "dot"));
  byId("to-optimum").onclick = () => choose(current?.maps.optimum ?? {});

  const search = oneAtATime(async () => {
    const subject = wanted;
    const maps = subject && (await runJob("score", subject));
    if (!subject || !maps || subject !== wanted) return;
    current = { ...subject, maps, series: maps.optimum };
    choose({});
  });

  const refocus = oneAtATime(async () => {
    if (!current) return;
    const { source, fit, series } = current;
    const echoes = await runJob("refocus", { source, frame: fit.frame, series });
    if (current?.fit === fit) onTuned({ amplitudes: echoes[fit.channel], tecPerM2: series.a1 / A1_PER_TEC });
  });

  function choose(change: Partial<PhaseSeries>): void {
    if (!current) return;
    const { maps } = current;
    const series = withinAxes({ ...current.series, ...change }, maps);
    current.series = series;
    TERMS.forEach((term, i) => {
      const axis = maps.axes[term];
      sliders[i].setRange({ min: 0, max: positionOf(axis, axis[axis.length - 1]), step: 1 });
      sliders[i].show(positionOf(axis, series[term]), scientific(series[term], "", 4));
      scoreMaps[i].show(maps, maps.cuts[i], series);
    });
    refocus().catch(report);
  }

  return (subject) => {
    // Another method may be chosen for the same frame, and then the sliders stay where they are.
    if (current && current.source === subject?.source && JSON.stringify(current.fit) === JSON.stringify(subject.fit)) {
      choose({});
      return;
    }
    wanted = subject;
    current = undefined;
    search().catch(report);
  };
}

function withinAxes(series: PhaseSeries, { axes }: ScoreMaps): PhaseSeries {
  const kept = (term: Term): number => clamp(series[term], axes[term][0], Math.max(...axes[term]));
  return { a1: kept("a1"), a2: kept("a2"), a3: kept("a3") };
}

function valueAt([first, second]: number[], position: number): number {
  return first + (position * (second - first)) / SLIDER_STEPS_PER_CELL;
}

function positionOf([first, second]: number[], value: number): number {
  return Math.round((SLIDER_STEPS_PER_CELL * (value - first)) / (second - first));
}
