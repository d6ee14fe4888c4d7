import { DOPPLER_FILTERS } from "../../marsis/instrument.js";
import { BIN_GROUPS, DELAY_CELLS, PROFILE_SAMPLES, SUB_BANDS } from "../layout.js";
import { MEASUREMENT_FLOATS, type MeasurementPlan, type Templates, templatesTried } from "../measurement.js";
import { correctionCount, type PackedCorrections } from "../phase-correction.js";
import { LINES, transformColumns } from "./multilook.js";
import type { ShaderName } from "./pipelines.js";
import { type Binding, type Submission, VECTOR_BYTES, WORD_BYTES } from "./submission.js";

const FOCUS_SHADERS: readonly ShaderName[] = [
  "decimate",
  "focusSearch",
  "focusPeak",
  "columns",
  "profile",
  "surfacePick",
];
const TEMPLATE_SHADERS: readonly ShaderName[] = ["spectrogram", "templateSearch", "applyTemplate"];
export const MEASURE_SHADERS: readonly ShaderName[] = [...TEMPLATE_SHADERS, ...FOCUS_SHADERS];
const GROUP_QUADS = BIN_GROUPS / 4;
const STENCIL_POINTS = 9;

/** What every step works on. The steps refine the corrections in place. */
interface Echoes {
  jobs: number;
  spectra: Binding;
  corrections: Binding;
  searches: Binding;
  measurements: Binding;
}

export function shadersFor({ templates }: MeasurementPlan): readonly ShaderName[] {
  return templates ? MEASURE_SHADERS : FOCUS_SHADERS;
}

/** The whole of `measureEchoes` in one submission: nothing but the measurements returns to the host. */
export function encodeMeasurement(
  submission: Submission,
  spectra: Binding,
  part: { corrections: PackedCorrections; searches: Float32Array },
  { templates, grids }: MeasurementPlan,
): Binding {
  const jobs = correctionCount(part.corrections);
  const echoes = {
    jobs,
    spectra,
    corrections: submission.upload(part.corrections),
    searches: submission.upload(part.searches),
    measurements: submission.zeros(jobs * MEASUREMENT_FLOATS * WORD_BYTES),
  };
  if (templates) searchTemplates(submission, echoes, templates, part.searches);
  focus(submission, echoes, grids);
  const { corrections, searches, measurements } = echoes;
  const lines = transformColumns(submission, jobs, corrections, spectra);
  const profiles = submission.allocate(jobs * PROFILE_SAMPLES * WORD_BYTES);
  submission.run("profile", { threads: jobs * LINES }, [corrections, lines, profiles]);
  submission.run("surfacePick", { threads: jobs, items: jobs }, [searches, profiles, measurements]);
  return measurements;
}

function searchTemplates(submission: Submission, echoes: Echoes, templates: Templates, lists: Float32Array): void {
  const { jobs, spectra, corrections, searches, measurements } = echoes;
  const spectrograms = submission.allocate(jobs * SUB_BANDS * DELAY_CELLS * WORD_BYTES);
  submission.run("spectrogram", { threads: 2 * jobs * SUB_BANDS, items: jobs }, [corrections, spectra, spectrograms]);
  const best = submission.zeros(jobs * WORD_BYTES);
  const { total, longest } = templatesTried(lists);
  const [shifts, layers] = [submission.upload(templates.shifts), submission.upload(templates.layers)];
  submission.run("templateSearch", { threads: longest, rows: jobs, items: total }, [
    searches,
    spectrograms,
    shifts,
    best,
  ]);
  submission.run("applyTemplate", { threads: jobs }, [best, layers, corrections, measurements]);
}

function focus(submission: Submission, echoes: Echoes, grids: MeasurementPlan["grids"]): void {
  const { jobs, spectra, corrections, measurements } = echoes;
  const groups = submission.allocate(jobs * DOPPLER_FILTERS * BIN_GROUPS * WORD_BYTES);
  const energies = submission.allocate(jobs * GROUP_QUADS * VECTOR_BYTES);
  const decimation = { threads: jobs * GROUP_QUADS, items: jobs };
  submission.run("decimate", decimation, [corrections, spectra, groups, energies, measurements]);
  const offsets = grids
    .flatMap((grid, stage) =>
      Array.from({ length: grid.length / 2 }, (_, at) => [grid[2 * at], grid[2 * at + 1], stage, 0]),
    )
    .filter(([quadratic, cubic, stage]) => stage === 0 || quadratic !== 0 || cubic !== 0);
  const stencil = submission.allocate(jobs * STENCIL_POINTS * VECTOR_BYTES);
  const inputs = [groups, energies, submission.upload(Float32Array.from(offsets.flat()))];
  submission.run("focusSearch", { threads: jobs, items: jobs * offsets.length }, [...inputs, stencil]);
  submission.run("focusPeak", { threads: jobs }, [stencil, energies, corrections, measurements]);
}
