import type { Result } from "../../../src/correct/result.js";
import { sampleAtHeightKm, sampleHeightKm } from "../../../src/io/formats/axes.js";
import { columnOf } from "../../../src/io/formats/columns.js";
import type { Picks } from "../../../src/io/picks/picks.js";
import { extent, type Interval, MAGMA } from "../../../src/io/plot/index.js";
import { GroundTrack } from "../../../src/io/plot/track-axis.js";
import { withoutFlagged } from "../../../src/io/radargram/curves.js";
import { clutterEchoes, type Echoes, echoColours, echoWindow, heightsKm } from "../../../src/io/radargram/echoes.js";
import { type Reflector, reflectorsOf } from "../../../src/io/radargram/reflectors.js";
import { AlongTrack } from "../../../src/io/radargram/track.js";
import { type Channel, SAMPLES } from "../../../src/marsis/instrument.js";
import type { Key } from "../ui/dom.js";
import { COLOURS } from "../ui/theme.js";
import type { Bounds, Place } from "./camera.js";
import { createPanels, type PagePlot, type Rivals } from "./panels.js";

/** A subject, ready to be drawn at any zoom. */
export interface Scene extends Bounds {
  subject: Subject;
  track: AlongTrack;
  reflectors: Reflector[];
  panels: PagePlot[];
  legend: Key[];
  /** The rows of the picks, by the row of their frame. */
  picksByFrame: ReadonlyMap<number, readonly number[]>;
  ground: GroundTrack;
  /** From the noise to the bright echoes. */
  fittingRangeDb: Interval;
  /** Where each frame's strongest echo is. */
  echoHeightsKm: Float64Array;
}

/** Only a cluttergram goes this low, where no ground lies at that range. */
const SILENCE_DB = -100;
/** Between the halves of a split surface the power dips by less than 10 dB, over 0.3 km. */
const CLOSE_UP = { rangeDb: 20, marginKm: 1 };

export function createScene(subject: Subject): Scene {
  const { main, delayed, result, picks, closeUp } = subject;
  const { latitudeDeg, longitudeDeg } = result.pass.geometry;
  const track = new AlongTrack(result);
  const echoes = echoWindow([main.echoes], delayed ? [delayed] : []);
  // A record is circular, so it may be cut anywhere: opposite the echoes is best.
  const record = { first: echoes.first - Math.floor((SAMPLES - echoes.count) / 2), count: SAMPLES };
  const inRecord = (sample: number): number => record.first + ((sample - record.first) & (SAMPLES - 1));
  const echoHeightsKm = Float64Array.from(main.echoes.peakSample, (sample) => sampleHeightKm(inRecord(sample)));
  const [lowestKm, highestKm] = extent([withoutFlagged(echoHeightsKm, result.ionosphere.flag)]);
  const surfaceKm: Interval = [lowestKm - CLOSE_UP.marginKm, highestKm + CLOSE_UP.marginKm];
  const [noiseDb, brightDb] = echoColours([main.echoes], MAGMA).domain;
  return {
    subject,
    track,
    reflectors: picks ? reflectorsOf(track, picks) : [],
    ...createPanels(subject, track),
    picksByFrame: picksByFrame(subject),
    ground: new GroundTrack(latitudeDeg, longitudeDeg),
    fittingRangeDb: [closeUp ? Math.max(noiseDb, brightDb - CLOSE_UP.rangeDb) : noiseDb, brightDb],
    echoHeightsKm,
    limits: { frames: track.domain, heightsKm: heightsKm(record) },
    fit: { frames: track.domain, heightsKm: closeUp ? surfaceKm : heightsKm(echoes) },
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

/** Of the sample under a point: above the noise, or for a cluttergram over a level mirror's echo. */
export function powerDbAt({ amplitudes, noisePower }: Echoes, place: Place): number {
  const frame = Math.round(place.frame);
  const sample = Math.round(sampleAtHeightKm(place.heightKm)) & (SAMPLES - 1);
  const db = 10 * Math.log10(amplitudes[frame * SAMPLES + sample] ** 2 / noisePower[frame]);
  return db > SILENCE_DB ? db : Number.NaN;
}

export function namedClutter(amplitudes: Float32Array, radargram: Echoes): NamedEchoes {
  return { name: "Cluttergram", colour: COLOURS.clutter, echoes: clutterEchoes(amplitudes, [radargram]) };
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
  /** The first view and its colours hold the surface alone, to show the shape of its echo. */
  closeUp?: boolean;
  /** Said in place of the radargram, where there is none. */
  absence?: string;
  picks?: Picks;
  /** Curves to compare the result's own with. */
  rivals?: Rivals;
}
