import { setFlagsFromString } from "node:v8";

/**
 * A thread's heap is so small that each product's arrays would set off a full collection. That discards compiled code,
 * and compiling it again took a fifth of a run's time. `resourceLimits` can set a heap's ceiling, but not its start.
 * The main thread's heap has started already, so it is let grow faster.
 */
const ROOMY_HEAP = ["--initial-old-space-size=128", "--heap-growing-percent=600"];

/**
 * Node 20 has no compiler between its plainest and its dearest, and every worker compiles for itself. With these, the
 * dearest is kept for the inner loops, and makes less code of them. Later versions differ.
 */
const THRIFTY_COMPILER = [
  "--no-baseline-batch-compilation",
  "--no-turbo-loop-peeling",
  "--no-turbo-inline-array-builtins",
];

/** Where every core has a worker, compiling early costs more than it saves, and V8's helper threads only wait for a core. */
const NO_SPARE_CORE = ["--interrupt-budget=700000", "--no-concurrent-recompilation", "--no-parallel-scavenge"];

/** Call before the work, and before any worker starts. It changes speed alone. A spare core compiles for nothing. */
export function tuneV8(hasSpareCore = false): void {
  const compiler = hasSpareCore ? THRIFTY_COMPILER : [...NO_SPARE_CORE, ...THRIFTY_COMPILER];
  const flags = process.versions.node.startsWith("20.") ? [...ROOMY_HEAP, ...compiler] : ROOMY_HEAP;
  for (const flag of flags) setFlagsFromString(flag);
}
