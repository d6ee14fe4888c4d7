// A driver can be wrong without reporting any error. So a sample of every call to a GPU is worked again on the CPU.

/** Of a row's rms. WGSL lets sin and cos be off by 2^-11, a tenth of this. */
const TOLERANCE = 5e-3;
/** Rows that are compared in each call, and then in a call where one of those differs. */
const SAMPLED_ROWS = 8;
const WIDER_SAMPLE_ROWS = 128;

/**
 * How many rows may rightly differ, as a count and as a share of the sample. Rounding decides for a bin that lies on a
 * threshold, which is rare; and between two candidates that tie, which is common where a search finds only noise.
 */
const BORNE = { seldom: { rows: 2, share: 0.05 }, often: { rows: 11, share: 0.75 } } as const;

export type Answer = Float32Array | Float64Array;

/** A call to a kernel, whose answer has a row for each job. Any rows can be worked again, on either back end. */
export interface Call<A extends Answer = Answer> {
  rows: number;
  /** Whether the first answer for a row is the second, but for rounding. */
  agree(found: Answer, expected: Answer, row: number): boolean;
  /** Whether the kernel picks among candidates. */
  mayTie?: boolean;
  answer: Promise<A>;
  redo(rows: readonly number[], on: "gpu" | "cpu"): Promise<Answer>;
}

/**
 * What is wrong with the GPU's answer, if anything, as the end of a sentence about the kernel. A known input has clear
 * echoes and few rows, so all are compared, and ties are rare.
 */
export async function findFault(call: Call, isKnownInput = false): Promise<string | undefined> {
  const differing = async (rows: readonly number[], on: "gpu" | "cpu"): Promise<number[]> => {
    if (rows.length === 0) return [];
    const [answer, again] = await Promise.all([call.answer, (async () => call.redo(rows, on))()]);
    const row = (all: Answer, count: number, at: number): Answer =>
      all.subarray((at * all.length) / count, ((at + 1) * all.length) / count);
    return rows.filter((job, at) => !call.agree(row(answer, call.rows, job), row(again, rows.length, at), job));
  };
  const suspects = await differing(spread(isKnownInput ? call.rows : SAMPLED_ROWS, call.rows), "cpu");
  if (suspects.length === 0) return undefined;
  const sample = spread(WIDER_SAMPLE_ROWS, call.rows);
  const wrong = (await differing(sample, "cpu")).length;
  const borne = call.mayTie && !isKnownInput ? BORNE.often : BORNE.seldom;
  if (wrong > Math.max(borne.rows, borne.share * sample.length)) {
    return `differs from the CPU's in ${wrong} of ${sample.length} answers`;
  }
  // Rounding would decide a tie the same way again.
  return (await differing(suspects, "gpu")).length > 0 ? "gave two answers to one question" : undefined;
}

/** Whether the rms error is within the tolerance, plus `allowance`. NaN agrees only with NaN. */
export function isClose(found: Answer, expected: Answer, allowance = 0): boolean {
  let [misfit, power] = [0, 0];
  for (let at = 0; at < expected.length; at++) {
    if (!Object.is(found[at], expected[at])) misfit += (found[at] - expected[at]) ** 2;
    if (Number.isFinite(expected[at])) power += expected[at] ** 2;
  }
  return Math.sqrt(misfit) <= TOLERANCE * Math.sqrt(power) + allowance * Math.sqrt(expected.length);
}

/** At most `count` rows at even steps, from the first to the last. */
function spread(count: number, rows: number): number[] {
  const length = Math.min(count, rows);
  return Array.from({ length }, (_, at) => Math.round((at * (rows - 1)) / Math.max(length - 1, 1)));
}
