export type { Geometry, Pass, Reception } from "./archive/pass.js";
export { FLAG, FLAG_MEANINGS } from "./correct/flags.js";
export type { CorrectedPass, Ionosphere, Method, Propagation, Provenance } from "./correct/result.js";
export { type ErrorCode, IonofocusError, type Problem } from "./errors.js";
export type { Channel, PerChannel } from "./instrument/marsis.js";
export { type BandSettings, DEFAULT_INSTRUMENT, type InstrumentSettings } from "./instrument/settings.js";
export { type GpuDevice, openGpuDevice } from "./kernels/gpu/device.js";
export type { ElevationModel } from "./terrain/elevation-model.js";
export { VERSION } from "./version.js";
