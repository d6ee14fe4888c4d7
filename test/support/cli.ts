import { type ChildProcess, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "./scratch.js";

export const CLI_PATH: string = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

export interface CliOptions {
  cwd?: string;
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
}

export interface CliResult {
  /** Null where a signal ended it. */
  status: number | null;
  stdout: string;
  stderr: string;
}

let emptyCache: string | undefined;

/** Starts the built command line, with a cache of its own so that nothing the user fetched changes a test. */
export function startCli(
  args: readonly string[],
  options: CliOptions = {},
): { child: ChildProcess; done: Promise<CliResult> } {
  emptyCache ??= scratchFolder();
  const env = { ...process.env, XDG_CACHE_HOME: emptyCache, ...options.env };
  const child = spawn(process.execPath, [CLI_PATH, ...args], {
    cwd: options.cwd,
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => {
      output[stream] += text;
    });
  }
  const done = new Promise<CliResult>((resolve, reject) => {
    child.on("error", reject).on("close", (status) => resolve({ status, ...output }));
  });
  return { child, done };
}

/** Runs the built command line to its end. */
export function runCli(args: readonly string[], options?: CliOptions): Promise<CliResult> {
  return startCli(args, options).done;
}
