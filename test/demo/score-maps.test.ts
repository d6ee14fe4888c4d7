import { expect, it } from "vitest";
import { mapScores } from "../../demo/demo-page/worker/score-maps.js";
import { correctPass } from "../../src/correct/correct.js";
import { refocusFrame } from "../../src/correct/refocus.js";
import { createCpuBackend } from "../../src/kernels/cpu/backend.js";
import { simulated } from "../support/passes.js";

const FRAME = 10;
const LOWER_CHANNEL = 1;

it("finds the ridge by day, where the fit's own three terms miss the surface", async () => {
  const { pass, dem, truth } = simulated({ frames: 20, solarZenithAngleDeg: [56, 55], roughness: 0 });
  const backend = await createCpuBackend();
  const { a1, a2, a3, surfaceHeightMeters } = (await correctPass(pass, backend, { dem })).ionosphere;
  const series = { a1: a1[FRAME], a2: a2[FRAME], a3: a3[FRAME] };
  const fit = {
    frame: FRAME,
    channel: LOWER_CHANNEL,
    series,
    surfaceHeightMeters: surfaceHeightMeters[FRAME],
  } as const;
  const { axes, optimum, cuts } = await mapScores({ pass }, backend, fit);

  const samplesOffSurface = async (terms: typeof series): Promise<number> => {
    const echo = (await refocusFrame(pass, backend, FRAME, terms))[LOWER_CHANNEL];
    return Math.abs(echo.indexOf(Math.max(...echo)) - truth.surfaceSample[FRAME]);
  };
  expect(await samplesOffSurface(series)).toBeGreaterThan(3);
  expect(await samplesOffSurface(optimum)).toBeLessThan(1);
  for (const { across, up, scores } of cuts) {
    const marked = axes[up].indexOf(optimum[up]) * axes[across].length + axes[across].indexOf(optimum[across]);
    expect(scores[marked]).toBeCloseTo(1, 2);
    expect(Math.max(...scores)).toBeCloseTo(1, 2);
  }
});
