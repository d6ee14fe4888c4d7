import {
  countFrames,
  countSevere,
  describeGoodFrames,
  describeSevere,
  FLAG,
  FLAG_MEANINGS,
  MEASURED,
} from "../../../src/core/flags.js";
import type { Result } from "../../../src/correct/result.js";
import { sampleHeightKm } from "../../../src/io/formats/axes.js";
import { BAND_CENTRES_HZ, type Channel } from "../../../src/marsis/instrument.js";
import {
  METERS_PER_KM,
  SECONDS_PER_MICROSECOND,
  SPEED_OF_LIGHT_METERS_PER_SECOND,
} from "../../../src/physics/constants.js";
import type { Facts } from "../ui/dom.js";
import { bandLabel, fixed, position, tecWithSigma, UNKNOWN, whole, withSigma } from "../ui/format.js";
import type { Place } from "./camera.js";
import { frameNumber, powerDbAt, type Scene } from "./scene.js";

type FlagName = keyof typeof FLAG;

const TWO_WAY_MICROSECONDS_PER_KM = (2 * METERS_PER_KM) / SPEED_OF_LIGHT_METERS_PER_SECOND / SECONDS_PER_MICROSECOND;
const FLAG_WORDS: Readonly<Record<FlagName, string>> = {
  noData: "no data",
  noEcho: "no echo",
  weakEcho: "weak echo",
  poorFit: "poor fit",
  uncertain: "uncertain TEC",
  demConflict: "DEM conflict",
  notEstimated: "not estimated",
  outOfFocus: "out of focus",
};

/** Always the same names, so that nothing moves as the pointer does. */
export function placeFacts(scene: Scene, place: Place): Facts {
  const { result, main, other } = scene.subject;
  const frame = Math.round(place.frame);
  const { utc, latitudeDeg, longitudeDeg } = result.pass.geometry;
  // In a frame without an echo, a height would be that of noise.
  const isEmpty = Number.isNaN(main.echoes.noisePower[frame]);
  const heightKm = isEmpty || result.ionosphere.flag[frame] & (FLAG.noData | FLAG.noEcho) ? Number.NaN : place.heightKm;
  const powers = [main, ...(other ? [other] : [])].map(({ name, echoes }) => [
    echoes.clutterShiftDb === undefined ? name : "Clutter re mirror",
    fixed(powerDbAt(echoes, place), 1, " dB"),
  ]);
  return {
    Frame: `${frameNumber(result, frame)}`,
    Position: position(latitudeDeg[frame], longitudeDeg[frame]),
    UTC: utc[frame].replace("T", " ").replace(/(\.\d)\d*Z?$/, "$1") || UNKNOWN,
    Delay: fixed(-heightKm * TWO_WAY_MICROSECONDS_PER_KM, 1, " µs"),
    Height: fixed(heightKm, 2, " km"),
    ...Object.fromEntries(powers),
    ...pickFacts(scene, place),
    ...frameFacts(result, scene.subject.main.channel, frame),
  };
}

/** Of the frame's pick that lies nearest to the place. */
function pickFacts({ subject: { picks }, picksByFrame }: Scene, { frame, heightKm }: Place): Facts {
  if (!picks) return {};
  const distanceKm = (pick: number): number => Math.abs(sampleHeightKm(picks.sample[pick]) - heightKm);
  const [pick] = picksByFrame.get(Math.round(frame))?.toSorted((a, b) => distanceKm(a) - distanceKm(b)) ?? [];
  if (pick === undefined) return { Reflector: UNKNOWN, Depth: UNKNOWN, "Power ratio": UNKNOWN };
  const verdict = ["", ", clutter"][picks.clutter[pick]] ?? ", unchecked";
  return {
    Reflector: `${picks.reflector[pick]}${verdict}`,
    Depth: Number.isFinite(picks.depth_m[pick]) ? `${whole(picks.depth_m[pick])} m` : UNKNOWN,
    "Power ratio": withSigma(picks.power_ratio_db[pick], picks.power_ratio_sigma_db[pick], " dB"),
  };
}

export function frameFacts({ pass, ionosphere, propagation }: Result, channel: Channel, frame: number): Facts {
  const band = pass.reception[channel].band[frame];
  const flag = ionosphere.flag[frame];
  const lossDb = propagation.absorptionDb[channel][frame] + (propagation.fadingDb?.[channel][frame] || 0);
  const loss = withSigma(lossDb, propagation.lossSigmaDb?.[channel][frame] ?? Number.NaN, " dB");
  return {
    TEC: tecWithSigma(ionosphere.tecPerM2[frame], ionosphere.tecSigmaPerM2[frame]),
    Loss: loss === UNKNOWN || (propagation.measured?.[frame] ?? 0) & MEASURED.absorption ? loss : `${loss}, model`,
    SNR: fixed(ionosphere.snrDb[channel][frame], 1, " dB"),
    SZA: fixed(pass.geometry.solarZenithAngleDeg[frame], 1, "°"),
    Band: band in BAND_CENTRES_HZ ? bandLabel(band) : UNKNOWN,
    Flag:
      flag === 0
        ? "good"
        : `${flagNames(flag)
            .map((name) => FLAG_WORDS[name])
            .join(", ")} (${flag})`,
  };
}

/** How many frames are good, and how many are faded, absorbed or blacked out. */
export function describeFrames({ ionosphere, propagation }: Result): string {
  return `${describeGoodFrames(countFrames(ionosphere.flag))} ${describeSevere(countSevere(propagation.severe))}`;
}

/** Why a frame is flagged. That a method estimates nothing is no fault of the frame. */
export function flagReasons(flag: number): string[] {
  return flagNames(flag & ~FLAG.notEstimated).map((name) => FLAG_MEANINGS[name]);
}

function flagNames(flag: number): FlagName[] {
  return (Object.keys(FLAG) as FlagName[]).filter((name) => flag & FLAG[name]);
}
