import { describe, expect, it } from "vitest";
import { Random } from "../../../src/core/random.js";
import { chapmanTecPerM2, layerAtZenithAngle } from "../../../src/physics/chapman.js";
import { type ChapmanFit, fitChapman, termsOf, uncertaintyOf } from "../../../src/studies/catalog/chapman-fit.js";
import { captionOf, describeFit } from "../../../src/studies/catalog/fit-report.js";
import { TecSurvey } from "../../../src/studies/catalog/tec-survey.js";

const LAYER = { peakDensityPerM3: 1.7e11, peakAltitudeMeters: 130e3, scaleHeightMeters: 14e3 };
const NIGHT_TEC = 2e14;

function surveyOf(rows: Record<string, number>[], survey = new TecSurvey(), simulated = false): TecSurvey {
  const column = (name: string) => [name, Float64Array.from(rows, (row) => row[name] ?? 0)];
  survey.add(Object.fromEntries(["flag", "tec_m2", "sza_deg"].map(column)), simulated);
  return survey;
}

/** With 10% of scatter, and one value in fifty wildly wrong. */
function noisySurvey(fromDeg: number, toDeg: number): TecSurvey {
  const random = new Random(1);
  const rows = Array.from({ length: 20_000 }, (_, i) => {
    const angleDeg = random.uniform(fromDeg, toDeg);
    const tec = chapmanTecPerM2(layerAtZenithAngle(LAYER, angleDeg)) + NIGHT_TEC;
    const error = i % 50 === 0 ? random.uniform(-3e15, 3e15) : 0.1 * tec * random.normal();
    return { sza_deg: angleDeg, tec_m2: tec + error };
  });
  return surveyOf(rows);
}

describe("the Chapman fit", () => {
  it("recovers a layer through scatter and outliers", () => {
    const fit = fitChapman(noisySurvey(40, 130));
    expect(fit?.scaleHeightFitted).toBe(true);
    expect(Number(fit?.layer.scaleHeightMeters) / LAYER.scaleHeightMeters).toBeCloseTo(1, 1);
    expect(Number(fit?.layer.peakDensityPerM3) / LAYER.peakDensityPerM3).toBeCloseTo(1, 1);
    expect(Number(fit?.nightTecPerM2) / NIGHT_TEC).toBeCloseTo(1, 1);
  });

  it("assumes the scale height where no frame nears the terminator", () => {
    const fit = fitChapman(noisySurvey(30, 70));
    expect(fit).toMatchObject({ scaleHeightFitted: false, nightTecPerM2: 0 });
    expect(chapmanTecPerM2(fit?.layer ?? LAYER) / chapmanTecPerM2(LAYER)).toBeCloseTo(1, 1);
  });

  it("gives sigmas that match the fits' real scatter, where each pass has an ionosphere of its own", () => {
    const random = new Random(2);
    const trials = Array.from({ length: 30 }, () => {
      const survey = new TecSurvey();
      for (let pass = 0; pass < 20; pass++) {
        const [gain, startDeg] = [1 + 0.15 * random.normal(), random.uniform(40, 85)];
        const angles = Array.from({ length: 150 }, (_, frame) => startDeg + 0.3 * frame);
        const tecAt = (angle: number) => gain * (chapmanTecPerM2(layerAtZenithAngle(LAYER, angle)) + NIGHT_TEC);
        surveyOf(
          angles.map((angle) => ({ sza_deg: angle, tec_m2: tecAt(angle) * (1 + 0.05 * random.normal()) })),
          survey,
        );
      }
      return { survey, fit: fitChapman(survey) as ChapmanFit };
    });
    const truth = termsOf({ layer: LAYER, nightTecPerM2: NIGHT_TEC, scaleHeightFitted: true });
    const sigmas = trials.slice(0, 5).map(({ fit, survey }) => uncertaintyOf(fit, survey).sigma);
    const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
    for (const term of Object.keys(truth) as (keyof typeof truth)[]) {
      const ratio =
        rms(sigmas.map((sigma) => sigma[term])) / rms(trials.map(({ fit }) => termsOf(fit)[term] - truth[term]));
      expect(ratio, term).toBeGreaterThan(0.7);
      expect(ratio, term).toBeLessThan(1.8);
    }
  });

  it("gives no sigma for what it assumed", () => {
    const survey = noisySurvey(30, 70);
    expect(uncertaintyOf(fitChapman(survey) as ChapmanFit, survey)).toMatchObject({
      betweenProducts: false,
      sigma: { scale_height_km: Number.NaN, peak_density_m3: Number.NaN, night_tec_m2: Number.NaN },
    });
  });

  it("gives nothing for the night side alone, or for no frames", () => {
    expect([fitChapman(noisySurvey(100, 130)), fitChapman(new TecSurvey())]).toEqual([undefined, undefined]);
  });
});

it("words the fit with each term rounded to its sigma", () => {
  const sigma = { overhead_tec_m2: 1.26e14, peak_density_m3: 3.1e10, scale_height_km: 0.44, night_tec_m2: Number.NaN };
  const fit = { layer: LAYER, nightTecPerM2: NIGHT_TEC, scaleHeightFitted: true, sigma, betweenProducts: false };
  expect(describeFit(fit)).toEqual([
    "TEC (9.84 ± 0.13)×10¹⁵ m⁻² under an overhead Sun",
    "peak density (1.70 ± 0.31)×10¹¹ m⁻³",
    "scale height 14.00 ± 0.44 km",
    "plus 2×10¹⁴ m⁻² from the night side",
    "± is 1σ, and too small: few products",
  ]);
});

it("counts in a caption only the products that gave the figure a frame", () => {
  const survey = surveyOf([{ flag: 4 }, { tec_m2: Number.NaN }], undefined, true);
  for (const simulated of [true, false]) surveyOf([{ sza_deg: 60 }], survey, simulated);
  expect(captionOf({ survey, selection: ["Mars year 30"] })).toEqual({
    note: "2 good frames, from 2 MARSIS products; Mars year 30",
    notice: "SIMULATED: 1 OF THE PRODUCTS",
  });
});
