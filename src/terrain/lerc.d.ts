declare module "lerc" {
  const lerc: {
    decode(
      encoded: ArrayBufferLike,
      options: { returnPixelInterleavedDims: boolean },
    ): { pixels: ArrayBufferView<ArrayBuffer>[]; mask?: Uint8Array | null };
  };
  export default lerc;
}
