// Checks a back end on short simulated passes before any real work is given to it.
import { type CorrectOptions, correctPass } from "../correct/correct.js";
import { METHODS } from "../correct/result.js";
import { packAbsorptionJobs } from "../kernels/absorption.js";
import type { Backend } from "../kernels/backend.js";
import { audited } from "../kernels/check/audit.js";
import { createCpuBackend } from "../kernels/cpu/backend.js";
import { CHANNELS, DOPPLER_FILTERS } from "../marsis/instrument.js";
import { realVectorIndex, vectorOffset } from "../marsis/pds/science-layout.js";
import { scienceRecord } from "../marsis/pds/spectra.js";
import { IDEAL_INSTRUMENT } from "../marsis/settings.js";
import { type Simulation, simulatePass } from "./simulate.js";

/** The options of a correction that decide which kernels it runs. */
export type KernelUse = Pick<CorrectOptions, "method" | "keepComplex" | "keepClutter">;

export const EVERY_USE: readonly KernelUse[] = METHODS.map((method) => ({
  method,
  keepComplex: method === "none",
  keepClutter: method === "none",
}));

const CHECKED_FRAMES = 6;
/** Too wide to be taken for a steady line. */
const BURST = { firstBin: 152, stepBins: 36, widthBins: 8, byte: 0x7f } as const;
/** From night to a noon that the lowest wave barely passes. */
const KNOWN_LAYERS = [0.5, 1, 1.5, 2, 2.5, 2.9].map((plasmaMhz) => ({
  frequenciesMhz: [3, 3.5, 4.5, 5.5],
  plasmaMhz,
  scaleHeightMeters: 11e3,
  peakAltitudeMeters: 150e3 - 10e3 * plasmaMhz,
}));

/**
 * Takes a simulated pass through every kernel that the uses need, and compares each answer with the CPU's. What it
 * returns goes on comparing a sample of each call. A wrong answer, now or later, throws the code "failed-check".
 * Where this check fails, the back end is disposed of.
 */
export async function checkBackend(gpu: Backend, uses: readonly KernelUse[] = EVERY_USE): Promise<Backend> {
  try {
    const cpu = await createCpuBackend();
    const { pass, dem } = prepareCheck();
    const everyAnswer = audited(gpu, cpu, { isKnownInput: true });
    for (const use of uses) await correctPass(pass, everyAnswer, { ...use, dem, instrument: IDEAL_INSTRUMENT });
    await everyAnswer.integrateAbsorption(packAbsorptionJobs(KNOWN_LAYERS));
    return audited(gpu, cpu);
  } catch (error) {
    gpu.dispose();
    throw error;
  }
}

let checkedPass: Simulation | undefined;

/** Simulates the pass of `checkBackend` ahead of time, as while shaders compile. */
export function prepareCheck(): Simulation {
  checkedPass ??= passWithInterference();
  return checkedPass;
}

/** Steady lines give the line fit its work, and a burst that moves from frame to frame gives the muting its own. */
function passWithInterference(): Simulation {
  const simulation = simulatePass({
    scenario: "day",
    frames: CHECKED_FRAMES,
    solarZenithAngleDeg: [74, 73.8],
    interferenceLines: 2,
    interferenceDb: 4,
  });
  for (let frame = 0; frame < CHECKED_FRAMES; frame++) {
    const record = scienceRecord(simulation.pass.science, frame);
    for (const channel of CHANNELS) {
      const vector = vectorOffset(realVectorIndex(channel, frame % DOPPLER_FILTERS));
      const start = vector + BURST.firstBin + frame * BURST.stepBins;
      record.fill(BURST.byte, start, start + BURST.widthBins);
    }
  }
  return simulation;
}

export interface KnownAnswer {
  passed: boolean;
  /** As a share of the true TEC; NaN where a frame got none. */
  worstTecError: number;
  leastSnrDb: number;
}

const MAX_TEC_ERROR = 0.02;
/** Uncorrected, the same echoes are some 10 dB weaker than this. */
const MIN_SNR_DB = 30;

/** Runs a back end from bytes to radargram, and compares with what the pass was made from. This tests the CPU too. */
export async function checkKnownAnswer(backend: Backend): Promise<KnownAnswer> {
  const { pass, dem, truth } = simulatePass({ scenario: "day", frames: 48, solarZenithAngleDeg: [74, 72], snrDb: 44 });
  const { tecPerM2, snrDb, flag } = (await correctPass(pass, backend, { dem, instrument: IDEAL_INSTRUMENT }))
    .ionosphere;
  const worstTecError = Math.max(...tecPerM2.map((tec, frame) => Math.abs(tec / truth.tecPerM2[frame] - 1)));
  const leastSnrDb = Math.min(...snrDb[0], ...snrDb[1]);
  const passed = worstTecError < MAX_TEC_ERROR && leastSnrDb > MIN_SNR_DB && flag.every((bits) => bits === 0);
  return { passed, worstTecError, leastSnrDb };
}
