import { extent, formatNumber } from "../../io/plot/index.js";
import { integratePaths } from "../../kernels/cpu/path-integrals.js";
import type { Path } from "../../kernels/path-integrals.js";
import { BAND_CENTRES_HZ } from "../../marsis/instrument.js";
import { HZ_PER_MHZ, METERS_PER_KM, RADIANS_PER_DEGREE, SECONDS_PER_MICROSECOND } from "../../physics/constants.js";
import { plasmaFrequencyHz } from "../../physics/plasma.js";
import {
  type Curve,
  type Drawing,
  domainFromZero,
  evenlySpaced,
  FREQUENCY_AXIS,
  type Panel,
  panelFigure,
  pulsePanel,
  shadeBands,
} from "./panels.js";
import { compressedPulse } from "./pulse.js";
import { describeCondition } from "./report.js";
import type { Outcome, Sweep } from "./sweep.js";

const FREQUENCY_POINTS = 251;
/** Altitudes are shown where the density exceeds this share of its peak. */
const SHOWN_DENSITY_SHARE = 1e-3;
/** Curves shoot up at the cut-off. Axes are framed for frequencies this far above it. */
const CUT_OFF_MARGIN = 1.03;
/** Leaves the top of a panel free for its legend. */
const LEGEND_HEADROOM = 1.6;
const MAX_ROWS = 3;
const MAX_CURVES = 4;

/** One ionosphere in detail, or the trends of a sweep. */
export function modelFigure(sweep: Sweep): Drawing {
  const [first, second] = sweep.outcomes;
  return second ? sweepFigure(sweep) : detailFigure(first);
}

function detailFigure(outcome: Outcome): Drawing {
  const { path } = outcome;
  const highestBandHz = Math.max(...BAND_CENTRES_HZ);
  const pulse = pulsePanel(`Echo at ${highestBandHz / HZ_PER_MHZ} MHz, uncorrected`, {
    vacuum: compressedPulse(highestBandHz),
    ionosphere: compressedPulse(highestBandHz, path),
  });
  const heading = `${describeCondition(outcome)}: TEC ${formatNumber(outcome.tecPerM2)} m⁻²`;
  return panelFigure([[...altitudePanels(path), pulse], frequencyPanels(path)], heading);
}

function altitudePanels({ profile, collisions }: Path): Panel[] {
  const { altitudeMeters, densityPerM3, peakDensityPerM3 } = profile;
  const ys = altitudeMeters.map((altitude) => altitude / METERS_PER_KM);
  const shown = (_: number, slab: number): boolean => densityPerM3[slab] >= SHOWN_DENSITY_SHARE * peakDensityPerM3;
  const y = { domain: extent([ys.filter(shown)]), label: "Altitude (km)" };
  const collisionsHz = altitudeMeters.map((altitude) => collisions(altitude));
  const [, maxHz] = domainFromZero([collisionsHz.filter(shown)]);
  return [
    {
      title: "Electron density",
      x: { domain: domainFromZero([densityPerM3]), label: "m⁻³" },
      y,
      curves: [{ xs: densityPerM3, ys }],
    },
    {
      title: "Collision frequency",
      x: { domain: [Math.min(1, maxHz / 100), maxHz], log: true, label: "s⁻¹" },
      y,
      curves: [{ xs: collisionsHz, ys }],
    },
  ];
}

function frequencyPanels(path: Path): Panel[] {
  const xs = evenlySpaced(FREQUENCY_AXIS.domain, FREQUENCY_POINTS);
  const frequenciesHz = xs.map((frequencyMhz) => frequencyMhz * HZ_PER_MHZ);
  const { absorptionDb, groupDelaySeconds, faradayRad } = integratePaths([path], frequenciesHz);
  const framedFromHz = CUT_OFF_MARGIN * plasmaFrequencyHz(path.profile.peakDensityPerM3);
  const panel = (title: string, label: string, ys: Float64Array): Panel => ({
    title,
    x: FREQUENCY_AXIS,
    y: { domain: domainFromZero([ys.filter((_, index) => frequenciesHz[index] > framedFromHz)]), label },
    backdrop: shadeBands,
    curves: [{ xs, ys }],
  });
  const delayMicroseconds = groupDelaySeconds.map((seconds) => seconds / SECONDS_PER_MICROSECOND);
  const faradayDeg = faradayRad.map((angle) => Math.abs(angle) / RADIANS_PER_DEGREE);
  return [
    panel("Absorption, one-way", "dB", absorptionDb),
    panel("Group delay, two-way", "µs", delayMicroseconds),
    panel("Faraday angle, one-way", "degrees", faradayDeg),
  ];
}

/** Against solar zenith angle, with a row for each of a few peak densities or TECs; or, at one angle, against those. */
function sweepFigure({ frequenciesHz, outcomes }: Sweep): Drawing {
  const [first] = outcomes;
  const isByTec = first.givenTecPerM2 !== undefined;
  const angleOf = (outcome: Outcome): number => outcome.solarZenithAngleDeg;
  const strengthOf = (outcome: Outcome): number => outcome.givenTecPerM2 ?? outcome.overheadPeakDensityPerM3;
  if (new Set(outcomes.map(angleOf)).size === 1) {
    const label = isByTec ? "Given TEC (m⁻²)" : "Peak density under an overhead Sun (m⁻³)";
    const heading = Number.isNaN(angleOf(first))
      ? describeCondition(first)
      : `Chapman layers at a solar zenith angle of ${angleOf(first)}°`;
    return panelFigure([trendPanels(outcomes, frequenciesHz, strengthOf, label)], heading);
  }
  const rows = spread([...new Set(outcomes.map(strengthOf))], MAX_ROWS).map((strength) => {
    const chosen = outcomes.filter((outcome) => strengthOf(outcome) === strength);
    const [tec, ...others] = trendPanels(chosen, frequenciesHz, angleOf, "Solar zenith angle (°)");
    const title = isByTec ? "TEC, as given" : `TEC, overhead peak ${formatNumber(strength)} m⁻³`;
    return [{ ...tec, title }, ...others];
  });
  return panelFigure(rows, "Chapman layers against solar zenith angle");
}

function trendPanels(
  outcomes: readonly Outcome[],
  frequenciesHz: readonly number[],
  xOf: (outcome: Outcome) => number,
  xLabel: string,
): Panel[] {
  const sorted = outcomes.toSorted((a, b) => xOf(a) - xOf(b));
  const xs = sorted.map(xOf);
  const domain = extent([xs]);
  const panel = (title: string, label: string, curves: Curve[]): Panel => ({
    title,
    x: { domain, label: xLabel },
    y: {
      domain: domainFromZero(
        curves.map(({ ys }) => ys),
        curves[0].label ? LEGEND_HEADROOM : undefined,
      ),
      label,
    },
    legend: "top-left",
    curves,
  });
  const byFrequency = (value: (outcome: Outcome, index: number) => number): Curve[] =>
    spread([...frequenciesHz.keys()], MAX_CURVES).map((index) => ({
      label: `${formatNumber(frequenciesHz[index] / HZ_PER_MHZ)} MHz`,
      xs,
      ys: sorted.map((outcome) => value(outcome, index)),
    }));
  const absorption = byFrequency((outcome, index) => outcome.absorptionDb[index]);
  const delay = byFrequency((outcome, index) => outcome.groupDelaySeconds[index] / SECONDS_PER_MICROSECOND);
  const faraday = byFrequency((outcome, index) => outcome.faradayDeg[index]);
  return [
    panel("TEC", "m⁻²", [{ xs, ys: sorted.map(({ tecPerM2 }) => tecPerM2) }]),
    panel("Absorption, one-way", "dB", absorption),
    panel("Group delay, two-way", "µs", delay),
    ...(sorted[0].path.fieldTesla === 0 ? [] : [panel("Faraday angle, one-way", "degrees", faraday)]),
  ];
}

/** At most `count` of the values, evenly spread from the first to the last. */
function spread(values: readonly number[], count: number): readonly number[] {
  if (values.length <= count) return values;
  return evenlySpaced([0, values.length - 1], count).map((position) => values[Math.round(position)]);
}
