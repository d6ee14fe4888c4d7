import { closeSync, openSync, readSync, statSync } from "node:fs";
import { grouped, viewOf } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { BAND_CENTRES_HZ, CHANNELS } from "../../marsis/instrument.js";
import { type DataLayout, recordsOf } from "../../marsis/pds/data-layout.js";
import { checkLabelSize } from "../../marsis/pds/limits.js";
import { type ProductLabel, readProductLabel } from "../../marsis/pds/product-label.js";
import { checkDataFileSize } from "../../marsis/pds/record-count.js";
import { recordedBand } from "../../marsis/pds/science.js";
import { SCIENCE, SCIENCE_RECORD_BYTES } from "../../marsis/pds/science-layout.js";
import { HZ_PER_MHZ } from "../../physics/constants.js";
import { trackOfGeometry } from "../../studies/find/track.js";
import { readFailure } from "../file-errors.js";
import { readNamedFileSync } from "../read-file.js";
import type { OpenTrack } from "../results/entries.js";
import type { FoundProduct } from "../run/find-products.js";

/** Reads the label and the geometry. The science file may be absent; it gives only the bands. */
export function openProduct({ files, path }: FoundProduct, needsBands: boolean): OpenTrack {
  const label = files.label === undefined ? undefined : loadLabel(files.label);
  const { geometry, science } = files;
  if (geometry === undefined) {
    const expected = `${files.stem}_g.dat beside it`;
    const found = "the product has no geometry file";
    throw new IonofocusError({ code: "missing-file", file: path, found, expected, advice: "Download it." });
  }
  const file = readNamedFileSync(geometry, { checkSize: (size) => checkDataFileSize(geometry, size, "geometry") });
  const track = trackOfGeometry(recordsOf(file, "geometry", label?.layouts.geometry));
  const scienceBytes = science && statSync(science, { throwIfNoEntry: false })?.size;
  const layout = label?.layouts.science;
  const isPlain = scienceBytes === (layout?.offsetBytes ?? 0) + track.rows * SCIENCE_RECORD_BYTES;
  if (!isPlain && track.rows < (label?.frameCount ?? 0)) {
    throw new IonofocusError({
      code: "cut-file",
      file: geometry,
      found: `the file has ${grouped(track.rows)} records`,
      expected: `${grouped(label?.frameCount ?? 0)}, as the label says`,
      advice: "It is cut short: download it again.",
    });
  }
  const opened = { track, simulated: label?.simulated ?? null, path: files.label ?? path };
  if (science === undefined || !(isPlain || needsBands)) return opened;
  const headers = new ScienceHeaders(science, isPlain, layout);
  return { ...opened, track: { ...track, bandsMhz: (row) => headers.bandsMhz(row) }, close: () => headers.close() };
}

function loadLabel(path: string): ProductLabel {
  return readProductLabel(readNamedFileSync(path, { checkSize: (size) => checkLabelSize(path, size) }));
}

/** Reads a frame's header when it is asked for, and none of its echoes; but a gzipped file has to be unpacked whole. */
class ScienceHeaders {
  #descriptor?: number;
  #unpacked?: Uint8Array;
  readonly #header = new Uint8Array(SCIENCE.vectors);
  readonly #path: string;
  readonly #isPlain: boolean;
  readonly #layout?: DataLayout;

  constructor(path: string, isPlain: boolean, layout?: DataLayout) {
    this.#path = path;
    this.#isPlain = isPlain;
    this.#layout = layout;
  }

  bandsMhz(frame: number): number[] {
    const header = viewOf(this.#read(frame * SCIENCE_RECORD_BYTES));
    if (header.byteLength < SCIENCE.vectors) {
      const found = `the file ends before frame ${frame}`;
      throw new IonofocusError({ code: "cut-file", file: this.#path, found, advice: "Download it again." });
    }
    return CHANNELS.map((channel) => BAND_CENTRES_HZ[recordedBand(header, 0, channel) ?? -1] / HZ_PER_MHZ);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #read(start: number): Uint8Array {
    try {
      if (this.#isPlain) {
        this.#descriptor ??= openSync(this.#path, "r");
        const position = start + (this.#layout?.offsetBytes ?? 0);
        return this.#header.subarray(0, readSync(this.#descriptor, this.#header, { position }));
      }
      this.#unpacked ??= recordsOf(readNamedFileSync(this.#path), "science", this.#layout).bytes;
      return this.#unpacked.subarray(start, start + SCIENCE.vectors);
    } catch (error) {
      throw readFailure(error, this.#path);
    }
  }
}
