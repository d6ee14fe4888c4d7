import type { Backend } from "../kernels/backend.js";
import { packCorrections } from "../kernels/phase-correction.js";
import { type PerChannel, perChannel, SAMPLES } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import { seriesInTurns } from "../marsis/units.js";
import type { PhaseSeries } from "../physics/phase.js";
import { frameSpans, withBatch } from "./autofocus/batches.js";
import { RADARGRAM_TOP_SAMPLES, seriesCorrection } from "./autofocus/corrections.js";
import { ARGUMENTS, type CalibrationChoice, checkArgument, settingsFor } from "./options.js";

/** One frame's two echoes, corrected by a caller's own a1, a2 and a3, as they would stand in a radargram. */
export async function refocusFrame(
  pass: Pass,
  backend: Backend,
  frame: number,
  series: PhaseSeries,
  calibration?: CalibrationChoice,
): Promise<PerChannel<Float32Array>> {
  checkArgument("pass", pass, ARGUMENTS.pass);
  checkArgument("backend", backend, ARGUMENTS.backend);
  checkArgument("series", series, ARGUMENTS.series);
  if (calibration !== undefined) checkArgument("calibration", calibration, ARGUMENTS.calibration);
  const { instrument } = settingsFor(pass, calibration);
  return withBatch(frameSpans(pass, [frame]), backend, { instrument }, async ({ stretches, spectra }) => {
    const { traces } = stretches[0].frames[0];
    const corrections = traces.map((trace) => seriesCorrection(trace, RADARGRAM_TOP_SAMPLES, seriesInTurns(series)));
    const echoes = await spectra.multilook(packCorrections(corrections), "echo");
    return perChannel((channel) => echoes.slice(channel * SAMPLES, (channel + 1) * SAMPLES));
  });
}
