import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { correctPass } from "../../../src/correct/correct.js";
import type { Backend } from "../../../src/kernels/backend.js";
import { audited } from "../../../src/kernels/check/audit.js";
import { findFault, isClose } from "../../../src/kernels/check/sample.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { BufferPool } from "../../../src/kernels/gpu/buffer-pool.js";
import { checkBackend, EVERY_USE, type KernelUse } from "../../../src/simulate/known-answer.js";
import { useBackends } from "../../support/backends.js";
import { simulated } from "../../support/passes.js";

let cpu: Backend;

beforeAll(async () => {
  cpu = await createCpuBackend();
});

it("the first check fails a back end whose echoes are 2% too strong", async () => {
  const compress: Backend["compress"] = (records, filtering) =>
    cpu.compress(records, { ...filtering, matchedFilters: filtering.matchedFilters.map((value) => 1.02 * value) });
  await expect(checkBackend({ ...cpu, compress }, [{ method: "none" }])).rejects.toMatchObject({
    code: "failed-check",
  });
});

it("the audit changes no result, whichever frames and stretches it samples", async () => {
  const { pass, dem } = simulated({ frames: 40, interferenceLines: 2, gaps: [{ at: 0.4, seconds: 60 }] });
  const [plain, checked] = [await correctPass(pass, cpu, { dem }), await correctPass(pass, audited(cpu, cpu), { dem })];
  expect(checked.ionosphere).toEqual(plain.ionosphere);
});

describe("a real adapter", () => {
  const backends = useBackends();

  it("passes the first check, and fails it where any one shader does nothing", async () => {
    const pass = GPUComputePassEncoder.prototype;
    const { setPipeline, dispatchWorkgroups } = pass;
    let [current, idle] = ["", ""];
    let use: KernelUse;
    const firstUses = new Map<string, KernelUse>();
    onTestFinished(() => void vi.restoreAllMocks());
    // A first check has new buffers. One from the pool may still hold the right answer to the same question.
    vi.spyOn(BufferPool.prototype, "giveBack").mockReturnValue();
    vi.spyOn(pass, "setPipeline").mockImplementation(function (this: GPUComputePassEncoder, pipeline) {
      current = pipeline.label;
      if (!firstUses.has(current)) firstUses.set(current, use);
      return setPipeline.call(this, pipeline);
    });
    vi.spyOn(pass, "dispatchWorkgroups").mockImplementation(function (this: GPUComputePassEncoder, ...counts) {
      return current === idle ? undefined : dispatchWorkgroups.apply(this, counts);
    });
    const gpu = { ...backends.gpu, dispose: () => undefined };
    for (use of EVERY_USE.toReversed()) await checkBackend(gpu, [use]);
    expect([...firstUses.keys()]).toEqual(expect.arrayContaining(["fitLines", "muteBursts", "facet sum"]));
    for ([idle, use] of firstUses) {
      const outcome = await checkBackend(gpu, [use]).then(() => "passed", String);
      expect.soft(outcome, idle).toContain("failed its check");
    }
  });

  it.each([
    ["noise, where searches tie", { blackouts: [{ from: 0.2, to: 1 }] }],
    ["lines that leave the echo little of the record's range", { interferenceLines: 2, interferenceDb: 30 }],
  ])("raises no false alarm on %s", async (_, options) => {
    const { pass, dem } = simulated({ frames: 30, ...options });
    const settings = { dem, method: "series", keepComplex: true } as const;
    await expect(correctPass(pass, audited(backends.gpu, cpu), settings)).resolves.toHaveProperty("complex");
  });
});

describe("a sample of a call's rows", () => {
  const ROWS = 1000;
  const faultWith = (value: (row: number) => number, again = value, mayTie = false) =>
    findFault({
      rows: ROWS,
      agree: (found, expected) => isClose(found, expected),
      mayTie,
      answer: Promise.resolve(Float32Array.from({ length: ROWS }, (_, row) => value(row))),
      redo: async (rows, on) => Float32Array.from(rows, on === "cpu" ? () => 1 : again),
    });

  it("bears rounding, and a rare tie that falls the other way", async () => {
    expect(await faultWith(() => 1.001)).toBeUndefined();
    expect(await faultWith((row) => (row === 0 ? 2 : 1))).toBeUndefined();
  });

  it("bears many ties in a search, but not a wrong answer for most rows", async () => {
    const every = (step: number) => (row: number) => (row % step === 0 ? 2 : 1);
    expect(await faultWith(every(5), every(5), true)).toBeUndefined();
    expect(await faultWith(every(1), every(1), true)).toMatch(/in 128 of 128 answers/);
  });

  it("finds a last tenth that was never written, NaN, and one answer that does not repeat", async () => {
    expect(await faultWith((row) => (row < 0.9 * ROWS ? 1 : 0))).toMatch(/in 13 of 128 answers/);
    expect(await faultWith(() => Number.NaN)).toMatch(/in 128 of 128 answers/);
    expect(
      await faultWith(
        (row) => (row === 0 ? 2 : 1),
        () => 1,
      ),
    ).toMatch(/two answers/);
  });
});
