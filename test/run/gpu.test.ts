import { truncateSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { IonofocusError } from "../../src/errors.js";
import type { Backend } from "../../src/kernels/backend.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { createGpuBackend } from "../../src/kernels/gpu/backend.js";
import { openGpuDevice } from "../../src/kernels/gpu/device.js";
import type { RunOptions } from "../../src/node/run/run.js";
import { requireGpu } from "../../src/node/webgpu.js";
import { packInOrder } from "../../src/numeric/pack.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { type Archive, copyOf, correctHere, filesUnder, resultsIn, simulateArchive } from "./archive.js";

let archive: Archive;

beforeAll(async () => {
  archive = await simulateArchive(3);
});

/** A back end that counts as a GPU and does something before each batch. */
function intercepted(backend: Backend, beforeBatch: (records: readonly Uint8Array[]) => void): Backend {
  return {
    kind: "gpu",
    description: backend.description,
    maxBatchFrames: backend.maxBatchFrames,
    dispose: () => backend.dispose(),
    compress: (records) => {
      beforeBatch(records);
      return backend.compress(records);
    },
  };
}

/** The schedule is the same for every method, so these tests take the quickest. */
async function correctWith(openBackend: RunOptions["openBackend"], root = archive.root) {
  const out = scratchFolder();
  return { out, ...(await correctHere({ paths: [root], out, method: "none" }, { backend: "gpu", openBackend })) };
}

describe("a run on the GPU", () => {
  it("packs products into full batches, and gives a large one its own", () => {
    const batches = packInOrder([40, 50, 10, 1, 300, 0, 99], 100, (frames) => frames);
    expect(batches).toEqual([[40, 50, 10], [1], [300], [0, 99]]);
  });

  it("gives the same files after a lost device, and with pictures drawn by workers", async () => {
    const batchSizes: number[] = [];
    const { out, tally, notes } = await correctWith(async (_, options) => {
      const gpu = await openGpuDevice(await requireGpu());
      const backend = await createGpuBackend(gpu, options);
      return batchSizes.push(backend.maxBatchFrames) === 1 ? intercepted(backend, () => gpu.device.destroy()) : backend;
    });
    expect(batchSizes).toEqual([batchSizes[0], batchSizes[0] / 2]);
    expect(notes).toEqual([expect.stringContaining("The GPU device was lost")]);
    expect(tally).toMatchObject({ corrected: 3, failures: [] });

    const unbroken = scratchFolder();
    const options = ["--backend", "gpu", "--method", "none", "--format", "csv,img,png"];
    const { status, stderr } = await runCli(["correct", archive.root, "--out", unbroken, ...options]);
    expect([status, stderr]).toEqual([0, expect.stringContaining("Back end: gpu")]);
    expect(resultsIn(out)).toEqual(resultsIn(unbroken));
    expect(filesUnder(unbroken, /\.png$/)).toHaveLength(3);
  });

  it("stops, and fails no product, where every device is lost", async () => {
    const batchSizes: (number | undefined)[] = [];
    const { out, tally } = await correctWith(async (_, options) => {
      batchSizes.push(options?.maxBatchFrames);
      return intercepted(await createCpuBackend(), () => {
        throw new IonofocusError({ code: "device-lost", found: "the device was reset" });
      });
    });
    expect(batchSizes).toEqual([undefined, 512, 256, 128, 64, 64, 64]);
    expect(tally).toMatchObject({ left: 3, failures: [], stoppedBy: { code: "device-lost" } });
    expect(filesUnder(out, /./)).toEqual([]);
  });

  it("fails only the products of a batch that are damaged or that break the kernels", async () => {
    const root = copyOf(archive.root);
    truncateSync(join(root, `${archive.keys[0]}_f.dat`), 100);
    const fatalBytes = 13 * 6912;
    const { out, tally } = await correctWith(
      async () =>
        intercepted(await createCpuBackend(), (records) => {
          if (records.some(({ buffer }) => buffer.byteLength === fatalBytes)) throw new RangeError("a fault of ours");
        }),
      root,
    );
    expect(tally.failures.map(({ code }) => code)).toEqual(["cut-file", "internal"]);
    expect(filesUnder(out, /\.csv$/)).toEqual([`${archive.keys[2]}_iono.csv`]);
  });
});
