// A sound card must pass every check. So each shader is rewritten to err as far as WGSL allows ("Floating Point
// Accuracy"): the software adapters here are far more exact than that.
import { describe, expect, it, onTestFinished, vi } from "vitest";
import type { Backend } from "../../../src/kernels/backend.js";
import { audited } from "../../../src/kernels/check/audit.js";
import { createCheckedPathIntegrator } from "../../../src/kernels/check/path-integrals.js";
import { createCpuBackend } from "../../../src/kernels/cpu/backend.js";
import { FACET_COLUMNS } from "../../../src/kernels/facet-layout.js";
import { GROUND_ECHO_FLOATS } from "../../../src/kernels/facets.js";
import { createGpuBackend } from "../../../src/kernels/gpu/backend.js";
import { SAMPLES } from "../../../src/marsis/instrument.js";
import { checkBackend, checkKnownAnswer } from "../../../src/simulate/known-answer.js";
import { simulateClutter } from "../../../src/terrain/simulate-clutter.js";
import { useGpu } from "../../support/gpu.js";
import { onSphere, passOver } from "../../terrain/sphere.js";

const ULP = 2 ** -23;

/** The greatest error of a call `f`, whose arguments are `x`. */
const ERRORS: Readonly<Record<string, (f: string, x: string) => string>> = {
  sin: () => `${2 ** -11}`,
  cos: () => `${2 ** -11}`,
  inverseSqrt: (f) => `${2 * ULP} * ${f}`,
  // As 1 / inverseSqrt(x), and a quotient may be 2.5 off.
  sqrt: (f) => `${4.5 * ULP} * ${f}`,
  log: (f) => `(${2 ** -21} + ${3 * ULP} * abs(${f}))`,
  log2: (f) => `(${2 ** -21} + ${3 * ULP} * abs(${f}))`,
  exp: (f, x) => `(3 + 2 * abs(${x})) * ${ULP} * ${f}`,
  exp2: (f, x) => `(3 + 2 * abs(${x})) * ${ULP} * ${f}`,
  atan: (f) => `${4096 * ULP} * abs(${f})`,
  atan2: (f) => `${4096 * ULP} * abs(${f})`,
};
/** The other inexact functions. A shader that takes one up must add it above. */
const UNUSED = /\b(a?(sin|cos|tan)h|asin|acos|tan|pow|length|distance|normalize|determinant|unpack\w+norm)\(/;

/** Which way a result errs. Errors of one sign add up in a product, and erratic ones in a difference. */
const SIGNS = {
  "away from zero": (f: string) => `sign(${f})`,
  erratically: (f: string) => `sign(fract(4093 * fract(4099 * frexp(${f}).fract)) - 0.5)`,
};

function inexact(code: string, signOf: (f: string) => string): string {
  const call = new RegExp(`\\b(${Object.keys(ERRORS).join("|")})\\(`).exec(code);
  if (!call) return code;
  const [name, from] = [call[1], call.index + call[0].length];
  let to = from;
  for (let depth = 1; depth > 0; to++) depth += Number(code[to] === "(") - Number(code[to] === ")");
  let x = inexact(code.slice(from, to - 1), signOf);
  // Nothing is promised of an angle beyond half a turn. One with only constants in it is the compiler's work.
  if (/sin|cos/.test(name) && /[a-z]/.test(x)) x = `clamp(${x}, 0 * (${x}) - 3.1415928, 0 * (${x}) + 3.1415928)`;
  const f = `${name}(${x})`;
  return `${code.slice(0, call.index)}(${f} + ${signOf(f)} * ${ERRORS[name](f, x)})${inexact(code.slice(to), signOf)}`;
}

const TRACK = Array.from({ length: 12 }, (_, frame) => [30 + 0.031 * frame, 100]);
const gpu = useGpu();

it.each(Object.entries(SIGNS))("a card whose built-in functions err %s passes every check", async (_, signOf) => {
  const { device } = gpu();
  const compile = device.createShaderModule.bind(device);
  const rewritten: string[] = [];
  const spy = vi.spyOn(device, "createShaderModule").mockImplementation(({ label, code }) => {
    const exact = code.replace(/\/\/.*/g, "");
    expect(exact).not.toMatch(UNUSED);
    rewritten.push(inexact(exact, signOf));
    return compile({ label, code: rewritten[rewritten.length - 1] });
  });
  onTestFinished(() => spy.mockRestore());
  const checked = await checkBackend({ ...(await createGpuBackend(gpu())), dispose: () => undefined });
  await createCheckedPathIntegrator(gpu());
  expect(await checkKnownAnswer(checked)).toMatchObject({ passed: true });
  for (const heightMeters of [1100e3, 2200e3])
    await simulateClutter(passOver(TRACK, heightMeters), checked, onSphere());
  expect(rewritten.join()).toContain(`${4.5 * ULP} * sqrt(`);
});

describe("the check of the facet sum", () => {
  /** Over a sphere, the two columns beside the track are equally near. */
  async function withNearest(columnOf: (nearest: number, columns: number) => number): Promise<unknown> {
    const cpu = await createCpuBackend();
    const sumFacets: Backend["sumFacets"] = async (facets) => {
      const echoes = await cpu.sumFacets(facets);
      for (let at = SAMPLES + 1; at < echoes.length; at += GROUND_ECHO_FLOATS) {
        echoes[at] = columnOf(echoes[at], facets.footprints[FACET_COLUMNS]);
      }
      return echoes;
    };
    return simulateClutter(passOver(TRACK), audited({ ...cpu, sumFacets }, cpu), onSphere());
  }

  it("allows the other of two facets that tie", async () => {
    await expect(withNearest((nearest, columns) => columns + 1 - nearest)).resolves.toHaveProperty("amplitude");
  });

  it("allows no facet that is farther", async () => {
    await expect(withNearest((nearest) => nearest + 2)).rejects.toMatchObject({ code: "failed-check" });
  });
});
