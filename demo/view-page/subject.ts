import type { Result } from "../../src/correct/result.js";
import { columnOf } from "../../src/io/formats/columns.js";
import { measureEchoes } from "../../src/io/formats/picture/echoes.js";
import { describeProcessing, describeProduct } from "../../src/io/formats/provenance.js";
import { type Channel, SAMPLES } from "../../src/marsis/instrument.js";
import { createPanels, withoutFlagged } from "../shared/radargram/panels.js";
import { frameFacts } from "../shared/radargram/readout.js";
import { clutterLayer, type NamedEchoes, type Subject, type TrackGeometry } from "../shared/radargram/scene.js";
import { COLOURS } from "../shared/ui/theme.js";

export const COMPARISONS = ["nothing", "other channel", "cluttergram"] as const;
export type Comparison = (typeof COMPARISONS)[number];

export interface Opened {
  result: Result;
  track: TrackGeometry;
}

const NO_ECHOES = "This result holds no radargram. Correct the product with nc or img among the formats.";

export function openResult(result: Result): Opened {
  return { result, track: result.pass.geometry };
}

/** One channel of a stored result, for the viewer. */
export function subjectOf({ result, track }: Opened, channel: Channel, compare: Comparison): Subject {
  const [radargram_f1, radargram_f2] = result.radargram.map((echoes) => (echoes.length > 0 ? echoes : undefined));
  const images: Record<string, Float32Array | undefined> = {
    radargram_f1,
    radargram_f2,
    cluttergram: result.clutter?.amplitude,
  };
  const names = [`f${channel + 1}`, `f${2 - channel}`];
  const layer = (name: string, colour: string): NamedEchoes => ({
    name: name.toUpperCase(),
    colour,
    echoes: measureEchoes(images[`radargram_${name}`] ?? new Float32Array(result.pass.frameCount * SAMPLES)),
  });
  const main = layer(names[0], COLOURS.after);
  const others = {
    nothing: () => undefined,
    "other channel": () => images[`radargram_${names[1]}`] && layer(names[1], COLOURS.before),
    cluttergram: () => images.cluttergram && clutterLayer(images.cluttergram, main.echoes),
  };
  const columns = ["tec_m2", "tec_sigma_m2", "sza_deg", "flag", `snr_${names[0]}_db`, `band_${names[0]}_mhz`];
  const [tec, sigma, zenithDeg, flags, snrDb, bandsMhz] = columns.map((name) => columnOf(result, name));
  const { panels, keys } = createPanels(track, {
    tecPerM2: [{ values: withoutFlagged(tec, flags), sigma, colour: COLOURS.after }],
    snrDb: [{ values: snrDb, colour: COLOURS.after, width: 1 }],
    zenithDeg,
    flags,
  });
  return {
    track,
    title: `${describeProduct(result.pass)}, ${main.name}`,
    caption: describeProcessing(result).join(", "),
    fileStem: `${result.pass.stem}_${names[0]}`,
    bandsMhz,
    main,
    other: others[compare](),
    absence: images[`radargram_${names[0]}`] ? undefined : NO_ECHOES,
    panels,
    legend: [{ label: "TEC ±1σ, and SNR", colour: COLOURS.after }, ...keys],
    frameFacts: (frame) =>
      frameFacts({
        bandMhz: bandsMhz[frame],
        tecPerM2: tec[frame],
        tecSigmaPerM2: sigma[frame],
        snrDb: snrDb[frame],
        zenithDeg: zenithDeg[frame],
        flag: flags[frame],
      }),
  };
}
