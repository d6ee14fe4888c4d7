// How well `pick` does on simulated passes. Usage: npm run validate:picks [-- FIRST_SEED]

import { mean } from "../src/core/statistics.js";
import { createCpuBackend } from "../src/kernels/cpu/backend.js";
import { markdownTable } from "./markdown-table.js";
import { PICK_CASES, type PickScore, pickedPass } from "./validation/picks.js";

const SEEDS = 3;
const firstSeed = Number(process.argv[2] ?? 1);
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const FIGURES: Record<keyof PickScore, [heading: string, text: (value: number) => string]> = {
  found: ["Found", percent],
  false: ["False", percent],
  ratioBiasDb: ["Power: bias, dB", (value) => value.toFixed(2)],
  ratioErrorDb: ["error, dB", (value) => value.toFixed(2)],
  ratioInTwoSigma: ["within 2σ", percent],
  delayErrorUs: ["Delay: error, µs", (value) => value.toFixed(2)],
  delayInTwoSigma: ["within 2σ", percent],
};

const backend = await createCpuBackend();
const rows: string[][] = [];
for (const [name, options] of Object.entries(PICK_CASES)) {
  const scores: PickScore[] = [];
  for (let seed = firstSeed; seed < firstSeed + SEEDS; seed++) {
    scores.push((await pickedPass({ ...options, seed }, backend)).score);
  }
  const cells = Object.entries(FIGURES).map(([figure, [, text]]) => {
    const value = mean(scores.map((score) => score[figure as keyof PickScore]));
    return Number.isNaN(value) ? "" : text(value);
  });
  rows.push([name, ...cells]);
}
console.log(`Means over ${SEEDS} simulated passes of 400 frames, from seed ${firstSeed}\n`);
console.log(markdownTable(["What is buried", ...Object.values(FIGURES).map(([heading]) => heading)], rows, 1));
