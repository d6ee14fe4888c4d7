import { byId } from "../ui/dom.js";
import type { NamedEchoes } from "./scene.js";

const RESTING_PERCENT = 50;
const SWEEP_MS = 1100;
/** Between a tag and the picture's edge. */
const TAG_INSET_PIXELS = 6;

export interface Wipe {
  /** The share of the width that shows the other picture. */
  fraction(): number;
  /** With no other picture there is nothing to wipe. Where there was none before, the main one is swept in. */
  offer(other: NamedEchoes | undefined, main: NamedEchoes): void;
  /** Shows all of one picture, and the next time all of the other. */
  flip(): void;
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

  const fraction = (): number => (input.hidden ? 0 : input.valueAsNumber / 100);
  return {
    fraction,
    offer(other, main) {
      if (other && input.hidden) sweepIn(performance.now(), performance.now());
      input.hidden = !other;
      nameTag("left-tag", other ?? main);
      nameTag("right-tag", main);
    },
    flip() {
      input.valueAsNumber = input.valueAsNumber > RESTING_PERCENT ? 0 : 100;
      input.dispatchEvent(new Event("input"));
    },
    placeTags(widthPixels) {
      for (const [id, share] of [
        ["left-tag", fraction()],
        ["right-tag", 1 - fraction()],
      ] as const) {
        byId(id).hidden = false;
        byId(id).hidden = byId(id).offsetWidth + TAG_INSET_PIXELS > share * widthPixels;
      }
    },
  };
}

function nameTag(id: string, { name, colour }: NamedEchoes): void {
  byId(id).textContent = name;
  byId(id).style.color = colour;
}
