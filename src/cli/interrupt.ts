import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** Shells report a death by signal as this plus the signal's number. */
const SIGNAL_STATUS_BASE = 128;
/** npm and Slurm may pass one signal on twice in quick succession. */
const ECHO_MS = 500;

export interface Interrupt {
  signal: AbortSignal;
  /** Undefined until a signal has come. */
  exitStatus?: number;
}

/** The first Ctrl-C or SIGTERM aborts the signal, so that work can end cleanly. A second ends the process at once. */
export function watchForInterrupt(): Interrupt {
  const controller = new AbortController();
  const interrupt: Interrupt = { signal: controller.signal };
  let firstMs: number | undefined;
  for (const name of SIGNALS) {
    process.on(name, () => {
      interrupt.exitStatus = SIGNAL_STATUS_BASE + constants.signals[name];
      firstMs ??= performance.now();
      if (performance.now() - firstMs > ECHO_MS) process.exit(interrupt.exitStatus);
      controller.abort();
    });
  }
  return interrupt;
}
