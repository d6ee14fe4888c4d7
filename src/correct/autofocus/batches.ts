import { IonofocusError } from "../../core/errors.js";
import { packInOrder } from "../../core/numeric.js";
import type { Backend, Spectra } from "../../kernels/backend.js";
import { packFiltering, type TraceFilter } from "../../kernels/filtering.js";
import { perChannel } from "../../marsis/instrument.js";
import { echoesOf } from "../../marsis/pds/echoes.js";
import { type Pass, timeGaps } from "../../marsis/pds/pass.js";
import type { InstrumentSettings } from "../../marsis/settings.js";
import { fieldInIonosphere, type RadialField } from "../../physics/crustal-field.js";
import type { Cluttergram } from "../../terrain/cluttergram.js";
import { TUNING } from "../tuning/index.js";
import { describeTraces, type Frame, type Surroundings } from "./frames.js";
import { type Ground, groundOf, type Span } from "./ground.js";
import { endOfLines, interferenceLines } from "./interference.js";

export type { Span };

/** Frames that follow each other without a gap. Only within a stretch do frames help each other. */
export interface Stretch {
  pass: Pass;
  frames: readonly Frame[];
  /** Where the surroundings ask for it. */
  clutter?: Cluttergram;
}

export interface Batch {
  stretches: readonly Stretch[];
  backend: Backend;
  spectra: Spectra;
  instrument: InstrumentSettings;
}

/** Called as the work on a batch goes on, with the share that is done. It throws if the work is to stop. */
export type Milestone = (fraction: number) => void;

/** Cuts a pass at its gaps, and a very long observation into equal parts. */
export function unbrokenSpans(pass: Pass): Span[] {
  const starts = [0, ...timeGaps(pass.geometry).map(({ frame }) => frame)];
  return starts.flatMap((start, index) => {
    const length = (starts[index + 1] ?? pass.frameCount) - start;
    const parts = Math.ceil(length / TUNING.stretches.maxFrames);
    const cut = (part: number): number => start + Math.round((part * length) / parts);
    return Array.from({ length: parts }, (_, part) => ({ pass, from: cut(part), to: cut(part + 1) }));
  });
}

/** Fills batches with whole spans, in order. */
export function packSpans<S extends Span>(spans: readonly S[], maxFrames: number): S[][] {
  return packInOrder(spans, maxFrames, ({ from, to }) => to - from);
}

/** Loads spans onto the back end for as long as `work` takes. */
export async function withBatch<T>(
  spans: readonly Span[],
  backend: Backend,
  surroundings: Surroundings,
  work: (batch: Batch) => Promise<T>,
): Promise<T> {
  const { instrument, dem, keepClutter, fieldModel } = surroundings;
  const field = fieldModel && fieldInIonosphere(fieldModel);
  const grounds: Ground[] = [];
  for (const span of spans) grounds.push(span.ground ?? (await groundOf(span, backend, dem, keepClutter)));
  const spectra = backend.compress(
    spans.map(({ pass, from, to }) => echoesOf(pass).packed(from, to)),
    packFiltering(traceFilters(spans, instrument)),
  );
  try {
    let slot = 0;
    const stretches = spans.map((span, at) => {
      const frames = describeFrames(span, grounds[at], slot, instrument, field);
      slot += frames.length;
      return { pass: span.pass, frames, clutter: grounds[at].clutter };
    });
    return await work({ stretches, backend, spectra, instrument });
  } finally {
    spectra.release();
  }
}

function describeFrames(
  { pass, from, to }: Span,
  ground: Ground,
  firstSlot: number,
  instrument: InstrumentSettings,
  field?: RadialField,
): Frame[] {
  const { latitudeDeg, longitudeDeg } = pass.geometry;
  const gains = echoesOf(pass).gains(from, to);
  const frames: Frame[] = [];
  for (let offset = 0; offset < to - from; offset++) {
    frames.push({
      number: from + offset,
      traces: describeTraces(
        pass,
        from + offset,
        firstSlot + offset,
        [gains[2 * offset], gains[2 * offset + 1]],
        instrument,
      ),
      demSamples: ground.demSamples[offset],
      demIsSimulated: ground.isSimulated[offset],
      roughnessDb: ground.roughnessDb[offset],
      fieldNanotesla: field?.(latitudeDeg[from + offset], longitudeDeg[from + offset]) ?? Number.NaN,
      changesBandsUnseen: false,
    });
  }
  return frames;
}

/** A run of traces shares one filter. */
function traceFilters(spans: readonly Span[], instrument: InstrumentSettings): TraceFilter[] {
  const filters: TraceFilter[] = [];
  for (const { pass, from, to } of spans) {
    for (let frame = from; frame < to; ) {
      const [f1, f2] = perChannel((channel) => ({
        response: instrument[pass.reception[channel].band[frame]].response,
        lineBins: interferenceLines(pass, frame, channel),
      }));
      const end = Math.min(to, endOfLines(pass, frame, 0), endOfLines(pass, frame, 1));
      for (; frame < end; frame++) filters.push(f1, f2);
    }
  }
  return filters;
}

/** A span for each of the frames that a caller names. */
export function frameSpans(pass: Pass, frames: ArrayLike<number>): Span[] {
  return Array.from(frames, (frame) => {
    if (Number.isInteger(frame) && frame >= 0 && frame < pass.frameCount) return { pass, from: frame, to: frame + 1 };
    const expected = `a whole number from 0 to ${pass.frameCount - 1}`;
    throw new IonofocusError({ code: "usage", file: pass.stem, found: `there is no frame ${frame}`, expected });
  });
}
