import { FLAG } from "../correct/flags.js";
import { perChannel } from "../instrument/marsis.js";
import type { Batch } from "../search/batches.js";
import { plainScreen, RADARGRAM_TOP_SAMPLES } from "../search/screens.js";
import type { FrameEstimate } from "./estimate.js";

/** Range compression only. */
export async function estimateNothing({ stretches }: Batch): Promise<FrameEstimate[][]> {
  return stretches.map(({ frames }) =>
    frames.map(({ rows }) => ({
      screens: perChannel((channel) => plainScreen(rows[channel], RADARGRAM_TOP_SAMPLES)),
      flag: FLAG.notEstimated,
    })),
  );
}
