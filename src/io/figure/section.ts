import { IonofocusError } from "../../core/errors.js";
import { clamp, piecewiseLinear } from "../../core/numeric.js";
import type { Result } from "../../correct/result.js";
import { METERS_PER_KM } from "../../physics/constants.js";
import { type ElevationModel, surfaceHeights } from "../../terrain/elevation-model.js";
import { sampleAtHeightKm } from "../formats/axes.js";
import { columnOf } from "../formats/columns.js";
import { badResult } from "../formats/netcdf/read.js";
import { nameOf } from "../formats/stored-result.js";
import type { Interval } from "../plot/index.js";
import { GroundTrack, type TrackAxis } from "../plot/track-axis.js";
import { AlongTrack } from "../radargram/track.js";
import type { FigureOptions } from "./options.js";

/** The frames of a result that a figure shows, along an axis of distance where the track has one. */
export class Section extends AlongTrack {
  /** In the file's frames, so that a crop keeps the distances of the whole pass. */
  readonly axis: TrackAxis;

  constructor(result: Result, options: Pick<FigureOptions, "frames" | "rowsInside" | "native">) {
    const { latitudeDeg, longitudeDeg } = result.pass.geometry;
    const track = new GroundTrack(latitudeDeg, longitudeDeg);
    const inKm = track.moves && !options.native;
    super(result, cropOf(result, options), inKm ? track.kmAt : undefined);
    const [left, right] = inKm ? this.domain.map((km) => track.frameAt(km)) : this.domain;
    this.axis = { track, frames: [left, right], along: options.native ? "frame" : "distance" };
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
