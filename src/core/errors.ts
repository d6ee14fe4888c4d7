/** Stable names for causes of failure; a run's summary groups by them. */
export type ErrorCode =
  | "usage"
  | "missing-file"
  | "unreadable"
  | "unwritable"
  | "disk-full"
  | "bad-label"
  | "cut-file"
  | "mismatched-files"
  | "bad-geometry"
  | "other-mode"
  | "other-target"
  | "old-format"
  | "too-large"
  | "bad-dem"
  | "changed-dem"
  | "bad-table"
  | "bad-calibration"
  | "bad-record"
  | "bad-result"
  | "bad-download"
  | "network"
  | "scheduler"
  | "output-clash"
  | "missing-package"
  | "internal"
  | "no-adapter"
  | "device-lost"
  | "failed-check";

export interface Problem {
  code: ErrorCode;
  /** The file, folder, address or option at fault. */
  file?: string;
  found: string;
  expected?: string;
  /** What the user can do about it, as a sentence. */
  advice?: string;
  /** More of it, in our own commands and flags. A page, which has neither, leaves it out. */
  flagAdvice?: string;
}

/** A failure that the user can act on. The command line prints its message and no stack trace. */
export class IonofocusError extends Error {
  override readonly name: string = "IonofocusError";
  readonly code: ErrorCode;
  readonly problem: Problem;

  constructor(problem: Problem, options?: ErrorOptions) {
    const { file, found, expected, advice, flagAdvice } = problem;
    const cause = `${file ? `${file}: ` : ""}${found}${expected ? `; expected ${expected}` : ""}.`;
    super([cause, advice, flagAdvice].filter(Boolean).join(" "), options);
    this.code = problem.code;
    this.problem = problem;
  }
}
