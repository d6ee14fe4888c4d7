export type { BackendChoice } from "../kernels/backend.js";
export { openBackend } from "./backend.js";
export { nodeSurfaces } from "./canvas.js";
export { loadDem } from "./dem-file.js";
export { loadFieldModel } from "./model-files.js";
export { loadPass } from "./product-files.js";
export { loadResult, writeOutputs } from "./result-file.js";
export { type AdapterListing, findGpu, listAdapters, requireGpu } from "./webgpu.js";
