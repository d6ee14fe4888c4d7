import fc from "fast-check";
import { expect, it } from "vitest";
import { writeNumber } from "../../../src/io/formats/csv.js";
import { numberText } from "../../../src/io/formats/text.js";

it("writes the digits that toFixed and toExponential give, at ties, near zero and at any size", () => {
  const ties = fc.tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.nat(9)).map(([n, power]) => (n + 0.5) / 10 ** power);
  const values = fc.oneof(
    fc.double(),
    ties,
    fc
      .tuple(fc.constantFrom(1, 9.9999949, 9.9999951, 1.2345, -3.7), fc.integer({ min: -70, max: 70 }))
      .map(([n, power]) => n * 10 ** power),
    fc.integer().map((n) => n / 7e5),
    fc.integer({ min: -200, max: 200 }).map((n) => n / 1e3),
  );
  fc.assert(
    fc.property(values, fc.nat(7), fc.boolean(), (value, decimals, exponent) => {
      const file = new Uint8Array(48);
      const end = writeNumber(file, 1, value, { decimals, exponent });
      expect(Buffer.from(file.subarray(1, end)).toString()).toBe(numberText(value, { decimals, exponent }));
    }),
    { seed: 1, numRuns: 10_000 },
  );
});
