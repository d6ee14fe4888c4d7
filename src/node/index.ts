export { type AdapterListing, findGpu, listAdapters, requireGpu } from "./webgpu.js";
