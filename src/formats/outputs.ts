import type { CorrectedPass } from "../correct/result.js";
import type { Surfaces } from "../plot/surface.js";
import { encodeCsv } from "./csv.js";

export const FORMATS = ["csv", "nc", "png", "img", "segy", "ragu", "ddr"] as const;
export type Format = (typeof FORMATS)[number];
export const DEFAULT_FORMATS: readonly Format[] = ["csv", "nc", "png"];

export interface OutputFile {
  /** A file name, with no folder. */
  name: string;
  /** May share memory with the result that it was made from. */
  bytes: Uint8Array;
}

interface Writer {
  names(stem: string): string[];
  /** The files' contents, in the order of their names. */
  encode(corrected: CorrectedPass, surfaces: Surfaces): Promise<Uint8Array[]>;
}

const WRITERS: Partial<Record<Format, Writer>> = {
  csv: { names: (stem) => [`${stem}_iono.csv`], encode: async (corrected) => [encodeCsv(corrected)] },
  img: {
    names: (stem) => [`${stem}_f1.img`, `${stem}_f2.img`],
    encode: async ({ radargram }) =>
      radargram.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength)),
  },
};

function writersOf(formats: readonly Format[]): Writer[] {
  return FORMATS.filter((format) => formats.includes(format)).flatMap((format) => WRITERS[format] ?? []);
}

/** The files that `encodeOutputs` gives for a product, in its order. */
export function outputNames(stem: string, formats: readonly Format[]): string[] {
  return writersOf(formats).flatMap((writer) => writer.names(stem));
}

/** Whether the pass should be corrected with `keepUncorrected`. */
export function needsUncorrected(formats: readonly Format[]): boolean {
  return formats.includes("png");
}

/** Turns a result into files. `surfaces` is `nodeSurfaces` or `browserSurfaces`; only the png uses it. */
export async function encodeOutputs(
  corrected: CorrectedPass,
  formats: readonly Format[],
  surfaces: Surfaces,
): Promise<OutputFile[]> {
  const files: OutputFile[] = [];
  for (const writer of writersOf(formats)) {
    const contents = await writer.encode(corrected, surfaces);
    files.push(...writer.names(corrected.pass.stem).map((name, i) => ({ name, bytes: contents[i] })));
  }
  return files;
}
