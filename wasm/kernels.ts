// The CPU's kernels, in AssemblyScript with SIMD. `npm run build` compiles them to WebAssembly.
export { absorption } from "./absorption";
export { applyTemplate } from "./apply-template";
export { TRACE_BYTES } from "./complex";
export { compress } from "./compress";
export { DECIMATED_BYTES, decimate } from "./decimate";
export { focusPeak } from "./focus-peak";
export { CANDIDATE_BYTES, focusSearch } from "./focus-search";
export { solveChain } from "./host/block-tridiagonal";
export { advanceTrack, lineariseEchoes } from "./host/echo-equations";
export { weighFields } from "./host/fading-pattern";
export { featherBlock } from "./host/feather-block";
export { followField } from "./host/field-chain";
export { frameLevels } from "./host/frame-levels";
export { decodeLooks, fitTone, sumLookPowers } from "./host/looks";
export { narrowCovariance } from "./host/offset-posterior";
export { countColours, indexPixels } from "./host/palette";
export { addToColumn, paintColumn } from "./host/raster";
export { keepWithin, listSharedLines, molaToMeters, sampleBlock } from "./host/sample-block";
export { splitEchoes } from "./host/sub-bands";
export { enterSigmas, SYSTEMATIC_ERRORS, shiftOffsets, weighSystematicErrors } from "./host/systematic-errors";
export { reweighChain } from "./host/variance-components";
export { complex, echo, echoTotal, profile } from "./multilook";
export { LAYER_EXCESS } from "./phase-correction";
export { seriesBest } from "./series-best";
export { NODE_BYTES, seriesNodes } from "./series-nodes";
export { seriesSearch } from "./series-search";
export { SPECTROGRAM_BYTES, spectrogram } from "./spectrogram";
export { sumFacets } from "./sum-facets";
export { MODELLED_PROFILE, surfacePick, timeModelledEcho } from "./surface-pick";
export { templateSearch } from "./template-search";

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function free(address: usize): void {
  heap.free(address);
}
