import { FLAG, FLAG_MEANINGS } from "../../../src/core/flags.js";
import {
  METERS_PER_KM,
  SECONDS_PER_MICROSECOND,
  SPEED_OF_LIGHT_METERS_PER_SECOND,
} from "../../../src/physics/constants.js";
import type { Facts } from "../ui/dom.js";
import { fixed, position, tecWithSigma, UNKNOWN } from "../ui/format.js";
import type { Place } from "./camera.js";
import { powerDbAt, type Scene } from "./scene.js";

export interface FrameValues {
  bandMhz: number;
  tecPerM2: number;
  tecSigmaPerM2: number;
  snrDb: number;
  zenithDeg: number;
  flag: number;
}

const TWO_WAY_MICROSECONDS_PER_KM = (2 * METERS_PER_KM) / SPEED_OF_LIGHT_METERS_PER_SECOND / SECONDS_PER_MICROSECOND;

/** Always the same names, so that nothing moves as the pointer does. */
export function placeFacts({ subject, main, other, limits }: Scene, place: Place): Facts {
  const frame = Math.round(place.frame);
  const { utc, latitudeDeg, longitudeDeg } = subject.track;
  const powers = [main, ...(other ? [other] : [])].map((picture) => [
    picture.name,
    fixed(powerDbAt(picture, limits, place), 1, " dB"),
  ]);
  return {
    Frame: `${frame}`,
    Position: position(latitudeDeg[frame], longitudeDeg[frame]),
    UTC: utc[frame].replace("T", " ").replace(/(\.\d)\d*Z?$/, "$1") || UNKNOWN,
    Delay: fixed(-place.heightKm * TWO_WAY_MICROSECONDS_PER_KM, 1, " µs"),
    Height: fixed(place.heightKm, 2, " km"),
    ...Object.fromEntries(powers),
    ...subject.frameFacts(frame),
  };
}

export function frameFacts({ bandMhz, tecPerM2, tecSigmaPerM2, snrDb, zenithDeg, flag }: FrameValues): Facts {
  return {
    TEC: tecWithSigma(tecPerM2, tecSigmaPerM2),
    SNR: fixed(snrDb, 1, " dB"),
    SZA: fixed(zenithDeg, 1, "°"),
    Band: Number.isFinite(bandMhz) ? `${bandMhz} MHz` : UNKNOWN,
    Flag: fixed(flag, 0),
  };
}

/** Why a frame is flagged. That a method estimates nothing is no fault of the frame. */
export function flagReasons(flag: number): string[] {
  const names = Object.keys(FLAG) as (keyof typeof FLAG)[];
  return names.filter((name) => name !== "notEstimated" && flag & FLAG[name]).map((name) => FLAG_MEANINGS[name]);
}
