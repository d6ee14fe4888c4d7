import type { Jobs } from "./jobs.js";

export type JobName = keyof Jobs;
export type JobInput<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;
export type ReportProgress = (fraction: number) => void;

export interface Request {
  id: number;
  name: JobName;
  input: unknown;
}

export type Reply = { id: number } & ({ progress: number } | { output: unknown } | { failure: string });
