import type { Axis } from "../../src/io/plot/index.js";
import {
  HZ_PER_MHZ,
  METERS_PER_KM,
  RADIANS_PER_DEGREE,
  SECONDS_PER_MICROSECOND,
  TESLA_PER_NANOTESLA,
} from "../../src/physics/constants.js";
import * as physics from "../../src/physics/index.js";
import {
  type Curve,
  type Drawing,
  evenlySpaced,
  FREQUENCY_AXIS,
  type Panel,
  panelFigure,
  pulsePanel,
  shadeBands,
} from "../../src/studies/model/panels.js";
import { compressedPulse } from "../../src/studies/model/pulse.js";

const WIDE_PANEL = { width: 720, height: 360 };
const POINTS = 401;
const IONOSPHERES = Object.entries(physics.REFERENCE_IONOSPHERES);
const DAY = physics.REFERENCE_IONOSPHERES.day;

function curve(label: string, axis: Axis, value: (x: number) => number): Curve {
  const xs = evenlySpaced(axis.domain, POINTS);
  return { label, xs, ys: xs.map(value) };
}

function spectrum(label: string, value: (frequencyHz: number) => number): Curve {
  return curve(label, FREQUENCY_AXIS, (frequencyMhz) => value(frequencyMhz * HZ_PER_MHZ));
}

function spectrumPanel(title: string, y: Axis, curves: Curve[]): Panel {
  return { title, x: FREQUENCY_AXIS, y, backdrop: shadeBands, curves };
}

function profilePeakingAt(plasmaFrequencyHz: number): physics.Profile {
  return physics.chapmanProfile({ ...DAY, peakDensityPerM3: physics.criticalDensityPerM3(plasmaFrequencyHz) });
}

export function profileFigure(): Drawing {
  const y: Axis = { domain: [80, 260], label: "Altitude (km)" };
  const upright = (label: string, value: (altitudeMeters: number) => number): Curve => {
    const { xs, ys } = curve(label, y, (altitudeKm) => value(altitudeKm * METERS_PER_KM));
    return { label, xs: ys, ys: xs };
  };
  const density: Panel = {
    title: "Electron density",
    x: { domain: [1e7, 1e12], log: true, label: "m⁻³" },
    y,
    curves: IONOSPHERES.map(([name, layer]) =>
      upright(name, (altitude) => physics.chapmanDensityPerM3(layer, altitude)),
    ),
  };
  const collisions: Panel = {
    title: "Collision frequency",
    x: { domain: [1e-2, 1e7], log: true, label: "s⁻¹" },
    y,
    curves: [
      upright("Schunk", physics.atmosphericCollisions("schunk")),
      upright("Melnik", physics.atmosphericCollisions("melnik")),
    ],
  };
  return panelFigure([[density, collisions]]);
}

export function tecFigure(): Drawing {
  const x: Axis = { domain: [0, 110], label: "Solar zenith angle (°)" };
  const curves = (["day", "active"] as const).map((name) =>
    curve(name, x, (angleDeg) =>
      physics.chapmanTecPerM2(physics.layerAtZenithAngle(physics.REFERENCE_IONOSPHERES[name], angleDeg)),
    ),
  );
  const night = {
    ...curve("night (not sunlit)", x, () => physics.chapmanTecPerM2(physics.REFERENCE_IONOSPHERES.night)),
    dash: [6, 4],
  };
  const y: Axis = { domain: [0, 9e15], label: "TEC (m⁻²)" };
  return panelFigure([[{ title: "TEC of the sunlit layer", x, y, curves: [night, ...curves] }]], undefined, WIDE_PANEL);
}

export function absorptionFigure(): Drawing {
  const panels = (["schunk", "melnik"] as const).map((formula) => {
    const collisions = physics.atmosphericCollisions(formula);
    const curves = IONOSPHERES.map(([name, layer]) =>
      spectrum(name, (f) => physics.absorptionDb(physics.chapmanProfile(layer), f, collisions)),
    );
    const title = `One-way absorption, ${formula === "schunk" ? "Schunk" : "Melnik"}'s collisions`;
    return {
      ...spectrumPanel(title, { domain: [1e-3, 100], log: true, label: "dB" }, curves),
      legend: formula === "schunk" ? ("bottom-left" as const) : undefined,
    };
  });
  return panelFigure([panels]);
}

export function echoFigure(): Drawing {
  const path = { profile: profilePeakingAt(2.5e6), collisions: physics.atmosphericCollisions(), fieldTesla: 0 };
  const pulses = { vacuum: compressedPulse(5e6), "2.5 MHz peak plasma frequency": compressedPulse(5e6, path) };
  return panelFigure([[pulsePanel("A 5 MHz echo after range compression", pulses)]], undefined, WIDE_PANEL);
}

export function modeDelayFigure(): Drawing {
  const profile = physics.chapmanProfile(DAY);
  const curves = [50, 500, 1500].map((nanotesla) =>
    spectrum(
      `${nanotesla} nT`,
      (f) => physics.differentialDelaySeconds(profile, f, nanotesla * TESLA_PER_NANOTESLA) / SECONDS_PER_MICROSECOND,
    ),
  );
  const panel = spectrumPanel(
    "Two-way delay between the circular modes, ordinary day",
    { domain: [0.01, 100], log: true, label: "µs" },
    curves,
  );
  return panelFigure([[panel]], undefined, WIDE_PANEL);
}

export function faradayFigure(): Drawing {
  const profile = profilePeakingAt(1e6);
  const oneWayRad = (frequencyHz: number, form?: physics.FaradayForm): number =>
    physics.faradayRad(profile, frequencyHz, 50 * TESLA_PER_NANOTESLA, form);
  const rotation = spectrumPanel("Round-trip Faraday rotation", { domain: [0, 180], label: "degrees" }, [
    spectrum("full", (f) => (2 * oneWayRad(f)) / RADIANS_PER_DEGREE),
    { ...spectrum("first order", (f) => (2 * oneWayRad(f, "firstOrder")) / RADIANS_PER_DEGREE), dash: [6, 4] },
  ]);
  const fading = spectrumPanel("Amplitude on the dipole", { domain: [0, 1.05], label: "Share received" }, [
    spectrum("", (f) => Math.abs(physics.faradayFading(oneWayRad(f)))),
  ]);
  return panelFigure([[rotation, fading]]);
}
