import { join } from "node:path";
import type { Problem } from "../../core/errors.js";
import { GEOMETRY_RECORD_BYTES } from "../../marsis/pds/geometry-layout.js";
import { MAX_FRAMES, MAX_LABEL_BYTES } from "../../marsis/pds/limits.js";
import { SCIENCE_RECORD_BYTES } from "../../marsis/pds/science-layout.js";
import type { FileSet, RemoteFile, Wanted } from "./remote-file.js";
import { ConnectionFailure, isSurvivable } from "./retries.js";
import { fetchChecksums, fetchIndex, type TableOptions } from "./volume-download.js";
import type { IndexEntry } from "./volume-tables.js";
import { describeRange, holdsOrbit, type OrbitRange, overlaps, VOLUMES } from "./volumes.js";

export interface ProductRequest {
  ranges: readonly OrbitRange[];
  /** With a last "/". */
  baseUrl: string;
  folder: string;
  /** Leave out the science files, which hold the echoes and 97% of the bytes. */
  geometryOnly?: boolean;
}

/** So many volumes in a row that cannot be reached mean that the network is down. */
const MAX_UNREACHED_VOLUMES = 2;
const ORBITS_PER_FOLDER = 10;

const PRODUCT_FILES: readonly ({ ending: string } & Omit<RemoteFile, "url" | "path">)[] = [
  { ending: "_f.dat", role: "science", recordBytes: SCIENCE_RECORD_BYTES, maxBytes: MAX_FRAMES * SCIENCE_RECORD_BYTES },
  {
    ending: "_g.dat",
    role: "geometry",
    recordBytes: GEOMETRY_RECORD_BYTES,
    maxBytes: MAX_FRAMES * GEOMETRY_RECORD_BYTES,
  },
  { ending: ".lbl", isLabel: true, maxBytes: MAX_LABEL_BYTES },
];

/** Looks the orbits up in the index of each volume that may hold one. A volume that cannot be had fails alone. */
export async function productFiles(request: ProductRequest, http: TableOptions): Promise<Wanted> {
  const { ranges, baseUrl } = request;
  const isWanted = ({ orbit }: { orbit?: number }): boolean =>
    orbit === undefined || ranges.some((range) => holdsOrbit(range, orbit));
  const products = new Map<string, { orbit: number; files: FileSet }>();
  const failures: Problem[] = [];
  let unreached = 0;
  for (const volume of VOLUMES.filter((candidate) => ranges.some((range) => overlaps(range, candidate)))) {
    const volumeUrl = baseUrl + volume.folder;
    try {
      const index = await fetchIndex(volumeUrl, http);
      unreached = 0;
      if (index.cut) failures.push(index.cut);
      const entries = index.entries.filter((entry) => isWanted(entry) && !products.has(entry.stem));
      const sums = entries.length > 0 ? await fetchChecksums(volumeUrl, http) : new Map();
      for (const entry of entries) {
        products.set(entry.stem, { orbit: entry.orbit, files: filesOf(entry, volumeUrl, request, sums) });
      }
      for (const { problem } of index.refused.filter(isWanted)) failures.push(problem);
    } catch (error) {
      if (!isSurvivable(error)) throw error;
      failures.push(error.problem);
      unreached = error instanceof ConnectionFailure ? unreached + 1 : 0;
      if (unreached >= MAX_UNREACHED_VOLUMES) break;
    }
  }
  const found = [...products.values()].sort((a, b) => a.orbit - b.orbit);
  const empty = ranges.filter((range) => !found.some(({ orbit }) => holdsOrbit(range, orbit)));
  return { sets: found.map(({ files }) => files), failures: failures.length > 0 ? failures : empty.map(noProduct) };
}

/** The local path is made from the orbit and the product's name alone, so no index can steer it elsewhere. */
function filesOf(entry: IndexEntry, volumeUrl: string, request: ProductRequest, sums: Map<string, string>): FileSet {
  const { folder, geometryOnly } = request;
  const subfolder = `edr${String(Math.floor(entry.orbit / ORBITS_PER_FOLDER)).padStart(4, "0")}x`;
  return PRODUCT_FILES.filter(({ role }) => !(geometryOnly && role === "science")).map(({ ending, ...known }) => {
    const name = entry.stem + ending;
    const hex = sums.get(name);
    const checksum = hex === undefined ? undefined : { algorithm: "md5" as const, hex };
    return { url: volumeUrl + entry.folder + name, path: join(folder, subfolder, name), checksum, ...known };
  });
}

function noProduct(range: OrbitRange): Problem {
  return {
    code: "missing-file",
    found: `the archive's index lists no SS3 product of Mars for ${describeRange(range)}`,
    advice: "MARSIS did not sound the subsurface on every orbit: try a wider range.",
  };
}
