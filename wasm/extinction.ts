// The twin of shaders/extinction.wgsl.
import { MIN_INDEX_SQUARED } from "../src/kernels/layout";
import { norm } from "./complex";
import { add, horner, mul, splat, sub } from "./simd";

export function extinction(x: v128, z: v128): v128 {
  const damped = f32x4.div(x, horner(1, z, z));
  const re = f32x4.pmax(sub(splat(1), damped), splat(f32(MIN_INDEX_SQUARED)));
  const im = mul(damped, z);
  return f32x4.div(im, f32x4.sqrt(mul(splat(2), add(f32x4.sqrt(norm(re, im)), re))));
}
