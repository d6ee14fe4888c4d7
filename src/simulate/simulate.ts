import type { NamedBytes } from "../core/bytes.js";
import { type PerChannel, perChannel } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import { type ProductBytes, readPass } from "../marsis/pds/read-pass.js";
import { SUPPORTED_MODE } from "../marsis/pds/refusals.js";
import { SCIENCE_RECORD_BYTES } from "../marsis/pds/science-layout.js";
import { scienceRecord } from "../marsis/pds/spectra.js";
import type { FieldModel } from "../physics/crustal-field.js";
import type { ElevationModel } from "../terrain/elevation-model.js";
import { readMegdr } from "../terrain/open-dem.js";
import { clockOf } from "./clock.js";
import { makeEcho } from "./echo.js";
import { simulatedFieldFile, simulatedFieldModel } from "./field.js";
import { encodeGeometry } from "./geometry-file.js";
import { encodeLabel } from "./label-file.js";
import { noiseSource } from "./noise.js";
import { resolveSettings, type SimulationOptions } from "./options.js";
import { simulatedDemFile } from "./planet.js";
import { buildScenes, type Scene } from "./scene.js";
import { writeChannel, writeScienceHeader } from "./science-record.js";
import type { SimulationSettings } from "./settings.js";
import { type EchoTruth, encodeTruth, type SimulationTruth, truthOf } from "./truth.js";

export interface Simulation {
  /** As `readPass` reads it from `files`. */
  pass: Pass;
  dem: ElevationModel;
  /** Of the planet's crustal field. The true field differs from it, as Mars's does from its models. */
  fieldModel: FieldModel;
  truth: SimulationTruth;
  settings: SimulationSettings;
  /** The product in the archive's format, the truth and the field model as csv, and the DEM as a MEGDR radius grid. */
  files: Required<ProductBytes> & { truth: NamedBytes; dem: NamedBytes; fieldModel: NamedBytes };
}

/** Simulates a pass over an invented planet. The same options always give the same pass. */
export function simulatePass(options: SimulationOptions = {}): Simulation {
  const settings = resolveSettings(options);
  const demFile = simulatedDemFile();
  const dem = readMegdr(demFile);
  const scenes = buildScenes(settings, dem);
  const { science, echoes } = recordEchoes(scenes, settings);
  const stem = `e_${String(settings.orbit).padStart(5, "0")}_${SUPPORTED_MODE.toLowerCase()}_m`;
  const product = {
    science: { name: `${stem}_f.dat`, bytes: science },
    geometry: { name: `${stem}_g.dat`, bytes: encodeGeometry(scenes, settings) },
    label: { name: `${stem}.lbl`, bytes: encodeLabel(stem.toUpperCase(), settings, scenes[scenes.length - 1].seconds) },
  };
  const pass = readPass(product);
  const truth = truthOf(scenes, echoes);
  const truthFile = { name: `${stem}_truth.csv`, bytes: encodeTruth(truth, pass) };
  const files = { ...product, truth: truthFile, dem: demFile, fieldModel: simulatedFieldFile() };
  return { pass, dem, fieldModel: simulatedFieldModel(), truth, settings, files };
}

function recordEchoes(
  scenes: readonly Scene[],
  settings: SimulationSettings,
): { science: Uint8Array; echoes: (PerChannel<EchoTruth> | undefined)[] } {
  const science = new Uint8Array(scenes.length * SCIENCE_RECORD_BYTES);
  const addNoise = noiseSource(settings);
  const echoes = scenes.map((scene) => {
    if (scene.zeroed) return undefined;
    const record = scienceRecord(science, scene.frame);
    writeScienceHeader(record, scene, clockOf(settings, scene.seconds));
    return perChannel((channel) => {
      const echo = makeEcho(scene, settings, channel);
      addNoise(echo.spectra, scene, channel);
      writeChannel(record, channel, echo);
      return { snrDb: echo.snrDb, losses: echo.losses };
    });
  });
  return { science, echoes };
}
