import { existsSync } from "node:fs";
import { homedir, userInfo } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

/** The global MOLA radius grids, by their cells a degree. */
export const DEM_FILE_NAMES = { 4: "megr90n000cb.img", 16: "megr90n000eb.img", 32: "megr90n000fb.img" } as const;
export type DemResolution = keyof typeof DEM_FILE_NAMES;
export const FIELD_MODEL_FILE_NAME = "Langlais2019.sh.gz";

/** The conventional home of an account that has none. */
const NO_HOME = "/nonexistent";

/** `IONOFOCUS_CACHE`, else the system's usual place. The folder may not exist yet. */
export function cacheFolder(): string {
  const chosen = process.env.IONOFOCUS_CACHE;
  return chosen ? resolve(chosen) : join(systemCacheFolder(), "ionofocus");
}

function systemCacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME;
  if (process.platform === "darwin") return join(homeFolder(), "Library", "Caches");
  if (process.platform === "win32") return LOCALAPPDATA ?? join(homeFolder(), "AppData", "Local");
  return join(homeFolder(), ".cache");
}

/** A container's user may have no home. The temporary folder is no substitute, as others could plant files there. */
function homeFolder(): string {
  try {
    return homedir() || userInfo().homedir;
  } catch {
    return NO_HOME;
  }
}

/** The finest grid that `fetch ancillary` has cached. */
export function cachedDemPath(): string | undefined {
  return findCached(Object.values(DEM_FILE_NAMES).reverse());
}

export function cachedFieldModelPath(): string | undefined {
  return findCached([FIELD_MODEL_FILE_NAME]);
}

function findCached(names: readonly string[]): string | undefined {
  return names.map((name) => join(cacheFolder(), name)).find((path) => existsSync(path));
}
