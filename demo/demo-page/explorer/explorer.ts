import { inset } from "../../../src/io/plot/index.js";
import { chapmanTecPerM2 } from "../../../src/physics/chapman.js";
import { HZ_PER_MHZ, METERS_PER_KM } from "../../../src/physics/constants.js";
import { plasmaFrequencyHz } from "../../../src/physics/plasma.js";
import { REFERENCE_IONOSPHERES } from "../../../src/physics/reference-ionospheres.js";
import { judgeBands } from "../../../src/studies/model/usability.js";
import { AXIS_MARGINS, createChart } from "../../shared/ui/chart.js";
import { createChoice, createSlider } from "../../shared/ui/controls.js";
import { button, byId, element, legendKey, showFacts, showMessages } from "../../shared/ui/dom.js";
import { bandLabel, fixed, scientific } from "../../shared/ui/format.js";
import { state, update, watch } from "../state.js";
import { BANDS_MHZ, type Conditions, layerOf, PARAMETERS, type Parameter, pathOf } from "./conditions.js";
import { PLOTS, type Plot } from "./plots.js";

interface SliderSpec {
  parameter: Parameter;
  label: string;
  unit: string;
  /** On a logarithmic slider, in decades. */
  step: number;
  log?: boolean;
}

const SLIDERS: readonly SliderSpec[] = [
  { parameter: "peakDensityPerM3", label: "Peak density", unit: " m⁻³", step: 0.01, log: true },
  { parameter: "scaleHeightKm", label: "Scale height", unit: " km", step: 0.5 },
  { parameter: "zenithAngleDeg", label: "Solar zenith angle", unit: "°", step: 1 },
  { parameter: "fieldNanotesla", label: "Crustal field", unit: " nT", step: 10 },
];

/** The propagation explorer. It needs no pass and no worker: a whole update is a few thousand small integrals. */
export function mountExplorer(): void {
  for (const [name, { peakDensityPerM3, scaleHeightMeters }] of Object.entries(REFERENCE_IONOSPHERES)) {
    const preset = { peakDensityPerM3, scaleHeightKm: scaleHeightMeters / METERS_PER_KM, zenithAngleDeg: 0 };
    byId("presets").append(button(name, () => change(preset)));
  }
  const markPulse = createChoice(byId("pulse-band"), BANDS_MHZ, String, (pulseMhz) => change({ pulseMhz }));
  const refreshers = [showLayer, showBands, ...SLIDERS.map(addSlider), ...PLOTS.map(addPlot)];
  watch(["conditions"], () => {
    markPulse(state.conditions.pulseMhz);
    for (const refresh of refreshers) refresh();
  });
  watch(["addressNotes"], () => showMessages(byId("explorer-notes"), state.addressNotes.explorer));
}

function change(changes: Partial<Conditions>): void {
  const conditions = { ...state.conditions, ...changes };
  conditions.peakDensityPerM3 = Number(conditions.peakDensityPerM3.toPrecision(3));
  update({ conditions, addressNotes: { ...state.addressNotes, explorer: [] } });
}

function addSlider({ parameter, label, unit, step, log }: SliderSpec): () => void {
  const { name, min, max } = PARAMETERS[parameter];
  const positionOf = log ? Math.log10 : Number;
  const slider = createSlider(name, label, (position) => change({ [parameter]: log ? 10 ** position : position }));
  slider.setRange({ min: positionOf(min), max: positionOf(max), step });
  byId("condition-sliders").append(slider.element);
  return () => slider.show(positionOf(state.conditions[parameter]), scientific(state.conditions[parameter], unit));
}

function addPlot({ title, legend, draw }: Plot): () => void {
  const canvas = element("canvas", { role: "img", ariaLabel: `${title}; the list of bands below gives the figures` });
  const keys = Object.entries(legend).map(([label, colour]) => legendKey(label, colour));
  const caption = element("figcaption", {}, title, element("span", { className: "legend" }, ...keys));
  byId("explorer-charts").append(element("figure", {}, caption, canvas));
  return createChart(canvas, (context, area) => draw(context, inset(area, AXIS_MARGINS), state.conditions));
}

function showLayer(): void {
  const layer = layerOf(state.conditions);
  showFacts(byId("layer-facts"), {
    TEC: scientific(chapmanTecPerM2(layer), " m⁻²"),
    "Cut-off": fixed(plasmaFrequencyHz(layer.peakDensityPerM3) / HZ_PER_MHZ, 2, " MHz"),
    "Peak at this Sun": scientific(layer.peakDensityPerM3, " m⁻³"),
    "Peak altitude": fixed(layer.peakAltitudeMeters / METERS_PER_KM, 0, " km"),
  });
}

function showBands(): void {
  const cards = judgeBands(pathOf(state.conditions)).map(({ band, verdict, reason }) =>
    element(
      "li",
      { className: verdict },
      element("strong", {}, `B${band} · ${bandLabel(band - 1)}`),
      element("span", {}, verdict),
      element("p", {}, reason.replace(" us ", " µs ")),
    ),
  );
  byId("bands").replaceChildren(...cards);
}
