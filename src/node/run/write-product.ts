import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { countFrames, countSevere } from "../../core/flags.js";
import { settingsOfPass } from "../../correct/epochs.js";
import type { CorrectedPass } from "../../correct/result.js";
import { COORDINATES_NOTE } from "../../io/formats/coordinate-system.js";
import { isUncertain } from "../../marsis/settings.js";
import { writeOutputs } from "../result-file.js";
import type { FoundProduct } from "./find-products.js";
import type { Finished } from "./outcome.js";
import { encodeRunRecord, RECORD_FORMAT_VERSION, type RunRecord, readRunRecord } from "./record.js";
import { changedSettings, outputPath, recordPath } from "./resume.js";
import { type RunSettings, withoutTables } from "./settings.js";

/** Writes a product's files, and the record that vouches for them. `crc32` is its input's. */
export async function writeProduct(
  product: FoundProduct,
  crc32: string,
  corrected: CorrectedPass,
  settings: RunSettings,
): Promise<Finished> {
  const path = recordPath(settings, product);
  const record = describeResult(product, crc32, corrected, settings);
  const earlier = await readRunRecord(path).catch(() => undefined);
  if (earlier && isSameResult(earlier, record)) Object.assign(record.outputs, earlier.outputs);
  await writeOutputs(corrected, dirname(path), settings.formats, (outputs) => {
    for (const { name, bytes } of outputs) record.outputs[name] = bytes.length;
    return { path, content: encodeRunRecord(record) };
  });
  const replacement = earlier
    ? describeReplacement(earlier, record, (name) => outputPath(settings, product, name))
    : [];
  const oddities = describeOddities(corrected).map((oddity) => `${product.path}: ${oddity}`);
  return { record, notes: [...oddities, ...replacement] };
}

function describeResult(product: FoundProduct, crc32: string, result: CorrectedPass, settings: RunSettings): RunRecord {
  const { pass, provenance, warnings } = result;
  const bands = [1, 2, 3, 4].filter((number) => pass.reception.some(({ band }) => band.includes(number - 1)));
  const { instrument, daysOutside = 0 } = settingsOfPass(settings.calibration, pass);
  return {
    formatVersion: RECORD_FORMAT_VERSION,
    productId: pass.productId,
    orbit: pass.orbit,
    frames: pass.frameCount,
    frameCounts: countFrames(result.ionosphere.flag),
    severeCounts: countSevere(result.propagation.severe),
    bands,
    uncertainBands: bands.filter((band) => isUncertain(instrument[band - 1])),
    simulated: pass.simulated,
    input: { path: resolve(product.path), files: product.stamps, crc32 },
    coordinates: COORDINATES_NOTE,
    settings: { ...settings.recorded, instrument: withoutTables(instrument) },
    calibrationEpoch: provenance.calibrationEpoch,
    ...(daysOutside > 0 && { daysOutsideEpoch: Math.ceil(daysOutside) }),
    fadingUndone: provenance.fadingUndone ?? false,
    backend: provenance.backend,
    device: provenance.device,
    outputs: {},
    warnings,
  };
}

function describeOddities({ pass, ionosphere, provenance }: CorrectedPass): readonly string[] {
  if (provenance.method === "none" || ionosphere.flag.includes(0)) return pass.warnings;
  return [...pass.warnings, "Every frame is flagged, so there is no TEC to use; the `flag` column says why."];
}

function isSameResult(a: RunRecord, b: RunRecord): boolean {
  return (
    a.input.crc32 === b.input.crc32 && a.backend === b.backend && changedSettings(a.settings, b.settings).length === 0
  );
}

function describeReplacement(earlier: RunRecord, record: RunRecord, pathOf: (name: string) => string): string[] {
  const notes: string[] = [];
  if (earlier.input.path !== record.input.path && earlier.input.crc32 !== record.input.crc32) {
    notes.push(`The outputs of ${earlier.input.path} are replaced by those of ${record.input.path}.`);
  }
  const stale = Object.keys(earlier.outputs).filter((name) => !(name in record.outputs) && existsSync(pathOf(name)));
  if (stale.length > 0) {
    notes.push(`Left from an earlier run with other input or settings: ${stale.map(pathOf).join(", ")}.`);
  }
  return notes;
}
