import { expect, it } from "vitest";
import {
  addFrameCounts,
  addSevereCounts,
  countFrames,
  countSevere,
  describeGoodFrames,
  describeSevere,
  FLAG,
  SEVERE,
} from "../../src/core/flags.js";

it("says only the count where every frame is good", () => {
  expect(describeGoodFrames(countFrames(new Uint16Array(1200)))).toBe("1,200 of 1,200 frames are good.");
});

it("names the commonest first cause of the rest", () => {
  const flags = [0, 0, FLAG.noData, FLAG.weakEcho | FLAG.uncertain, FLAG.weakEcho];
  expect(describeGoodFrames(countFrames(flags))).toBe(
    "2 of 5 frames are good; in 2 of the rest the echo is too weak to measure (flag 4).",
  );
});

it("adds the counts of several passes", () => {
  const total = countFrames([0, FLAG.noEcho]);
  addFrameCounts(total, countFrames([0, 0, FLAG.noEcho]));
  expect(describeGoodFrames(total)).toBe(
    "3 of 5 frames are good; in the rest no echo stands above the noise (flag 2).",
  );
});

it("counts a frame under each loss that befell either channel", () => {
  const total = countSevere([0, SEVERE.fadingF1 | SEVERE.fadingF2 | SEVERE.absorptionF2, SEVERE.cutOffF1]);
  addSevereCounts(total, countSevere([SEVERE.blackout, SEVERE.fadingF2]));
  expect(describeSevere(total)).toBe("2 frames are faded, 1 absorbed and 1 blacked out.");
});

it("does not call an unknown fading no fading", () => {
  expect(describeSevere(countSevere([0, 0]))).toBe("No frame is faded, absorbed or blacked out.");
  expect(describeSevere(countSevere([0, SEVERE.fadingUnknown]))).toBe(
    "No frame is known to be faded, absorbed or blacked out; in 1 the fading is unknown.",
  );
});
