import { expect, test } from "vitest";
import { loadPass, locateProduct } from "../../../src/node/product-files.js";
import { inputChecksum } from "../../../src/node/run/input-identity.js";
import { readInput } from "../../../src/node/run/read-input.js";
import { writeSimulated } from "../../support/passes.js";
import { scratchFolder } from "../../support/scratch.js";

test("a product takes over only memory that was released, and sees nothing of what it held", async () => {
  const [long, short] = await Promise.all(
    [9, 4].map(async (frames) => {
      const folder = scratchFolder();
      await writeSimulated(folder, { frames, seed: frames });
      return locateProduct(folder);
    }),
  );
  const first = await readInput(long);
  const beside = await readInput(short);
  expect(beside.pass.science.buffer).not.toBe(first.pass.science.buffer);

  first.release();
  const after = await readInput(short);
  expect(after.pass.science.buffer).toBe(first.pass.science.buffer);
  expect(after.pass).toEqual(await loadPass(short));
  expect(after.crc32).toBe(await inputChecksum(short));
});
