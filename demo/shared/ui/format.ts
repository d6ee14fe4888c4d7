import { formatNumber, powerOfTen } from "../../../src/io/plot/index.js";
import { BAND_CENTRES_HZ } from "../../../src/marsis/instrument.js";
import { HZ_PER_MHZ } from "../../../src/physics/constants.js";

export const UNKNOWN = "–";

/** A value to a fixed number of decimals with its unit, or a dash where it is unknown. */
export function fixed(value: number, decimals: number, unit = ""): string {
  if (!Number.isFinite(value)) return UNKNOWN;
  return `${Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−")}${unit}`;
}

/** As `fixed`, with a plus sign on what is not negative. */
export function signed(value: number, decimals: number, unit = ""): string {
  return fixed(value, decimals, unit).replace(/^\d/, "+$&");
}

export function scientific(value: number, unit = "", significantDigits = 3): string {
  return Number.isFinite(value) ? `${formatNumber(value, significantDigits)}${unit}` : UNKNOWN;
}

/** The power of ten in which a value reads 1 to 10. */
export function exponentOf(value: number): number {
  return Math.floor(Math.log10(Math.abs(value) || 1));
}

/** `12.3 ± 0.5 dB`, or without a sigma that is unknown. */
export function withSigma(value: number, sigma: number, unit: string): string {
  return Number.isFinite(value + sigma) ? `${fixed(value, 1)} ± ${fixed(sigma, 1, unit)}` : fixed(value, 1, unit);
}

/** `(4.12 ± 0.03)×10¹⁵ m⁻²`. */
export function tecWithSigma(tecPerM2: number, sigmaPerM2: number): string {
  if (!Number.isFinite(tecPerM2 + sigmaPerM2)) return scientific(tecPerM2, " m⁻²");
  const exponent = exponentOf(Math.max(tecPerM2, sigmaPerM2));
  const [tec, sigma] = [tecPerM2, sigmaPerM2].map((value) => fixed(value / 10 ** exponent, 2));
  return `(${tec} ± ${sigma})×${powerOfTen(exponent)} m⁻²`;
}

/** `12.34° S, 210.50° E`. */
export function position(latitudeDeg: number, longitudeDeg: number, decimals = 2): string {
  if (!Number.isFinite(latitudeDeg + longitudeDeg)) return UNKNOWN;
  const latitude = fixed(Math.abs(latitudeDeg), decimals, latitudeDeg < 0 ? "° S" : "° N");
  return `${latitude}, ${fixed((longitudeDeg + 360) % 360, decimals, "° E")}`;
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString("en");
}

export function bandLabel(band: number): string {
  return `${BAND_CENTRES_HZ[band] / HZ_PER_MHZ} MHz`;
}
