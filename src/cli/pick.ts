import type { Command } from "commander";
import { grouped } from "../core/bytes.js";
import { median } from "../core/statistics.js";
import { COARSE_CLUTTERGRAM } from "../correct/symptoms.js";
import { type Picks, rowsByReflector } from "../io/picks/picks.js";
import { ensureWritableFolder } from "../node/atomic-write.js";
import { type PickedResult, pickResults } from "../node/results/pick.js";
import { requireResults } from "../node/results/search.js";
import { ICE_PERMITTIVITY } from "../studies/pick/pick.js";
import { parsePath, parsePermittivity } from "./arguments.js";
import { asWrongCall } from "./exit-status.js";
import { workThrough } from "./result-work.js";
import { alignedLines, counted } from "./wording.js";

interface PickFlags {
  out?: string;
  permittivity: number;
}

/** The summary lists at most this many reflectors, the longest. */
const MAX_LISTED = 10;

export function addPickCommand(program: Command): void {
  program
    .command("pick")
    .description("follow the reflectors below the surface, and give their depth and their power over the surface's")
    .argument(
      "<result...>",
      "a result's file, or a folder to search to any depth; `correct --format nc,clutter` makes them",
    )
    .option(
      "-o, --out <folder>",
      "where the tables go; it mirrors the subfolders (default: beside each result)",
      parsePath,
    )
    .option(
      "--permittivity <number>",
      "of the ground, for depth; the default is water ice's",
      parsePermittivity,
      ICE_PERMITTIVITY,
    )
    .action(runPick);
}

async function runPick(paths: string[], flags: PickFlags): Promise<void> {
  const { results, failures } = await requireResults(paths).catch(asWrongCall);
  if (flags.out !== undefined) await ensureWritableFolder(flags.out).catch(asWrongCall);
  const interrupted = "the tables that were written are whole";
  await workThrough({ files: results.length, failures, interrupted }, async (control) => {
    const tally = new PickTally();
    for await (const picked of pickResults(results, flags, control)) tally.add(picked);
    return tally.describe(flags, failures.length);
  });
}

/** A reflector's picks that are not clutter. */
interface Listed {
  path: string;
  reflector: number;
  rows: number[];
  picks: Picks;
}

class PickTally {
  readonly #count = {
    results: 0,
    simulated: 0,
    frames: 0,
    reflectors: 0,
    clutter: 0,
    unjudged: 0,
    coarse: 0,
    noSurface: 0,
  };
  #longest: Listed[] = [];
  #paths: string[] = [];

  add({ result, picks, paths }: PickedResult): void {
    const count = this.#count;
    count.results++;
    count.frames += result.pass.frameCount;
    if (result.pass.simulated) count.simulated++;
    if (!result.clutter) count.unjudged++;
    if (result.pass.warnings.some((warning) => warning.includes(COARSE_CLUTTERGRAM))) count.coarse++;
    if (result.ionosphere.surfaceHeightMeters.every(Number.isNaN)) count.noSurface++;
    for (const [reflector, all] of rowsByReflector(picks)) {
      const rows = all.filter((row) => picks.clutter[row] !== 1);
      count.reflectors++;
      if (2 * rows.length < all.length) count.clutter++;
      else this.#longest.push({ path: paths[0], reflector, rows, picks });
    }
    this.#longest = this.#longest.sort((a, b) => b.rows.length - a.rows.length).slice(0, MAX_LISTED);
    this.#paths = paths;
  }

  describe({ out, permittivity }: PickFlags, failures: number): string[] {
    const { results, simulated, frames, reflectors, clutter, unjudged, coarse, noSurface } = this.#count;
    const middle = (name: keyof Picks, { picks, rows }: Listed): number => median(rows.map((row) => picks[name][row]));
    const lines = [
      `Found ${counted(reflectors, "reflector")} in ${counted(results, "result")}` +
        `${simulated > 0 ? ` (${grouped(simulated)} simulated)` : ""} of ${counted(frames, "frame")}` +
        `${clutter > 0 ? `; the terrain explains ${grouped(clutter)}` : ""}.` +
        (failures > 0 ? ` ${grouped(failures)} failed.` : ""),
      ...(this.#longest.length > 0 ? [`The longest, with median depth for a permittivity of ${permittivity}:`] : []),
      ...alignedLines(this.#longest, {
        reflector: ({ reflector }) => String(reflector),
        frames: ({ picks, rows }) => `${picks.frame[rows[0]]}-${picks.frame[rows[rows.length - 1]]}`,
        "depth m": (listed) => middle("depth_m", listed).toFixed(0),
        "power dB": (listed) => middle("power_ratio_db", listed).toFixed(1),
        table: ({ path }) => path,
      }),
    ];
    if (unjudged > 0) {
      lines.push(
        `Note: with no cluttergram in ${counted(unjudged, "result")}, clutter could not be told from reflectors, and the ` +
          "column `clutter` is empty. Run `ionofocus correct` with a DEM and --format csv,nc,clutter.",
      );
    }
    if (coarse > 0) {
      lines.push(
        `Note: in ${counted(coarse, "result")} the DEM was coarse and ${COARSE_CLUTTERGRAM}, so a pick whose ` +
          "`clutter` is 0 may still be clutter.",
      );
    }
    if (noSurface > 0)
      lines.push(`Note: no surface was measured in ${counted(noSurface, "result")}, so nothing was picked below it.`);
    if (results > 1) lines.push(`Wrote a table and a GeoJSON file for each, ${out ? `in ${out}` : "beside it"}`);
    else lines.push(...this.#paths.map((path) => `Wrote ${path}`));
    return lines;
  }
}
