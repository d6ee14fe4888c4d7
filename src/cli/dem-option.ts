import { Option } from "commander";
import { IonofocusError } from "../core/errors.js";
import { cachedDemPaths } from "../node/cache.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { parsePath } from "./arguments.js";
import { asWrongCall } from "./exit-status.js";

/** `--dem`, which may be repeated. Its value is a list. */
export function demOption(): Option {
  const help =
    "a MOLA MEGDR grid or tile, a GeoTIFF, or a folder of them; repeat it, and the finest counts at each place " +
    "(default: what fetch cached)";
  return new Option("--dem <path|none>", help).argParser((text, earlier: string[] = []) => [
    ...earlier,
    parsePath(text),
  ]);
}

/** What `--dem` named, else what `fetch` cached. `none` cancels all before it, as in a script that sets a default. */
export function chooseDems(given: readonly string[] | undefined): string[] {
  if (!given) return cachedDemPaths();
  return given.slice(given.findLastIndex((path) => path.toLowerCase() === "none") + 1);
}

/** As `chooseDems`, for work that cannot be done without one. `purpose` follows "a MOLA radius grid". */
export function requireDems(given: readonly string[] | undefined, purpose: string): string[] {
  const paths = chooseDems(given);
  if (paths.length > 0) return paths;
  throw new IonofocusError({
    code: "usage",
    file: "--dem",
    found: "there is no DEM",
    expected: `a MOLA radius grid, ${purpose}`,
    advice: "`ionofocus fetch ancillary` gets one.",
  });
}

/** Opens the DEM, and says what was assumed of its files and where they disagree. */
export async function openDemAloud(paths: readonly string[]): Promise<ElevationModel> {
  const { loadDem } = await import("../node/dem-file.js");
  const dem = await loadDem(paths).catch(asWrongCall);
  for (const note of dem.notes ?? []) console.error(`Note: ${note}`);
  return dem;
}
