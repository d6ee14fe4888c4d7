export type { ByteSource, NamedBytes } from "./core/bytes.js";
export { type ErrorCode, IonofocusError, type Problem } from "./core/errors.js";
export { FLAG, FLAG_MEANINGS, MEASURED, MEASURED_MEANINGS, SEVERE, SEVERE_MEANINGS } from "./core/flags.js";
export { VERSION } from "./core/version.js";
export { type CalibrateOptions, calibratePasses, type MeasuredCalibration } from "./correct/calibrate/calibrate.js";
export { decodeCalibration, encodeCalibration, readCalibration } from "./correct/calibrate/file.js";
export { type CorrectOptions, correctPass, correctPasses } from "./correct/correct.js";
export type { Calibration } from "./correct/epochs.js";
export {
  type BestSeries,
  type SeriesGrid,
  type SeriesGridOptions,
  scoreSeriesGrid,
  searchSeriesGrid,
} from "./correct/grid-search.js";
export type { CoefficientRow, CoefficientTable } from "./correct/methods/given.js";
export { refocusFrame } from "./correct/refocus.js";
export type {
  CorrectedPass,
  EchoPower,
  Ionosphere,
  Method,
  Propagation,
  Provenance,
  Result,
} from "./correct/result.js";
export { columnOf } from "./io/formats/columns.js";
export { type ResultParts, readResult } from "./io/formats/netcdf/read.js";
export { encodeOutputs, FORMATS, type Format, type OutputFile } from "./io/outputs.js";
export type { Picks } from "./io/picks/picks.js";
export { browserSurfaces, type Surfaces } from "./io/plot/surface.js";
export { readCoefficients } from "./io/tables/coefficient-table.js";
export { type CollisionTable, readCollisions } from "./io/tables/collision-table.js";
export { readFieldModel } from "./io/tables/field-table.js";
export { type ProfileTable, readProfile } from "./io/tables/profile-table.js";
export type { Backend, BackendOptions } from "./kernels/backend.js";
export { createCpuBackend } from "./kernels/cpu/backend.js";
export { integratePaths } from "./kernels/cpu/path-integrals.js";
export { createGpuBackend } from "./kernels/gpu/backend.js";
export { type GpuDevice, openGpuDevice } from "./kernels/gpu/device.js";
export { createGpuPathIntegrator } from "./kernels/gpu/path-integrals.js";
export type { Path, PathIntegrals, PathIntegrator } from "./kernels/path-integrals.js";
export type { Channel, PerChannel } from "./marsis/instrument.js";
export type { Geometry, Pass, Reception } from "./marsis/pds/pass.js";
export { groupProductFiles, type ProductFiles } from "./marsis/pds/product-group.js";
export { type ProductBytes, readPass } from "./marsis/pds/read-pass.js";
export type { BandResponse } from "./marsis/response.js";
export { type BandSettings, DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT, type InstrumentSettings } from "./marsis/settings.js";
export type { FieldModel } from "./physics/crustal-field.js";
export { type RadialField, radialFieldNanotesla } from "./physics/crustal-field.js";
export * as physics from "./physics/index.js";
export { checkBackend } from "./simulate/known-answer.js";
export type { SimulationOptions } from "./simulate/options.js";
export { type Simulation, simulatePass } from "./simulate/simulate.js";
export type { SimulationTruth } from "./simulate/truth.js";
export type { Selection } from "./studies/find/selection.js";
export { type GriddedMap, type GridOptions, gridResults } from "./studies/map/grid.js";
export { type BandUsability, judgeBands } from "./studies/model/usability.js";
export { type PickOptions, pickReflectors } from "./studies/pick/pick.js";
export type { Cluttergram, FirstReturn } from "./terrain/cluttergram.js";
export { type ElevationModel, surfaceHeights } from "./terrain/elevation-model.js";
export type { Places } from "./terrain/lattice.js";
export { type DemFile, openDem, readMegdr } from "./terrain/open-dem.js";
export { simulateClutter } from "./terrain/simulate-clutter.js";
