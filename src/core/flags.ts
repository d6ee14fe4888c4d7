import { grouped } from "./bytes.js";

/** Why a frame is not to be trusted. A frame's flag is the sum of its bits; 0 is good. */
export const FLAG = {
  noData: 1,
  noEcho: 2,
  weakEcho: 4,
  poorFit: 8,
  uncertain: 16,
  demConflict: 32,
  notEstimated: 64,
  outOfFocus: 128,
} as const;

export const FLAG_MEANINGS: Readonly<Record<keyof typeof FLAG, string>> = {
  noData: "the frame is empty, or its geometry or timing is unusable",
  noEcho: "no echo stands above the noise",
  weakEcho: "the echo is too weak to measure",
  poorFit: "no ionosphere explains the echo's delay and its focus together",
  uncertain: "the TEC's uncertainty is too large for it to be of use",
  demConflict: "the echo and the DEM disagree, and the channels cannot tell which is right",
  notEstimated: "the method estimates no ionosphere, or the table of coefficients has no row",
  outOfFocus: "the plasma frequency lies inside one band, whose echo is out of focus; the TEC holds",
};

type FlagName = keyof typeof FLAG;

/** Frames by their first cause of doubt, which is their lowest bit. */
export type FrameCounts = Partial<Record<FlagName | "good", number>>;

const FLAG_NAMES = Object.keys(FLAG) as FlagName[];

export function countFrames(flags: Iterable<number>): FrameCounts {
  const counts: FrameCounts = {};
  for (const flag of flags) {
    const cause = FLAG_NAMES.find((name) => flag & FLAG[name]) ?? "good";
    counts[cause] = (counts[cause] ?? 0) + 1;
  }
  return counts;
}

export function addFrameCounts(total: FrameCounts, more: FrameCounts): void {
  for (const cause of [...FLAG_NAMES, "good"] as const) total[cause] = (total[cause] ?? 0) + (more[cause] ?? 0);
}

/** A sentence that says how many frames are good, and the main cause of the rest. */
export function describeGoodFrames(counts: FrameCounts): string {
  const count = (cause: keyof FrameCounts): number => counts[cause] ?? 0;
  const flagged = FLAG_NAMES.reduce((sum, name) => sum + count(name), 0);
  const frames = count("good") + flagged;
  const good = `${grouped(count("good"))} of ${grouped(frames)} ${frames === 1 ? "frame is" : "frames are"} good`;
  if (flagged === 0) return `${good}.`;
  const cause = FLAG_NAMES.reduce((main, name) => (count(name) > count(main) ? name : main));
  const share = count(cause) === flagged ? "the rest" : `${grouped(count(cause))} of the rest`;
  return `${good}; in ${share} ${FLAG_MEANINGS[cause]} (flag ${FLAG[cause]}).`;
}

/** Where propagation takes most of a channel's echo. A frame's value is the sum of its bits. */
export const SEVERE = {
  absorptionF1: 1,
  absorptionF2: 2,
  fadingF1: 4,
  fadingF2: 8,
  cutOffF1: 16,
  cutOffF2: 32,
  blackout: 64,
  fadingUnknown: 128,
} as const;

export const SEVERE_MEANINGS: Readonly<Record<keyof typeof SEVERE, string>> = {
  absorptionF1: "F1 loses more than 10 dB, two-way, and most of it to absorption",
  absorptionF2: "F2 loses more than 10 dB, two-way, and most of it to absorption",
  fadingF1: "Faraday fading takes more than 6 dB at the centre of F1's band, or puts a null in its middle half",
  fadingF2: "Faraday fading takes more than 6 dB at the centre of F2's band, or puts a null in its middle half",
  cutOffF1: "the centre of F1's band lies below the peak plasma frequency",
  cutOffF2: "the centre of F2's band lies below the peak plasma frequency",
  blackout: "neither channel has an echo, though the geometry promises one",
  fadingUnknown: "neither the echoes nor a field model tell whether the fading is severe",
};

/** Which of a frame's losses the echoes measured. For the others the model stands. */
export const MEASURED = { absorption: 1, faraday: 2 } as const;

export const MEASURED_MEANINGS: Readonly<Record<keyof typeof MEASURED, string>> = {
  absorption: "the absorption is measured from the echoes' power",
  faraday: "the Faraday angle is measured from the pattern of fading",
};

export const SEVERE_KINDS = {
  faded: SEVERE.fadingF1 | SEVERE.fadingF2,
  absorbed: SEVERE.absorptionF1 | SEVERE.absorptionF2,
  blackedOut: SEVERE.blackout,
  fadingUnknown: SEVERE.fadingUnknown,
} as const;
type SevereKind = keyof typeof SEVERE_KINDS;
const SEVERE_KIND_NAMES = Object.keys(SEVERE_KINDS) as SevereKind[];

/** Frames by what befell either channel. A frame may count under several. */
export type SevereCounts = Partial<Record<SevereKind, number>>;

export function countSevere(severe: Iterable<number>): SevereCounts {
  const counts: SevereCounts = {};
  for (const bits of severe) {
    if (!bits) continue;
    for (const kind of SEVERE_KIND_NAMES) if (bits & SEVERE_KINDS[kind]) counts[kind] = (counts[kind] ?? 0) + 1;
  }
  return counts;
}

export function addSevereCounts(total: SevereCounts, more: SevereCounts): void {
  for (const kind of SEVERE_KIND_NAMES) total[kind] = (total[kind] ?? 0) + (more[kind] ?? 0);
}

/** A sentence that says how many frames are faded, absorbed or blacked out. */
export function describeSevere({ faded = 0, absorbed = 0, blackedOut = 0, fadingUnknown = 0 }: SevereCounts): string {
  const known =
    faded + absorbed + blackedOut === 0
      ? `No frame is ${fadingUnknown > 0 ? "known to be " : ""}faded, absorbed or blacked out`
      : `${grouped(faded)} ${faded === 1 ? "frame is" : "frames are"} faded, ${grouped(absorbed)} absorbed and ${grouped(blackedOut)} blacked out`;
  return fadingUnknown > 0 ? `${known}; in ${grouped(fadingUnknown)} the fading is unknown.` : `${known}.`;
}
