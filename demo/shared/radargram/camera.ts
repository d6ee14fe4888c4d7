import { clamp } from "../../../src/core/numeric.js";
import type { Interval } from "../../../src/io/plot/index.js";

/** A part of a radargram. */
export interface View {
  frames: Interval;
  heightsKm: Interval;
}

/** A point of a radargram. */
export interface Place {
  frame: number;
  heightKm: number;
}

export interface Bounds {
  /** The whole record. */
  limits: View;
  /** The part that holds the echoes. */
  fit: View;
}

/** The closest zoom. */
const MIN_SPAN = { frames: 16, heightsKm: 6 } as const;
const UNIT_VIEW: View = { frames: [0, 1], heightsKm: [0, 1] };

/** Which part of the radargram is on show. Until it is zoomed or panned, that is the part with the echoes. */
export class Camera {
  bounds: Bounds = { limits: UNIT_VIEW, fit: UNIT_VIEW };
  #chosen: View | undefined;

  constructor(private readonly onMove: () => void) {}

  get view(): View {
    return this.#chosen ?? this.bounds.fit;
  }

  /** Whether the view leaves out some of the frames. */
  get zoomedIn(): boolean {
    const span = ({ frames }: View): number => Math.round(frames[1] - frames[0]);
    return span(this.view) < span(this.bounds.limits);
  }

  fit(): void {
    this.#chosen = undefined;
    this.onMove();
  }

  /** Magnifies about a place, which stays where it is. Height grows less, to keep the late echoes in view. */
  zoom(factor: number, about: Place): void {
    const centre = { frames: about.frame, heightsKm: about.heightKm };
    const factors = { frames: factor, heightsKm: Math.sqrt(factor) };
    this.#move(([low, high], axis) => {
      const shrink = Math.max(1 / factors[axis], MIN_SPAN[axis] / (high - low));
      const pivot = clamp(centre[axis], low, high);
      return [pivot + (low - pivot) * shrink, pivot + (high - pivot) * shrink];
    });
  }

  /** Moves by fractions of the view's own width and height. */
  pan({ right = 0, up = 0 }: { right?: number; up?: number }): void {
    const fraction = { frames: right, heightsKm: up };
    this.#move(([low, high], axis) => [low + (high - low) * fraction[axis], high + (high - low) * fraction[axis]]);
  }

  /** Centres on a frame, if it is out of view. */
  reveal(frame: number): void {
    const [first, last] = this.view.frames;
    if (frame < first || frame > last) this.pan({ right: (frame - first) / (last - first) - 0.5 });
  }

  #move(change: (interval: Interval, axis: keyof View) => Interval): void {
    const moved = (axis: keyof View): Interval => keptWithin(change(this.view[axis], axis), this.bounds.limits[axis]);
    this.#chosen = { frames: moved("frames"), heightsKm: moved("heightsKm") };
    this.onMove();
  }
}

function keptWithin([low, high]: Interval, [least, most]: Interval): Interval {
  const span = Math.min(high - low, most - least);
  const start = clamp(low, least, most - span);
  return [start, start + span];
}
