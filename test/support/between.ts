import fc from "fast-check";

/** Numbers spread evenly over a range, where `fc.double` would keep close to zero. */
export function between(min: number, max: number): fc.Arbitrary<number> {
  return fc.noBias(fc.nat(1e6)).map((step) => min + ((max - min) * step) / 1e6);
}
