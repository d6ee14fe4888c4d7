// The complex refractive index, for the kernels that integrate it along a path.

// |Im sqrt(1 - X / (1 - j Z))|. Past the cut-off, the square's real part is held at its least.
fn extinction(x: vec4f, z: vec4f) -> vec4f {
  let damped = x / (1 + z * z);
  let re = max(1 - damped, vec4f(MIN_INDEX_SQUARED));
  let im = damped * z;
  return im * inverseSqrt(2 * (sqrt(re * re + im * im) + re));
}
