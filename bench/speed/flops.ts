import type { KernelName } from "../../src/kernels/backend.js";
import {
  ABSORPTION_SLABS,
  BIN_GROUPS,
  DELAY_CELLS,
  KEPT_BINS,
  PROFILE_SAMPLES,
  SUB_BANDS,
} from "../../src/kernels/layout.js";
import { DOPPLER_FILTERS, SAMPLES } from "../../src/marsis/instrument.js";

// Nominal counts, by the usual rules: 5 N log2 N for a transform, 6 for a complex product, 3 for a power.

const PRODUCT = 6;
const POWER = 3;
/** A sine and a cosine as polynomials, and the phase that they are taken of. */
const PHASOR = 45;
const transform = (points: number): number => 5 * points * Math.log2(points);
const corrected = KEPT_BINS * (PHASOR + DOPPLER_FILTERS * PRODUCT);
const powerProfile = (points: number): number => DOPPLER_FILTERS * (transform(points) + points * (POWER + 1));

/** For one item: a candidate in a search, a trace elsewhere. */
export const FLOPS_PER_ITEM: Readonly<Record<KernelName, number>> = {
  compress: KEPT_BINS * DOPPLER_FILTERS * (2 + POWER + 1 + PRODUCT),
  spectrogram: SUB_BANDS * powerProfile(DELAY_CELLS),
  "template search": SUB_BANDS * DELAY_CELLS,
  decimate: corrected + KEPT_BINS * DOPPLER_FILTERS * (2 + POWER + 1),
  "focus search": BIN_GROUPS * (PHASOR + DOPPLER_FILTERS * PRODUCT) + powerProfile(2 * BIN_GROUPS),
  "series nodes": KEPT_BINS * DOPPLER_FILTERS * 4,
  "series search": DOPPLER_FILTERS * (PRODUCT + 2),
  "surface pick": 3 * PROFILE_SAMPLES,
  multilook: corrected + powerProfile(SAMPLES),
  absorption: ABSORPTION_SLABS * (8 + 4 * 17),
};
