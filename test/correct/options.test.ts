import { expect, test, vi } from "vitest";
import { correctPass, correctPasses } from "../../src/correct/correct.js";
import { refocusFrame } from "../../src/correct/refocus.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { IDEAL_INSTRUMENT } from "../../src/marsis/settings.js";
import { failureOf } from "../support/failure.js";
import { simulated } from "../support/passes.js";

const cpu = await createCpuBackend();
const { pass, dem } = simulated({ frames: 4 });
const series = { a1: 1e10, a2: 0, a3: 0 };

test('"ideal" and four bands\' settings are calibrations', async () => {
  const expected = await correctPass(pass, cpu, { dem, instrument: IDEAL_INSTRUMENT });
  expect((await correctPass(pass, cpu, { dem })).ionosphere).not.toEqual(expected.ionosphere);
  for (const calibration of ["ideal", IDEAL_INSTRUMENT]) {
    const { ionosphere, provenance } = await correctPass(pass, cpu, { dem, calibration });
    expect(ionosphere).toEqual(expected.ionosphere);
    expect(provenance.calibration).toBe("ideal");
  }
});

test("passes that are corrected together each take their own epoch", async () => {
  const aged = IDEAL_INSTRUMENT.map((band) => ({ ...band, fixedDelaySeconds: band.fixedDelaySeconds + 1e-6 }));
  const epochs = [IDEAL_INSTRUMENT, aged].map((bands, at) => ({
    span: { fromUtc: `20${at}8-01-01T00:00:00`, toUtc: `20${at}8-12-31T00:00:00` },
    bands,
  }));
  const passes = ["2018", "2008"].map((year) => ({
    ...pass,
    geometry: { ...pass.geometry, utc: pass.geometry.utc.map(() => `${year}-06-01T00:00:00.000`) },
  }));
  const calibration = { name: "mission.json", epochs };
  const results = await correctPasses(passes, cpu, { dem, calibration });
  for (const [at, epoch] of [1, 0].entries()) {
    const { span, bands } = epochs[epoch];
    expect(results[at].provenance).toMatchObject({
      calibration: "mission.json",
      calibrationEpoch: { number: epoch + 1, ...span },
    });
    expect(results[at].ionosphere).toEqual((await correctPass(pass, cpu, { dem, instrument: bands })).ionosphere);
    expect(await refocusFrame(passes[at], cpu, 1, series, calibration)).toEqual(
      await refocusFrame(pass, cpu, 1, series, bands),
    );
  }
});

test("an unknown option is named, on the console and in the result", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { warnings } = await correctPass(pass, cpu, { calibraton: "ideal", dem: null });
  expect(warnings).toEqual([expect.stringMatching(/"calibraton" is unknown.* calibration,/)]);
  expect(warn.mock.calls).toEqual([[`ionofocus: ${warnings[0]}`]]);
  warn.mockRestore();
});

test.each([
  [/no method "best"; expected full/, () => correctPass(pass, cpu, { method: "best" })],
  [/^instrument: it is the text "ideal".*goes in `calibration`/, () => correctPass(pass, cpu, { instrument: "ideal" })],
  [/^calibration: it is the text "c.json".*loadCalibration/, () => correctPass(pass, cpu, { calibration: "c.json" })],
  [/^calibration: it is an object with epochs/, () => correctPass(pass, cpu, { calibration: { epochs: [{}] } })],
  [/both/, () => correctPass(pass, cpu, { calibration: "ideal", instrument: IDEAL_INSTRUMENT })],
  [/^dem: it is the text "none".*loadDem/, () => correctPass(pass, cpu, { dem: "none" })],
  [/^fieldModel: it is raw bytes/, () => correctPass(pass, cpu, { fieldModel: new Uint8Array(2) })],
  [/^backend: it is a promise, which needs `await`/, () => correctPass(pass, Promise.resolve(cpu))],
  [/^backend: it is an object with dem/, () => correctPass(pass, { dem })],
  [/^pass: it is the text "a.lbl".*loadPass/, () => correctPass("a.lbl", cpu)],
  [/^passes: .*a list of passes/, () => correctPasses(pass, cpu)],
  [/^options: it is the text "series"/, () => correctPass(pass, cpu, "series")],
  [/cluttergram was asked for without a DEM/, () => correctPass(pass, cpu, { keepClutter: true })],
  [/no frame 4/, () => refocusFrame(pass, cpu, 4, series)],
  [/^series: it is an object with a1; expected { a1, a2, a3 }/, () => refocusFrame(pass, cpu, 0, { a1: 1 })],
  [/^calibration: it is 3/, () => refocusFrame(pass, cpu, 0, series, 3)],
])("a wrong call is told what to pass: %s", async (message, call) => {
  expect(await failureOf(call)).toMatchObject({ code: "usage", message: expect.stringMatching(message) });
});
