import type { Jobs } from "./jobs.js";

export type JobName = keyof Jobs;
export type JobInput<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;
export type ReportProgress = (progress: Progress) => void;

export interface Progress {
  fraction: number;
  seconds: number;
}

export interface Request {
  id: number;
  name: JobName;
  input: unknown;
}

export type Reply = { id: number } & ({ progress: Progress } | { output: unknown } | { failure: string });
