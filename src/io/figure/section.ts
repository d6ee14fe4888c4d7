import { IonofocusError } from "../../core/errors.js";
import { FLAG } from "../../core/flags.js";
import { clamp, piecewiseLinear } from "../../core/numeric.js";
import { median } from "../../core/statistics.js";
import type { Result } from "../../correct/result.js";
import { METERS_PER_KM } from "../../physics/constants.js";
import { type ElevationModel, surfaceHeights } from "../../terrain/elevation-model.js";
import { sampleAtHeightKm } from "../formats/axes.js";
import { columnOf } from "../formats/columns.js";
import { badResult } from "../formats/netcdf/read.js";
import { framesWhere } from "../formats/picture/track.js";
import { nameOf } from "../formats/stored-result.js";
import type { Interval } from "../plot/index.js";
import { GroundTrack, type TrackAxis } from "../plot/track-axis.js";
import type { FigureOptions } from "./options.js";

/** A step of this many usual steps is a gap in the track. */
const GAP_STEPS = 3;

/** The stretch of a result that a figure shows. Its frames count from 0, and `first` is where they start in the file. */
export class Section {
  readonly first: number;
  readonly count: number;
  /** In the file's frames, so that a crop keeps the distances of the whole pass. */
  readonly axis: TrackAxis;
  /** What each frame covers of the axis: halfway to its neighbours, but not across a gap. */
  readonly cells: readonly Interval[];
  /** The frames that follow a gap. */
  readonly gaps: readonly { frame: number }[];
  /** On the axis. */
  readonly flagged: readonly Interval[];

  constructor(
    readonly result: Result,
    options: Pick<FigureOptions, "frames" | "rowsInside" | "native">,
  ) {
    const { latitudeDeg, longitudeDeg } = result.pass.geometry;
    const [first, last] = cropOf(result, options);
    const track = new GroundTrack(latitudeDeg, longitudeDeg);
    this.first = first;
    this.count = last - first + 1;

    const stepKm = (frame: number): number => track.kmAt(frame) - track.kmAt(frame - 1);
    const usualKm = median(latitudeDeg.map((_, frame) => stepKm(frame)));
    const followsGap = (frame: number): boolean => stepKm(frame) > GAP_STEPS * usualKm;
    const reach = (frame: number): number => (followsGap(frame) && !options.native ? usualKm / stepKm(frame) : 1) / 2;
    const frames = Array.from({ length: this.count }, (_, i) => first + i);
    this.cells = frames.map((frame) => [frame - reach(frame), frame + reach(frame + 1)]);
    this.gaps = frames.filter((frame) => frame > first && followsGap(frame)).map((frame) => ({ frame: frame - first }));
    this.axis = { track, frames: this.span([-0.5, this.count - 0.5]), along: options.native ? "frame" : "distance" };

    // With no method every frame carries a flag that says only that.
    const expected = result.provenance.method === "none" ? FLAG.notEstimated : 0;
    this.flagged = framesWhere(this.column("flag"), (flag) => (flag & ~expected) !== 0).map((edges) =>
      this.span(edges),
    );
  }

  /** NaN throughout, if the file lacks it. */
  column(name: string): Float64Array {
    return this.crop(columnOf(this.result, name));
  }

  crop(values?: Float64Array): Float64Array {
    return values?.subarray(this.first, this.first + this.count) ?? new Float64Array(this.count).fill(Number.NaN);
  }

  /** Where the ground below the spacecraft would stand in the radargram. */
  async demSamples(dem: ElevationModel): Promise<Float64Array> {
    const places = { latitudeDeg: this.column("latitude_deg"), longitudeDeg: this.column("longitude_deg") };
    const samples = (await surfaceHeights(dem, places)).map((meters) => sampleAtHeightKm(meters / METERS_PER_KM));
    if (samples.some(Number.isFinite)) return samples;
    throw cannotDraw(this.result, `the DEM ${dem.name} does not cover these frames`);
  }

  /** Where the surface's echo stands. A flagged frame's is not trusted, unless no frame is good. */
  echoSamples(): Float64Array {
    const flags = this.column("flag");
    const all = this.column("surface_height_m").map((meters) => sampleAtHeightKm(meters / METERS_PER_KM));
    const good = all.map((sample, frame) => (flags[frame] === 0 ? sample : Number.NaN));
    return good.some(Number.isFinite) ? good : all;
  }

  /** A stretch of frames, from half a frame before to half a frame after, on the axis. */
  span([from, to]: Interval): Interval {
    return [this.cells[from + 0.5][0], this.cells[to - 0.5][1]];
  }
}

/** Unknown values filled in along straight lines, and held level beyond the ends. Undefined if none is known. */
export function bridged(values: Float64Array): Float64Array | undefined {
  const known = [...values.keys()].filter((i) => Number.isFinite(values[i]));
  if (known.length <= 1) return known.length === 0 ? undefined : values.map(() => values[known[0]]);
  const line = piecewiseLinear(
    known,
    known.map((i) => values[i]),
  );
  return values.map((_, i) => line(clamp(i, known[0], known[known.length - 1])));
}

/** What was asked for cannot be drawn from this result. */
export function cannotDraw(result: Result, found: string, advice?: string): IonofocusError {
  return new IonofocusError({ code: "usage", file: nameOf(result), found, advice });
}

function cropOf(result: Result, { frames, rowsInside }: Pick<FigureOptions, "frames" | "rowsInside">): Interval {
  const numbers = columnOf(result, "frame");
  if (numbers.some((number, i) => number <= numbers[i - 1])) {
    throw badResult(
      nameOf(result),
      "its frame numbers start again, so it joins products",
      "Plot each product's own file.",
    );
  }
  let kept = [...numbers.keys()];
  if (frames) kept = kept.filter((i) => numbers[i] >= frames[0] && numbers[i] <= frames[1]);
  if (kept.length === 0) {
    throw cannotDraw(result, `it has only frames ${numbers[0]} to ${numbers.at(-1)}`, "Change --frames.");
  }
  if (rowsInside) kept = kept.filter((row) => rowsInside.has(row));
  if (kept.length > 0) return [kept[0], kept[kept.length - 1]];
  const which = frames ? "none of those frames" : "no frame";
  throw cannotDraw(result, `${which} lies in that place`, "`ionofocus find` lists the passes that cross it.");
}
