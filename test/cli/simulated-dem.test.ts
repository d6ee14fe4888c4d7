import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { describeWrongPlanet } from "../../src/cli/simulated-dem.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";

const CACHED = { demPaths: ["cache/megr90n000cb.img"], isDemNamed: false };
const written = async () => (await writeSimulated(scratchFolder(), { frames: 1 })).paths;

test("our own pass over the real Mars draws a note that names its DEM, and over its own DEM none", async () => {
  const { science, dem } = await written();
  expect(describeWrongPlanet([science], CACHED)).toEqual([expect.stringContaining(`--dem ${dem}`)]);
  expect(describeWrongPlanet([science], { demPaths: [dem], isDemNamed: true })).toEqual([]);
});

test.each([true, false])("another simulator's pass draws none (our DEM beside it: %s)", async (isBeside) => {
  const { science, label, dem } = await written();
  writeFileSync(label, readFileSync(label, "latin1").replace("IONOFOCUS-SIMULATED", "OTHER-SIMULATED"));
  if (!isBeside) rmSync(dem);
  expect(describeWrongPlanet([science], CACHED)).toEqual([]);
});

test("where our DEM is missing, the note advises no file that is not there", async () => {
  const { science, dem } = await written();
  rmSync(dem);
  expect(describeWrongPlanet([science], CACHED)).toEqual([expect.stringMatching(/`simulate` wrote with it$/)]);
  expect(describeWrongPlanet([science], { ...CACHED, isDemNamed: true })).toEqual([]);
});
