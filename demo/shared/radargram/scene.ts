import { median } from "../../../src/core/statistics.js";
import type { Result } from "../../../src/correct/result.js";
import { sampleHeightKm } from "../../../src/io/formats/axes.js";
import { columnOf } from "../../../src/io/formats/columns.js";
import {
  brightEchoDb,
  clutterEchoes,
  type Echoes,
  echoImage,
  echoWindow,
  type SampleWindow,
} from "../../../src/io/formats/picture/echoes.js";
import type { Picks } from "../../../src/io/picks/picks.js";
import type { HeatMap, Interval } from "../../../src/io/plot/index.js";
import { GroundTrack } from "../../../src/io/plot/track-axis.js";
import { type Channel, SAMPLES } from "../../../src/marsis/instrument.js";
import { type TimeGap, timeGaps } from "../../../src/marsis/pds/pass.js";
import type { Key } from "../ui/dom.js";
import { COLOURS } from "../ui/theme.js";
import type { Bounds, Place, View } from "./camera.js";
import { createPanels, type Rivals, type TrackPlot } from "./panels.js";

export interface Picture extends Omit<NamedEchoes, "echoes"> {
  /** In dB above the noise. */
  cells: Omit<HeatMap, "colours">;
}

/** A subject, ready to be drawn at any zoom. */
export interface Scene extends Bounds {
  subject: Subject;
  panels: TrackPlot[];
  legend: Key[];
  /** The rows of the picks, by the row of their frame. */
  picksByFrame: ReadonlyMap<number, readonly number[]>;
  ground: GroundTrack;
  main: Picture;
  other?: Picture;
  /** From the noise to the bright echoes. */
  fittingRangeDb: Interval;
  /** Where the product joins separate observations. */
  gaps: TimeGap[];
  /** Where each frame's strongest echo is. */
  echoHeightsKm: Float64Array;
}

/** Beyond this many frames, neighbours share a column. A real product has about 1,000. */
const MAX_COLUMNS = 8192;
/** Only a cluttergram goes this low, where no ground lies at that range. */
const SILENCE_DB = -100;
const MIN_RANGE_DB = 15;
const RANGE_STEP_DB = 5;

export function createScene(subject: Subject): Scene {
  const { main, other, delayed, result } = subject;
  const track = result.pass.geometry;
  const echoes = echoWindow([main.echoes], delayed ? [delayed] : []);
  // A record is circular, so it may be cut anywhere: opposite the echoes is best.
  const record = { first: echoes.first - Math.floor((SAMPLES - echoes.count) / 2), count: SAMPLES };
  const frames: Interval = [-0.5, track.utc.length - 0.5];
  const [bottomKm, topKm] = heightsKm(record);
  const picture = ({ echoes, ...named }: NamedEchoes): Picture => ({
    ...named,
    cells: { ...echoImage(echoes, record, { width: MAX_COLUMNS, height: SAMPLES }), x: frames, y: [topKm, bottomKm] },
  });
  const topDb = RANGE_STEP_DB * Math.round(brightEchoDb([main.echoes]) / RANGE_STEP_DB);
  const inRecord = (sample: number): number => record.first + ((sample - record.first) & (SAMPLES - 1));
  return {
    subject,
    ...createPanels(subject),
    picksByFrame: picksByFrame(subject),
    ground: new GroundTrack(track.latitudeDeg, track.longitudeDeg),
    main: picture(main),
    other: other && picture(other),
    fittingRangeDb: [0, Math.max(MIN_RANGE_DB, topDb || 0)],
    gaps: timeGaps(track),
    echoHeightsKm: Float64Array.from(main.echoes.peakSample, (sample) => sampleHeightKm(inRecord(sample))),
    limits: { frames, heightsKm: heightsKm(record) },
    fit: { frames, heightsKm: heightsKm(echoes) },
  };
}

function picksByFrame({ result, picks }: Subject): Map<number, number[]> {
  const rows = new Map(Array.from(columnOf(result, "frame"), (frame, row) => [frame, row]));
  const found = new Map<number, number[]>();
  picks?.frame.forEach((frame, pick) => {
    const row = rows.get(frame);
    if (row !== undefined) found.set(row, [...(found.get(row) ?? []), pick]);
  });
  return found;
}

/** A file that a user has cropped keeps the numbers that its frames have in the product. */
export function frameNumber({ stored }: Result, row: number): number {
  return stored?.frames[row] ?? row;
}

/** The cell of a picture under a point. */
export function powerDbAt({ cells }: Picture, limits: View, { frame, heightKm }: Place): number {
  const [[left, right], [bottom, top]] = [limits.frames, limits.heightsKm];
  const column = Math.floor((cells.columns * (frame - left)) / (right - left));
  const row = Math.floor((cells.rows * (top - heightKm)) / (top - bottom));
  const db = cells.values[row * cells.columns + column];
  return db > SILENCE_DB ? db : Number.NaN;
}

function heightsKm({ first, count }: SampleWindow): Interval {
  return [sampleHeightKm(first + count - 0.5), sampleHeightKm(first - 0.5)];
}

/** For a radargram that has no echo to match. */
const USUAL_PEAK_DB = 30;

/**
 * A cluttergram has no noise to stand above. One gain for the whole pass makes its median peak as bright as the
 * radargram's, so that the two share a colour bar.
 */
export function clutterLayer(amplitudes: Float32Array, radargram: Echoes): NamedEchoes {
  const echoes = clutterEchoes(amplitudes);
  const usualPeakDb = ({ peakDb }: Echoes): number => median(peakDb.filter(Number.isFinite));
  const gainDb = (usualPeakDb(radargram) || USUAL_PEAK_DB) - usualPeakDb(echoes);
  const noisePower = echoes.noisePower.map((power) => power / 10 ** (gainDb / 10));
  return { name: "Cluttergram", colour: COLOURS.clutter, echoes: { ...echoes, noisePower } };
}

/** A radargram, or a picture on the same axes. */
export interface NamedEchoes {
  name: string;
  colour: string;
  echoes: Echoes;
  /** A cluttergram has none. */
  channel?: Channel;
}

/** One channel of one result, as a page hands it to the viewer. */
export interface Subject {
  /** While its geometry stays the same object, the zoom is kept. */
  result: Result;
  /** The start of a saved view's name. */
  fileStem: string;
  main: NamedEchoes & { channel: Channel };
  /** Shown to the left of the wipe. */
  other?: NamedEchoes;
  /** Later echoes, which the first view should hold as well. */
  delayed?: Echoes;
  /** Said in place of the radargram, where there is none. */
  absence?: string;
  picks?: Picks;
  /** Curves to compare the result's own with. */
  rivals?: Rivals;
}
