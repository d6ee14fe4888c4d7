import { CARRIER_BIN, SAMPLES } from "../instrument.js";
import type { Pass } from "./pass.js";
import { FULL_SCALE, MAGNITUDE_MASK, SIGN_BIT, VECTORS_PER_FRAME, vectorOffset } from "./science-layout.js";
import { scienceRecord } from "./spectra.js";

const FRAMES_SAMPLED = 16;
const HALF_SCALE = FULL_SCALE / 2;
/** Bins at each end of a spectrum that lie well outside the band. */
const OUTER_BINS = 48;
/** In sign and magnitude both signs have the same mean magnitude; in two's complement they differ by about 100. */
const MAX_MAGNITUDE_GAP = 24;

interface ByteStatistics {
  /** How many vectors were looked at. Padding is left out. */
  vectors: number;
  /** The share whose largest magnitude is 64 or more, as a shared exponent implies. */
  filledShare: number;
  /** Mean magnitudes outside the band, for each sign. */
  outerMagnitude: { positive: number; negative: number };
}

/** Statistics of the compressed echoes, from a few frames spread over the pass. */
function byteStatistics(pass: Pass): ByteStatistics {
  const vectors = sampleVectors(pass);
  // By sign: the magnitudes' total, and their count.
  const [totals, counts] = [new Int32Array(2), new Int32Array(2)];
  for (const vector of vectors) addOuterBins(vector, totals, counts);
  const mean = (sign: number): number => totals[sign] / Math.max(counts[sign], 1);
  return {
    vectors: vectors.length,
    filledShare: vectors.filter(isFilled).length / Math.max(vectors.length, 1),
    outerMagnitude: { positive: mean(0), negative: mean(1) },
  };
}

function addOuterBins(vector: Uint8Array, totals: Int32Array, counts: Int32Array): void {
  for (let bin = -OUTER_BINS; bin < OUTER_BINS; bin++) {
    const byte = vector[bin & (SAMPLES - 1)];
    const sign = (byte & SIGN_BIT) / SIGN_BIT;
    totals[sign] += byte & MAGNITUDE_MASK;
    counts[sign]++;
  }
}

/** From the carrier on, since the band holds the largest. */
function isFilled(vector: Uint8Array): boolean {
  for (let bin = CARRIER_BIN; bin < CARRIER_BIN + SAMPLES; bin++)
    if ((vector[bin & (SAMPLES - 1)] & MAGNITUDE_MASK) >= HALF_SCALE) return true;
  return false;
}

/** Says so where the echoes' bytes are unlike the compression that the reader assumes, which is known at second hand. */
export function byteStatisticsWarning(pass: Pass): string | undefined {
  const symptom = symptomOf(byteStatistics(pass));
  return (
    symptom &&
    `The echoes' bytes are unlike the assumed compression (sign and magnitude, one exponent a vector): ${symptom}. ` +
      "The echoes may be decoded wrongly."
  );
}

function symptomOf({ vectors, filledShare, outerMagnitude }: ByteStatistics): string | undefined {
  if (vectors === 0) return undefined;
  const { positive, negative } = outerMagnitude;
  if (negative - positive > MAX_MAGNITUDE_GAP) return "outside the band they cluster near 0xFF, as in two's complement";
  if (positive - negative > MAX_MAGNITUDE_GAP) return "outside the band they cluster near 0x7F, as in offset binary";
  if (Math.min(positive, negative) > HALF_SCALE - 8) return "outside the band they do not cluster near zero";
  if (filledShare < 0.5) return `only ${Math.round(100 * filledShare)}% of the vectors reach half of full scale`;
  return undefined;
}

function sampleVectors({ science, frameCount }: Pass): Uint8Array[] {
  const vectors: Uint8Array[] = [];
  for (let frame = 0; frame < frameCount; frame += Math.ceil(frameCount / FRAMES_SAMPLED)) {
    const record = scienceRecord(science, frame);
    for (let index = 0; index < VECTORS_PER_FRAME; index++) {
      const vector = record.subarray(vectorOffset(index), vectorOffset(index + 1));
      if (vector.some((byte) => byte !== vector[0])) vectors.push(vector);
    }
  }
  return vectors;
}
