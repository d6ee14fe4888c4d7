import { FLAG } from "../../../core/flags.js";
import type { Result } from "../../../correct/result.js";
import { type Channel, ELLIPSOID_SAMPLE, SAMPLE_RATE_HZ, SAMPLES } from "../../../marsis/instrument.js";
import { MILLISECONDS_PER_DAY, parseUtc } from "../axes.js";
import { COORDINATES_NOTE } from "../coordinate-system.js";
import { describeProcessing, OUTPUT_FORMAT_VERSION, SIMULATED_NOTICE } from "../provenance.js";
import { BINARY_HEADER, FILE_HEADER_BYTES, TRACE_HEADER, TRACE_HEADER_BYTES, writeFields } from "./fields.js";

/** The field holds whole microseconds, and 0.714 would become 1. As is usual for radar, it carries a smaller unit. */
const SAMPLE_INTERVAL_NANOSECONDS = 1e9 / SAMPLE_RATE_HZ;
const COORDINATE_STEPS_PER_DEGREE = 10_000;
const SAMPLE_BYTES = Float32Array.BYTES_PER_ELEMENT;
const TRACE_BYTES = TRACE_HEADER_BYTES + SAMPLES * SAMPLE_BYTES;

/** The standard's codes. */
const CODE = { ieeeFloat: 5, stacked: 4, meters: 1, utc: 4, liveTrace: 1, deadTrace: 2, decimalDegrees: 3 };

/** One channel's radargram as SEG-Y revision 2.0, a trace a frame. */
export function encodeSegy(result: Result, channel: Channel): Uint8Array {
  const { frameCount, orbit } = result.pass;
  const amplitudes = result.radargram[channel];
  const bytes = new Uint8Array(FILE_HEADER_BYTES + frameCount * TRACE_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(encodeTextHeader(describe(result, channel)));
  writeFields(view, 0, BINARY_HEADER, {
    lineNumber: orbit,
    tracesPerEnsemble: 1,
    sampleInterval: SAMPLE_INTERVAL_NANOSECONDS,
    samplesPerTrace: SAMPLES,
    sampleFormat: CODE.ieeeFloat,
    ensembleFold: 1,
    sorting: CODE.stacked,
    measurementSystem: CODE.meters,
    extendedSampleInterval: SAMPLE_INTERVAL_NANOSECONDS,
    byteOrderMark: 0x01020304,
    majorRevision: 2,
    fixedLengthTraces: 1,
    timeBasis: CODE.utc,
    traceCount: frameCount,
  });
  for (let frame = 0; frame < frameCount; frame++) {
    const start = FILE_HEADER_BYTES + frame * TRACE_BYTES;
    writeFields(view, start, TRACE_HEADER, traceHeader(result, frame));
    for (let sample = 0; sample < SAMPLES; sample++) {
      view.setFloat32(start + TRACE_HEADER_BYTES + sample * SAMPLE_BYTES, amplitudes[frame * SAMPLES + sample]);
    }
  }
  return bytes;
}

function describe(result: Result, channel: Channel): string[] {
  const { pass } = result;
  return [
    ...(pass.simulated ? [SIMULATED_NOTICE] : []),
    `MARSIS radargram, channel F${channel + 1}, orbit ${pass.orbit}`,
    `Product ${pass.productId}`,
    ...describeProcessing(result),
    `Output format version ${OUTPUT_FORMAT_VERSION}`,
    "",
    `Sample intervals are in NANOSECONDS (${SAMPLE_INTERVAL_NANOSECONDS.toFixed(3)}), not microseconds:`,
    "where a reader shows milliseconds, read microseconds.",
    `An echo from the Mars ellipsoid is at sample ${ELLIPSOID_SAMPLE}, counting from 0.`,
    "Samples are linear, uncalibrated amplitudes.",
    "",
    "Trace bytes 73, 81, 181: east longitude, -180 to 180; 77, 85, 185: latitude.",
    `Both are in degrees times ${COORDINATE_STEPS_PER_DEGREE}.`,
    COORDINATES_NOTE,
    "Trace bytes 41: spacecraft, 45: surface echo; metres above the ellipsoid.",
    "Trace bytes 189: orbit; 193: frame number plus 1. An unknown value is 0.",
  ];
}

function traceHeader({ pass, ionosphere }: Result, frame: number): Record<keyof typeof TRACE_HEADER, number> {
  const { longitudeDeg, latitudeDeg, altitudeMeters, utc } = pass.geometry;
  const x = (((longitudeDeg[frame] + 180) % 360) - 180) * COORDINATE_STEPS_PER_DEGREE;
  const y = latitudeDeg[frame] * COORDINATE_STEPS_PER_DEGREE;
  const time = new Date(parseUtc(utc[frame]));
  const trace = frame + 1;
  return {
    traceInLine: trace,
    traceInFile: trace,
    fieldRecord: trace,
    traceInRecord: 1,
    ensemble: trace,
    traceInEnsemble: 1,
    identification: ionosphere.flag[frame] & FLAG.noData ? CODE.deadTrace : CODE.liveTrace,
    receiverElevation: altitudeMeters[frame],
    surfaceElevation: ionosphere.surfaceHeightMeters[frame],
    elevationScalar: 1,
    coordinateScalar: -COORDINATE_STEPS_PER_DEGREE,
    sourceX: x,
    sourceY: y,
    receiverX: x,
    receiverY: y,
    coordinateUnits: CODE.decimalDegrees,
    samples: SAMPLES,
    sampleInterval: SAMPLE_INTERVAL_NANOSECONDS,
    year: time.getUTCFullYear(),
    dayOfYear: 1 + Math.floor((time.getTime() - Date.UTC(time.getUTCFullYear(), 0)) / MILLISECONDS_PER_DAY),
    hour: time.getUTCHours(),
    minute: time.getUTCMinutes(),
    second: time.getUTCSeconds(),
    timeBasis: CODE.utc,
    ensembleX: x,
    ensembleY: y,
    inline: pass.orbit,
    crossline: trace,
  };
}
const CARDS = 40;
const CARD_CHARACTERS = 80;
const LAST_CARDS = ["SEG-Y_REV2.0", "END TEXTUAL HEADER"];

/** Runs of consecutive EBCDIC codes, by their first code: only the characters on which its code pages agree. */
const EBCDIC_RUNS: ReadonlyMap<number, string> = new Map([
  [0x40, " "],
  [0x4b, ".<(+"],
  [0x50, "&"],
  [0x5c, "*);"],
  [0x60, "-/"],
  [0x6b, ",%_>?"],
  [0x7a, ":"],
  [0x7d, "'=\""],
  [0x81, "abcdefghi"],
  [0x91, "jklmnopqr"],
  [0xa2, "stuvwxyz"],
  [0xc1, "ABCDEFGHI"],
  [0xd1, "JKLMNOPQR"],
  [0xe2, "STUVWXYZ"],
  [0xf0, "0123456789"],
]);
const EBCDIC = new Map(
  [...EBCDIC_RUNS].flatMap(([first, run]) => [...run].map((character, i) => [character, first + i])),
);
const QUESTION_MARK = 0x6f;

/** Forty cards in EBCDIC, the one encoding that every reader takes. A line never spills into the next card. */
export function encodeTextHeader(lines: readonly string[]): Uint8Array {
  const cards = Array.from({ length: CARDS }, (_, card) => {
    const line = LAST_CARDS[card - (CARDS - LAST_CARDS.length)] ?? lines[card] ?? "";
    return `C${String(card + 1).padStart(2)} ${line}`.padEnd(CARD_CHARACTERS).slice(0, CARD_CHARACTERS);
  });
  return Uint8Array.from(cards.join("").split(""), (character) => EBCDIC.get(character) ?? QUESTION_MARK);
}
