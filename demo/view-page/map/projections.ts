import { type GeoProjection, geoEquirectangular, geoPath, geoStereographic } from "d3-geo";
import type { Size } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import type { Outline } from "../../../src/studies/browse/outline.js";

export const PROJECTION_NAMES = ["global", "north pole", "south pole"] as const;
export type ProjectionName = (typeof PROJECTION_NAMES)[number];

/** Takes a point of a map to the screen: `scale` times its place, plus the offset. */
export interface Placement {
  scale: number;
  x: number;
  y: number;
}

/** The polar maps reach this far from their pole. */
export const POLAR_REACH_DEG = 40;
/** A map's unit is a pixel of this many a radian, about a kilometre, and its curves are good to half of one. */
const MAP_SCALE = 3400;
const MAP_PRECISION = 0.5;

const PROJECTIONS: Readonly<Record<ProjectionName, () => GeoProjection>> = {
  global: () => geoEquirectangular().rotate([-180, 0]),
  "north pole": () => geoStereographic().rotate([0, -90]).clipAngle(POLAR_REACH_DEG),
  "south pole": () => geoStereographic().rotate([0, 90]).clipAngle(POLAR_REACH_DEG),
};

/** A map of fixed size about the origin. Each track is projected on to it once, and only scaled and shifted after. */
export class FlatMap {
  readonly size: Size;
  readonly #segments = new WeakMap<Outline, Float32Array>();
  readonly #projection: GeoProjection;

  constructor(readonly name: ProjectionName) {
    this.#projection = this.projection({ scale: 1, x: 0, y: 0 }).precision(MAP_PRECISION);
    const [[left, top], [right, bottom]] = geoPath(this.#projection).bounds({ type: "Sphere" });
    this.size = { width: right - left, height: bottom - top };
  }

  projection({ scale, x, y }: Placement): GeoProjection {
    return PROJECTIONS[this.name]()
      .scale(MAP_SCALE * scale)
      .translate([x, y]);
  }

  holds({ x, y }: Point): boolean {
    const [across, down] = [(2 * x) / this.size.width, (2 * y) / this.size.height];
    return (this.name === "global" ? Math.max(Math.abs(across), Math.abs(down)) : Math.hypot(across, down)) <= 1;
  }

  /** A track as straight pieces, each x and y of its start and of its end. It is cut at the map's edge. */
  segmentsOf(outline: Outline): Float32Array {
    const segments = this.#segments.get(outline) ?? this.#project(outline);
    this.#segments.set(outline, segments);
    return segments;
  }

  #project({ lines }: Outline): Float32Array {
    const ends: number[] = [];
    let last: number[] | undefined;
    const ignore = (): void => {};
    const stream = this.#projection.stream({
      point(x, y) {
        ends.push(...(last ?? [x, y]), x, y);
        last = [x, y];
      },
      lineStart() {
        last = undefined;
      },
      lineEnd: ignore,
      polygonStart: ignore,
      polygonEnd: ignore,
    });
    for (const line of lines) {
      stream.lineStart();
      for (const [longitudeDeg, latitudeDeg] of line) stream.point(longitudeDeg, latitudeDeg);
      stream.lineEnd();
    }
    return Float32Array.from(ends);
  }
}
