import { byId } from "../ui/dom.js";

const RESTING_PERCENT = 50;
const SWEEP_MS = 1100;
/** A side narrower than this has no room for its tag. */
const TAG_ROOM_PIXELS = 112;

export interface Wipe {
  /** The share of the width that shows the echoes as received. */
  fraction(): number;
  /** Without an "after" there is nothing to wipe. A new one is swept in from the right. */
  offer(available: boolean): void;
  placeTags(widthPixels: number): void;
}

export function createWipe(onMove: () => void): Wipe {
  const input = byId<HTMLInputElement>("wipe");
  let sweep = 0;
  let percent = RESTING_PERCENT;
  input.addEventListener("input", () => {
    cancelAnimationFrame(sweep);
    percent = input.valueAsNumber;
    onMove();
  });

  function sweepIn(startMs: number, nowMs: number): void {
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const remaining = still ? 0 : Math.max(0, 1 - (nowMs - startMs) / SWEEP_MS);
    input.valueAsNumber = percent + (100 - percent) * remaining ** 3;
    onMove();
    if (remaining > 0) sweep = requestAnimationFrame((timeMs) => sweepIn(startMs, timeMs));
  }

  const fraction = (): number => (input.hidden ? 1 : input.valueAsNumber / 100);
  return {
    fraction,
    offer(available) {
      if (available && input.hidden) sweepIn(performance.now(), performance.now());
      input.hidden = !available;
    },
    placeTags(widthPixels) {
      byId("before-tag").hidden = fraction() * widthPixels < TAG_ROOM_PIXELS;
      byId("after-tag").hidden = (1 - fraction()) * widthPixels < TAG_ROOM_PIXELS;
    },
  };
}
