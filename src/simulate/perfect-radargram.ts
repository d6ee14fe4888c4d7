import { inverseFft, multiplyBy } from "../core/fft.js";
import { rangeFilter, referenceChirp } from "../marsis/chirp.js";
import { type Channel, ELLIPSOID_SAMPLE, SAMPLE_RATE_HZ, SAMPLES } from "../marsis/instrument.js";
import { decodeSpectra } from "../marsis/pds/spectra.js";
import { SPEED_OF_LIGHT_METERS_PER_SECOND } from "../physics/constants.js";
import { distortedPulse, receivedPath } from "./echo.js";
import { buildScenes } from "./scene.js";
import type { Simulation } from "./simulate.js";

/** The recorded echoes corrected with the true ionosphere and the instrument's true phase, laid out as `CorrectedPass.radargram`: the yardstick of focus. */
export function perfectRadargram({ pass, dem, settings }: Simulation, channel: Channel): Float32Array {
  const radargram = new Float32Array(pass.frameCount * SAMPLES);
  // The pulse's conjugate holds the chirp's, so this makes up the rest of the range filter.
  const [chirp, filter] = [referenceChirp(), rangeFilter()];
  const window = filter.re.map((re, bin) => Math.hypot(re, filter.im[bin]) / Math.hypot(chirp.re[bin], chirp.im[bin]));
  for (const scene of buildScenes(settings, dem).filter(({ zeroed }) => !zeroed)) {
    const { fixedDelaySeconds } = settings.instrument[scene.bands[channel]];
    const ellipsoidSeconds = (2 * scene.altitudeMeters) / SPEED_OF_LIGHT_METERS_PER_SECOND + fixedDelaySeconds;
    const ellipsoidSample =
      (ellipsoidSeconds - pass.reception[channel].windowOpenSeconds[scene.frame]) * SAMPLE_RATE_HZ;
    const pulse = distortedPulse(receivedPath(scene, settings, channel), ellipsoidSample - ELLIPSOID_SAMPLE);
    const matched = { re: pulse.re, im: pulse.im.map((value) => -value) };
    for (const echo of decodeSpectra(pass, scene.frame, channel)) {
      multiplyBy(echo, matched, window);
      inverseFft(echo);
      for (let sample = 0; sample < SAMPLES; sample++) {
        radargram[scene.frame * SAMPLES + sample] += Math.sqrt(echo.re[sample] ** 2 + echo.im[sample] ** 2);
      }
    }
  }
  return radargram;
}
