import type { Term } from "../worker/score-maps.js";

export const TERMS: readonly Term[] = ["a1", "a2", "a3"];

export const TERM_NAMES: Readonly<Record<Term, { symbol: string; unit: string }>> = {
  a1: { symbol: "a₁", unit: "rad Hz" },
  a2: { symbol: "a₂", unit: "rad Hz³" },
  a3: { symbol: "a₃", unit: "rad Hz⁵" },
};
