import { describe, expect, test } from "vitest";
import { FLAG } from "../../src/core/flags.js";
import { correctPass } from "../../src/correct/correct.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { SCIENCE_RECORD_BYTES } from "../../src/marsis/pds/science-layout.js";
import { summarisePass } from "../../src/marsis/pds/summary.js";
import { DEFAULT_INSTRUMENT } from "../../src/marsis/settings.js";
import { simulationOf } from "./outcome.js";

const cpu = await createCpuBackend();
const day = { scenario: "day", frames: 160, solarZenithAngleDeg: [80, 70] };
const switching = {
  ...day,
  solarZenithAngleDeg: [88, 80],
  bandsMhz: [
    [4, 3],
    [5, 4],
  ],
};
const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);

/** Damages a copy of a pass and corrects it. `worst` is the greatest error of a good frame, in its sigmas. */
async function damaged(simulationOptions, damage, options = {}) {
  const { pass: sound, dem, truth } = simulationOf(simulationOptions);
  const pass = structuredClone(sound);
  damage(pass);
  const result = await correctPass(pass, cpu, { dem, calibration: "ideal", ...options });
  const { flag, tecPerM2, tecSigmaPerM2 } = result.ionosphere;
  const errors = [...flag.keys()]
    .filter((frame) => flag[frame] === 0)
    .map((frame) => Math.abs(tecPerM2[frame] - truth.tecPerM2[frame]) / tecSigmaPerM2[frame]);
  return {
    ...result,
    flagged: [...flag.keys()].filter((frame) => flag[frame] !== 0),
    worst: Math.max(...errors),
    notes: result.pass.warnings.join("\n"),
  };
}

function repeatEchoes({ science }, frames, source) {
  const [from, to] = [source * SCIENCE_RECORD_BYTES + 218, (source + 1) * SCIENCE_RECORD_BYTES];
  for (const frame of frames) science.copyWithin(frame * SCIENCE_RECORD_BYTES + 218, from, to);
}

function recode({ reception }, frames, bands) {
  for (const frame of frames) for (const channel of [0, 1]) reception[channel].band[frame] = bands[channel];
}

test("sound passes have no note and no flag", async () => {
  for (const options of [day, switching])
    expect(await damaged(options, () => {})).toMatchObject({ flagged: [], notes: "", warnings: [] });
});

describe("repeated echoes", () => {
  test.each(["full", "series"])("are left out and named, with %s", async (method) => {
    const repeat = (pass) => {
      repeatEchoes(pass, range(5, 9), 4);
      repeatEchoes(pass, [12], 1);
    };
    const result = await damaged({ ...day, frames: 16, solarZenithAngleDeg: [84, 83] }, repeat, { method });
    expect(result.flagged).toEqual([5, 6, 7, 8, 12]);
    expect(result.ionosphere.flag[5]).toBe(FLAG.noData);
    expect(result.notes).toContain("repeated, byte for byte, in frames 5 to 8, 12.");
  });

  test("are named in a pass's summary, as are faults of its time and altitude", () => {
    const pass = structuredClone(simulationOf(day).pass);
    const { ephemerisTimeSeconds: times, altitudeMeters } = pass.geometry;
    repeatEchoes(pass, range(10, 13), 9);
    for (const column of [times, altitudeMeters]) {
      column.fill(column[9], 10, 13);
      [column[50], column[51]] = [column[51], column[50]];
    }
    for (const frame of range(100, 160)) altitudeMeters[frame] -= 80;
    expect(summarisePass(pass)).toMatchObject({
      repeated_frames: [[10, 12]],
      time_stands_still: [[10, 12]],
      time_runs_back: [[51, 51]],
      altitude_jumps: [[100, 100]],
      warnings: [
        "Earlier echoes are repeated, byte for byte, in frames 10 to 12.",
        "The time stands still in frames 10 to 12.",
        "The time runs back at frame 51.",
        "The altitude jumps, as no orbit does, at frame 100.",
      ],
    });
  });
});

describe("band codes", () => {
  test.each([
    ["one band too low", day, range(40, 70), [2, 1]],
    ["swapped", day, range(40, 70), [2, 3]],
    ["wrong in one frame", day, [40], [2, 1]],
    ["wrong from the start", day, range(0, 30), [2, 1]],
    ["late", switching, range(80, 85), [2, 1]],
    ["early", switching, range(60, 80), [3, 2]],
  ])("that are %s cost those frames and no others", async (_, options, frames, bands) => {
    const result = await damaged(options, (pass) => recode(pass, frames, bands));
    expect(result.flagged).toEqual(frames);
    expect(result.worst).toBeLessThan(3);
    expect(result.notes).toMatch(new RegExp(`band codes, which cannot be trusted in frames? ${frames[0]}\\b`));
  });

  test("that change unseen, in a blackout, widen the sigma by the TEC's step", async () => {
    const options = { ...day, blackouts: [{ from: 0.2, to: 0.25 }] };
    const result = await damaged(options, (pass) => recode(pass, range(0, 36), [2, 1]));
    expect(result.worst).toBeLessThan(3);
    expect(result.flagged.length).toBeLessThan(45);
  });
});

describe("from mid-pass on", () => {
  test.each([
    [0, 1.43e-6],
    [1, -1.43e-6],
  ])(
    "a window of channel %i that is %d s off is flagged, and the rest stays within its sigma",
    async (channel, seconds) => {
      const result = await damaged(day, ({ reception }) => {
        for (const frame of range(100, 160)) reception[channel].windowOpenSeconds[frame] += seconds;
      });
      expect(result.notes).toMatch(/timing steps against the other's, by about 1\.\d us, at frame 100\./);
      expect(result.flagged).toEqual(range(100, 160));
      expect(result.worst).toBeLessThan(3);
      expect(result.warnings).toEqual([]);
    },
  );

  test("an altitude that is 300 m off is named, and the TEC does without the DEM", async () => {
    const result = await damaged(day, ({ geometry }) => {
      for (const frame of range(80, 160)) geometry.altitudeMeters[frame] += 300;
    });
    expect(result.notes).toBe("The altitude jumps, as no orbit does, at frame 80.");
    expect(result.flagged).toEqual([]);
    expect(result.worst).toBeLessThan(2);
  });
});

test("where one band alone carries the TEC away for a few frames, the sigma holds that", async () => {
  const night = { scenario: "night", frames: 200, patchiness: 2, bandsMhz: [[4, 3]] };
  const result = await damaged(night, ({ reception }) => {
    for (const frame of range(170, 173)) {
      reception[0].windowOpenSeconds[frame] += 3e-6;
      reception[1].windowOpenSeconds[frame] = Number.NaN;
    }
  });
  expect(result.flagged).toEqual([]);
  expect(result.worst).toBeLessThan(3);
});

test("a band that is reversed in one stretch only is not recorded so for the pass", async () => {
  const gapped = { ...day, frames: 100, gaps: [{ at: 0.5, seconds: 60 }] };
  const instrument = DEFAULT_INSTRUMENT.map((band, at) => (at === 3 ? { ...band, sense: -1 } : band));
  const reversed = simulationOf({ ...gapped, instrument }).pass.science.subarray(50 * SCIENCE_RECORD_BYTES);
  const result = await damaged(gapped, ({ science }) => science.set(reversed, 50 * SCIENCE_RECORD_BYTES));
  expect(result.warnings).toEqual([
    "Band 4 focuses only when taken as inverted, and was taken so, but only in frames 50 to 99.",
  ]);
  expect(result.provenance.instrument[3].sense).toBe(1);
  expect(result.worst).toBeLessThan(3);
});

test.each(["full", "series", "contrast"])("%s flags a band that holds the plasma frequency", async (method) => {
  const cutOff = { scenario: "cutoff", frames: 12, solarZenithAngleDeg: [78, 77] };
  const { ionosphere } = await damaged(cutOff, () => {}, { method });
  expect(ionosphere.flag.filter((bits) => bits & FLAG.outOfFocus).length).toBeGreaterThan(8);
});

test("codes that are swapped throughout, and so never change, get a warning", async () => {
  const result = await damaged(day, (pass) => recode(pass, range(0, 160), [2, 3]));
  expect(result.warnings.join()).toMatch(/Band [34]'s echoes|No ionosphere explains/);
});
