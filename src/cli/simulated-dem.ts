import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { shellPath } from "../node/shell-quote.js";
import { SIMULATED_DATA_SET } from "../simulate/label-file.js";
import { SIMULATED_DEM_NAME } from "../simulate/planet.js";

/**
 * `simulate` invents its own planet, kilometres from the real one, so any other DEM looks like a fault of the instrument.
 * A DEM that the user named may be ours under another name, so it is questioned only where ours lies at hand.
 */
export function describeWrongPlanet(
  simulatedScienceFiles: readonly string[],
  { demPaths = [], isDemNamed }: { demPaths?: readonly string[]; isDemNamed: boolean },
): string[] {
  const names = demPaths.map((path) => basename(path));
  if (names.length === 0 || names.includes(SIMULATED_DEM_NAME)) return [];
  const ours = simulatedScienceFiles.filter(isFromOurSimulator);
  const own = ours.map((path) => join(dirname(path), SIMULATED_DEM_NAME)).find((path) => existsSync(path));
  if (ours.length === 0 || (!own && isDemNamed)) return [];
  return [
    `Note: a pass from \`ionofocus simulate\` lies kilometres from the real Mars of ${names.join(", ")}, so its ` +
      "echoes seem mistimed. " +
      (own ? `Use --dem ${shellPath(own)}` : `Give --dem the ${SIMULATED_DEM_NAME} that \`simulate\` wrote with it`),
  ];
}

/** Other simulators may fly over the real Mars. */
function isFromOurSimulator(scienceFile: string): boolean {
  const label = scienceFile.replace(/_f\.dat(\.gz)?$/, ".lbl");
  try {
    return label !== scienceFile && readFileSync(label).includes(SIMULATED_DATA_SET);
  } catch {
    return false;
  }
}
