import { describe, expect, test } from "vitest";
import { correctPass } from "../../../src/correct/correct.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT } from "../../../src/marsis/settings.js";
import { simulated } from "../../support/passes.js";
import { outcomeOf } from "../outcome.js";

const cpu = await createCpuBackend();
const changed = (change) => DEFAULT_INSTRUMENT.map((band) => ({ ...band, ...change(band) }));

async function warningsOf(options, { withDem = true, method = "full" } = {}) {
  const { pass, dem } = simulated({ frames: 150, ...options });
  const settings = { dem: withDem ? dem : undefined, instrument: IDEAL_INSTRUMENT, method };
  return (await correctPass(pass, cpu, settings)).warnings.join("\n");
}

describe("correct warns of", () => {
  test.each(["full", "contrast"])(
    "a reversed band, and delays that differ from those declared (%s)",
    async (method) => {
      const warnings = await warningsOf({ scenario: "offsets" }, { method });
      expect(warnings).toContain("Band 1 focuses only when taken as upright");
      expect(warnings).toMatch(/Band 2's echoes come about [23]\.\d us later/);
    },
  );

  test("an offset between the channels, without a DEM", async () => {
    expect(await warningsOf({ scenario: "offsets" }, { withDem: false })).toMatch(/Band 1's echoes .* earlier/);
  });

  test("a steady offset from the DEM by day", async () => {
    const instrument = changed(({ fixedDelaySeconds }) => ({ fixedDelaySeconds: fixedDelaySeconds + 6e-6 }));
    expect(await warningsOf({ instrument })).toMatch(/steady \d+ m below the DEM/);
  });

  test("bytes in two's complement", async () => {
    const { pass } = simulated();
    pass.science.forEach((byte, at) => {
      if (at % 6912 >= 256 && byte > 0x80) pass.science[at] = 256 - (byte & 0x7f);
    });
    expect((await correctPass(pass, cpu)).warnings.join()).toContain("two's complement");
  });
});

test("bands that the echoes show to be reversed are taken so, and recorded so", async () => {
  const outcome = await outcomeOf(cpu, { scenario: "day", frames: 100, instrument: changed(() => ({ sense: -1 })) });
  expect(outcome.warnings.join()).toContain("Band 4 focuses only when taken as inverted");
  expect(outcome.provenance.instrument.map(({ sense }) => sense)).toEqual([-1, 1, -1, -1]);
  expect(outcome.unflaggedPercent).toBe(100);
  expect(outcome.within(0.02, 0)).toBe(1);
});
