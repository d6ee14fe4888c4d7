import { decode } from "fast-png";
import { describe, expect, it } from "vitest";
import { FLAG, SEVERE } from "../../../src/core/flags.js";
import type { CorrectedPass } from "../../../src/correct/result.js";
import { encodePicture } from "../../../src/io/formats/picture/picture.js";
import type { Surfaces } from "../../../src/io/plot/index.js";
import { nodeSurfaces } from "../../../src/node/canvas.js";
import { emptyFrame, encoded, madeUpClutter, madeUpResult } from "./fixture.js";

/** Draws the picture, and returns every piece of text in it. */
async function wordsOf(result: CorrectedPass): Promise<string[]> {
  const words: string[] = [];
  const listening: Surfaces = {
    ...nodeSurfaces,
    rasterise: (size, draw) =>
      nodeSurfaces.rasterise(size, (context) => {
        context.fillText = (text) => void words.push(text);
        draw(context);
        Reflect.deleteProperty(context, "fillText");
      }),
  };
  await encodePicture(result, listening);
  expect(words.filter((word) => /NaN|Infinity|undefined/.test(word))).toEqual([]);
  return words;
}

describe("the picture", () => {
  it("labels its panels, axes, bands, gaps and flags", async () => {
    const result = madeUpResult(100);
    emptyFrame(result, 20);
    const { absorptionF1, absorptionF2, fadingF2, blackout } = SEVERE;
    result.propagation.severe.set([absorptionF1, absorptionF2 | fadingF2, fadingF2, fadingF2, blackout], 30);
    for (let frame = 70; frame < 100; frame++) result.pass.geometry.ephemerisTimeSeconds[frame] += 118.4;
    expect(await wordsOf(result)).toEqual(
      expect.arrayContaining([
        ...["F1 before correction", "F2 before correction", "F1 after correction", "F2 after correction"],
        ...[
          "Frame",
          "Apparent height (km)",
          "dB above noise",
          "Dispersion: total electron content, ±1σ (10¹⁵ m⁻²)",
          "SZA",
        ],
        ...[
          "Absorption, two-way, ±1σ (dB)",
          "Faraday fading (dB)",
          "Surface reflectivity, relative, ±1σ (dB)",
          "90°",
          "night",
        ],
        ...["F1", "F2", "model", "absorbed", "faded", "blacked out"],
        ...[
          "3 MHz",
          "4 MHz",
          "5 MHz",
          "gap of 120 s",
          "flagged",
          expect.stringMatching(
            /^3 frames are faded, 2 absorbed and 1 blacked out. 99 of 100 frames are good; in the rest/,
          ),
          "SIMULATED ECHOES, NOT FLIGHT DATA",
        ],
      ]),
    );
  });

  it("names a DEM and a calibration that are too long for one line", async () => {
    const result = madeUpResult(1);
    Object.assign(result.provenance, { dem: "meg128, megr90n000cb.img, polar.tif", calibration: "calibration.json" });
    expect((await wordsOf(result)).join()).toMatch(
      /DEM meg128, megr90n000cb.img, polar.tif.*calibration calibration.json/,
    );
  });

  it("claims nothing that is not so", async () => {
    const words = await wordsOf(madeUpResult(1, { simulated: false }));
    expect(words).toContain("F1 after correction");
    expect(
      words.filter((word) => /SIMULATED|DOUBT|flagged|gap|night|Clutter|^faded|^absorbed|^blacked/.test(word)),
    ).toEqual([]);
  });

  it.each(["full", "none"] as const)("shows a cluttergram where there is one, with method %s", async (method) => {
    const result = { ...madeUpResult(20), clutter: madeUpClutter(20) };
    result.provenance.method = method;
    const words = await wordsOf(result);
    expect(words).toEqual(expect.arrayContaining(["Cluttergram: the echo of the DEM alone", "dB re mirror"]));
    expect(words.includes("Where the first return lies")).toBe(method === "full");
  });

  it("passes on a doubt about the instrument", async () => {
    const words = await wordsOf({ ...madeUpResult(1), warnings: ["band 1 is late"] });
    expect(words).toContainEqual(expect.stringMatching(/INSTRUMENT SETTINGS IN DOUBT.*SIMULATED/));
  });

  it("shows no correction where there was none", async () => {
    const result = madeUpResult(10);
    result.provenance.method = "none";
    result.ionosphere.flag.fill(FLAG.notEstimated);
    const words = await wordsOf(result);
    expect(words).toEqual(expect.arrayContaining(["F1 range compression only", "Method none estimates no TEC"]));
    expect(words.filter((word) => /correction|flagged/.test(word))).toEqual([]);
  });

  it("says so when every frame is empty", async () => {
    const result = madeUpResult(5);
    for (let frame = 0; frame < 5; frame++) emptyFrame(result, frame);
    expect(await wordsOf(result)).toContain("No frame is good");
  });

  it("is a PNG the shape of a slide, whose metadata tells a simulation", async () => {
    const png = decode((await encoded(madeUpResult(3000), "png"))[".png"], { checkCrc: true });
    expect([png.width, png.height]).toEqual([1600, 900]);
    expect(png.text.Title).toMatch(/^Simulated MARSIS product E_01234/);
  });
});
