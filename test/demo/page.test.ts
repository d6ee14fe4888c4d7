import { copyFileSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, it } from "vitest";
import type { SimulationOptions } from "../../src/simulate/options.js";
import { runCli } from "../support/cli.js";
import { writeSimulated } from "../support/passes.js";
import { scratchFolder } from "../support/scratch.js";
import {
  download,
  drop,
  fact,
  figure,
  focusedId,
  onRadargram,
  overflowing,
  PHONE,
  pinch,
  pixelsOf,
  resultFor,
  SOON,
  spanOf,
  useSite,
  warmColoursIn,
} from "./site.js";

const TERMINATOR = "Scenario “terminator”";
const CRUSTAL = "Scenario “crustal”";
/** By format version. The first is of the scenario "offsets", and was written by ionofocus 0.1. */
const CALIBRATIONS = { 1: resolve("test/fixtures/calibration-1.json"), 2: resolve("test/fixtures/calibration-2.json") };

type Product = Awaited<ReturnType<typeof writeSimulated>>;

function filesOf({ paths }: Product): string[] {
  return [paths.label, paths.science, paths.geometry];
}

/**
 * Runs in the page. It records the progress, and presses Cancel once the work named in `sessionStorage.cancel` begins:
 * from inside the page even the fastest machine cannot finish first.
 */
function watchRun(): void {
  const fractions: number[] = [];
  sessionStorage.cancel ??= "correcting";
  new MutationObserver(() => {
    fractions.push(document.querySelector("progress")?.value ?? 0);
    sessionStorage.progress = JSON.stringify(fractions);
    if (document.getElementById("run")?.dataset.state !== sessionStorage.cancel) return;
    sessionStorage.cancel = "never";
    document.getElementById("cancel")?.focus();
    document.getElementById("cancel")?.click();
  }).observe(document, { subtree: true, attributeFilter: ["value", "data-state"] });
}

async function cancelOnOpening(page: Page, act: () => Promise<unknown>): Promise<void> {
  await page.evaluate(() => sessionStorage.setItem("cancel", "opening"));
  await act();
  await page.waitForSelector("#run[data-state=cancelled]");
}

function remove(page: Page, kind: string): Promise<void> {
  return page.locator("#chosen p", { hasText: kind }).getByRole("button", { name: "Remove" }).click();
}

function rowsOf(csv: Buffer): Record<string, string>[] {
  const [names, ...rows] = String(csv)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(names.map((name, column) => [name, cells[column]])));
}

/** Corrects a product in the page and with the command line's CPU back end, and compares the two tables. */
async function expectCommandLinesCsv(page: Page, pass: SimulationOptions = {}, calibration?: string): Promise<void> {
  const out = scratchFolder();
  const product = await writeSimulated(scratchFolder(), { orbit: 91001, ...pass });
  const { dem, fieldModel } = product.paths;
  await page.setInputFiles("#pick-files", [
    ...filesOf(product),
    dem,
    fieldModel,
    ...(calibration ? [calibration] : []),
  ]);
  await page.locator("#pass-name", { hasText: "E_91001" }).waitFor();
  await page.getByLabel("full", { exact: true }).check();
  const options = ["--out", out, "--dem", dem, "--field-model", fieldModel, "--format", "csv", "--backend", "cpu"];
  if (calibration) options.push("--calibration", calibration);
  expect((await runCli(["correct", product.paths.label, ...options])).status).toBe(0);
  await resultFor(page, "E_91001");

  const csv = await download(page, "csv");
  const [ours, theirs] = [csv.bytes, readFileSync(join(out, csv.name.replace("_full_", "_")))].map(rowsOf);
  expect(Object.keys(ours[0])).toEqual(Object.keys(theirs[0]));
  expect(ours).toHaveLength(product.pass.frameCount);
  theirs.forEach(
    ({ frame, utc, sza_deg, band_f1_mhz, flag, field_radial_nt, tec_m2, tec_sigma_m2, snr_f1_db }, row) => {
      expect(ours[row]).toMatchObject({ frame, utc, sza_deg, band_f1_mhz, flag, field_radial_nt });
      expect(Math.abs(Number(ours[row].tec_m2) - Number(tec_m2))).toBeLessThan(Number(tec_sigma_m2) / 4);
      expect(Math.abs(Number(ours[row].snr_f1_db) - Number(snr_f1_db))).toBeLessThan(0.2);
    },
  );
}

// A software GPU is slow, so this page corrects only short products, and the other one the simulated passes.
describe("the page with WebGPU", () => {
  const openPage = useSite({ webgpu: true });
  let page: Page;

  beforeAll(async () => {
    page = await openPage({ query: "?scenario=crustal&method=none" });
  });

  it("downloads the command line's csv, and names the adapter and the rate", async () => {
    await expectCommandLinesCsv(page);
    expect(await page.isVisible("#no-gpu")).toBe(false);
    expect(await page.textContent("#run-device")).toMatch(/^WebGPU: .*SwiftShader/);
    expect(await page.textContent("#run-status")).toMatch(/[1-9][\d,]* frames\/s/);
    expect(await overflowing(page)).toEqual([]);
  });

  it("gives the values under the pointer, through zooming and panning", async () => {
    const frameAt = async (right: number): Promise<number> => {
      await page.mouse.move(...(await onRadargram(page, right)));
      return figure(page, "#readout", "Frame");
    };
    const [quarter, middle] = [await frameAt(0.251), await frameAt(0.501)];
    expect(await fact(page, "#readout", "Refocused")).toMatch(/\d dB$/);

    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -100);
    await page.keyboard.up("Control");
    await expect.poll(() => frameAt(0.001), SOON).toBe(quarter);
    await page.mouse.down();
    await page.mouse.move(...(await onRadargram(page, 0.251)));
    await page.mouse.up();
    expect(await frameAt(0.501)).toBeLessThan(middle);
    await page.click("#zoom-fit");
    expect(await frameAt(0.501)).toBe(middle);
  });

  it.each([
    ["the wipe", () => page.press("#wipe", "PageUp")],
    ["the channel", () => page.getByLabel("F2").check()],
  ])("redraws the radargram for %s", async (_, act) => {
    const before = await pixelsOf(page, "#radargram");
    await act();
    expect(await pixelsOf(page, "#radargram")).not.toBe(before);
  });

  it("inspects a clicked frame, and refocuses its echo as a slider moves", async () => {
    await page.mouse.click(...(await onRadargram(page, 0.6)));
    expect(await page.inputValue("#frame-number")).toBe(await fact(page, "#readout", "Frame"));
    await page.waitForSelector("[data-tuner=ready]");
    const tuned = (name: string): Promise<number> => figure(page, "#tuned-facts", name);
    const [peakDb, delayMicroseconds] = [await tuned("Peak"), await tuned("Delay")];
    const surfaceDelayMicroseconds = (await figure(page, "#frame-facts", "Surface")) * -6.671;
    expect(Math.abs(delayMicroseconds - surfaceDelayMicroseconds)).toBeLessThan(1.5);

    // Too much a3 takes out too much delay, and too much spreading.
    await page.press("#a3", "End");
    await expect.poll(() => tuned("Delay"), SOON).toBeLessThan(delayMicroseconds - 10);
    expect(await tuned("Peak")).toBeLessThan(peakDb - 2);
    await page.click("#to-optimum");
    await expect.poll(() => tuned("Peak"), SOON).toBe(peakDb);
  });

  it("moves the sliders and their mark to a point of the score over a₁ and a₂", async () => {
    const map = '#score-maps canvas[aria-label$="a₁ and a₂"]';
    const positions = (): Promise<string[]> => Promise.all(["#a1", "#a2", "#a3"].map((id) => page.inputValue(id)));
    const [atOptimum, before] = [await positions(), await pixelsOf(page, map)];
    await page.click(map, { position: { x: 90, y: 40 } });
    expect((await positions()).map((position, i) => Math.sign(+position - +atOptimum[i]))).toEqual([-1, 1, 0]);
    expect(await pixelsOf(page, map)).not.toBe(before);
  });

  it("simulates the cluttergram, whose surface lies where the echo's does", async () => {
    await page.getByLabel("cluttergram").check();
    await page.locator("#readout dt", { hasText: "Clutter re mirror" }).waitFor();
    const powersDb: number[] = [];
    for (const key of ["Home", "PageDown", "PageDown"]) {
      await page.press("#radargram", key);
      powersDb.push(await figure(page, "#readout", "Clutter re mirror"));
    }
    expect(Math.min(...powersDb)).toBeGreaterThan(-10);
    await page.getByLabel("as received", { exact: true }).check();
  });

  it("steps through the frames by keyboard", async () => {
    for (const key of ["Home", "ArrowLeft", "PageDown", "ArrowRight"]) await page.press("#radargram", key);
    expect(await page.inputValue("#frame-number")).toBe("21");
  });

  it("opens a folder, lets one choose the product, and keeps names as text", async () => {
    const folder = scratchFolder();
    await writeSimulated(folder, { orbit: 91002, frames: 20 });
    const { label } = (await writeSimulated(join(folder, "<img src=x>"), { orbit: 91003, frames: 24 })).paths;
    writeFileSync(label, readFileSync(label, "utf8").replace(/(PRODUCT_ID *= *)\S+/, '$1"E_91003<img src=y>"'));
    await page.setInputFiles("#pick-folder", folder);
    await resultFor(page, "E_91003<img src=y>");
    const names = await page.locator("#product option").allTextContents();
    expect(names).toContainEqual(expect.stringContaining("<img src=x>/e_91003"));
    await page.selectOption("#product", { label: names.find((name) => name.includes("91002")) });
    await resultFor(page, "E_91002");
    expect(await page.textContent("#pass-facts")).toMatch(/20 frames · DEM simulated_dem.img/);
  });

  it("downloads a picture and a NetCDF-4 file", async () => {
    expect(await warmColoursIn(page, (await download(page, "png")).bytes)).toBeGreaterThan(100);
    const { name, bytes } = await download(page, "nc");
    expect(name).toMatch(/^e_\d+_ss3_trk_cmp_m_full\.nc$/);
    expect(bytes.toString("latin1", 1, 4)).toBe("HDF");
    expect(bytes.includes("tec_sigma_m2")).toBe(true);
  });

  it("compares another method, at the same zoom and frame", async () => {
    await page.click("#zoom-in");
    await page.press("#radargram", "End");
    await page.getByRole("button", { name: "Run series" }).click();
    await page.getByRole("button", { name: "Show series" }).waitFor();
    expect(await page.textContent("#panel-legend")).toContain("series");
    expect(await figure(page, ".method-card[aria-current=true]", "TEC off full")).toBeLessThan(10);
    expect(await page.getAttribute("#radargram", "class")).toBe("zoomed");
    expect(await fact(page, "#readout", "Frame")).toBe("19");
  });
});

describe("the page on a phone without WebGPU", () => {
  const openPage = useSite({ webgpu: false });
  let page: Page;
  const chosen = (group: string): Promise<string> => page.locator(`${group} label:has(:checked)`).innerText();

  beforeAll(async () => {
    const query = "?peak-density=1e11&sza=-20&scale-height-km=11&field-nt=many&scenario=dusk";
    page = await openPage({ device: PHONE, query, script: watchRun });
  });

  it("can be cancelled, and then names the method of what is on show", async () => {
    await page.waitForSelector("#run[data-state=cancelled]");
    expect(await focusedId(page)).toBe("resume");
    expect(await chosen("#method")).toBe("none");
    await expect.poll(() => page.workers(), SOON).toEqual([]);
  });

  it("says what in its address it could not follow, and keeps the explorer's settings there", async () => {
    expect(await page.innerText("#warnings")).toContain("scenario=dusk, which is none of terminator");
    expect(await page.innerText("#explorer-notes")).toMatch(
      /sza=-20\. It must be from 0 to 100, so 0 is shown.*\n.*field-nt=many/,
    );
    expect(await fact(page, "#layer-facts", "TEC")).toBe("4.55×10¹⁵ m⁻²");
    expect(await page.locator("#bands span").first().innerText()).toBe("unusable");

    const pulse = await pixelsOf(page, "#explorer figure:nth-child(2) canvas");
    await page.getByLabel("Solar zenith angle", { exact: true }).press("End");
    await page.waitForURL(/method=none&peak-density=1e11&scale-height-km=11&sza=100&field-nt=50.*#explorer$/);
    expect(await page.locator("#bands span").first().innerText()).toBe("usable");
    expect(await pixelsOf(page, "#explorer figure:nth-child(2) canvas")).not.toBe(pulse);
    expect(await page.isVisible("#explorer-notes")).toBe(false);
  });

  it("runs again on the CPU, in steps, and keeps the keyboard's focus", async () => {
    await page.press("#resume", "Enter");
    await resultFor(page, TERMINATOR);
    expect(await focusedId(page)).toBe("run-status");
    expect(await page.isVisible("#simulated")).toBe(true);
    expect(await page.innerText("#no-gpu")).toContain("No WebGPU");
    expect(await page.textContent("#run-device")).toMatch(/^CPU/);
    expect(await page.textContent("#run-frames")).toMatch(/^4\d\d of 480 frames are good.* faded, .*absorbed/);
    expect(await figure(page, ".method-card[aria-current=true]", "TEC off truth")).toBeLessThan(3);
    const fractions = await page.evaluate(() => JSON.parse(sessionStorage.progress) as number[]);
    expect(new Set(fractions.filter((fraction) => fraction > 0 && fraction < 1)).size).toBeGreaterThan(1);
  });

  it("has the radargram on its first screen, with both tags and a readout that fit at 360 px", async () => {
    expect((await spanOf(page, "#radargram-overlay")).bottom).toBeLessThan(720);
    await page.setViewportSize({ width: 360, height: 720 });
    await pixelsOf(page, "#radargram");
    expect(await page.locator(".tag:visible").allInnerTexts()).toEqual(["As received", "Refocused"]);
    expect((await spanOf(page, "#readout")).top).toBeGreaterThanOrEqual((await spanOf(page, "#radargram")).bottom);
    expect(await overflowing(page)).toEqual([]);
  });

  it("inspects a tapped frame", async () => {
    await page.touchscreen.tap(...(await onRadargram(page, 0.3)));
    expect(await page.inputValue("#frame-number")).toBe(await fact(page, "#readout", "Frame"));
    await page.waitForSelector("[data-tuner=ready]");
    expect(await figure(page, "#tuned-facts", "Peak")).toBeGreaterThan(25);
  });

  it("zooms with two fingers", async () => {
    const frameAt = async (right: number): Promise<number> => {
      await page.touchscreen.tap(...(await onRadargram(page, right)));
      return figure(page, "#readout", "Frame");
    };
    const span = async (): Promise<number> => (await frameAt(0.8)) - (await frameAt(0.2));
    const before = await span();
    await pinch(page, await onRadargram(page, 0.5), { fromPixels: 40, toPixels: 160 });
    expect(before / (await span())).toBeCloseTo(4, 0);
  });

  it("names what is on show after a scenario is cancelled, and says what the sliders need", async () => {
    await page.getByLabel("none", { exact: true }).check();
    await page.selectOption("#scenario", "crustal");
    await resultFor(page, CRUSTAL);
    expect(await page.textContent("#warnings")).not.toContain("dusk");
    await cancelOnOpening(page, () => page.selectOption("#scenario", "particles"));
    await page.getByLabel("contrast", { exact: true }).check();
    await resultFor(page, CRUSTAL);
    expect(await page.inputValue("#scenario")).toBe("crustal");
    await page.waitForURL(/scenario=crustal&method=contrast/);
    expect(await page.innerText("#no-fit")).toContain("only the methods full and series");
    await page.click("#run-full");
    await page.waitForSelector("[data-tuner=ready]");
  });

  it("shows a surface that fading has split, with a notch where the refocused one has its peak", async () => {
    await page.evaluate(() => sessionStorage.setItem("cancel", "never"));
    await page.goto(`${page.url().split("?")[0]}?scenario=crustal`);
    await page.locator("#echo-legend", { hasText: "still faded" }).waitFor();
    const [refocusedDb, fadedDb] = [
      await figure(page, "#readout", "Refocused"),
      await figure(page, "#readout", "Still faded"),
    ];
    expect(refocusedDb - fadedDb).toBeGreaterThan(5);
    expect(Number(await page.inputValue("#darkest"))).toBeGreaterThan(10);
    expect(await fact(page, "#readout", "Loss")).toMatch(/^\d+\.\d ± \d\.\d dB$/);
    expect(await page.textContent("#run-frames")).toMatch(/\d\d frames are faded/);
  });

  it("joins a grid and its label, and says that a simulated pass does not use them", async () => {
    const { dem } = (await writeSimulated(scratchFolder(), { frames: 4 })).paths;
    const rows = Math.sqrt(statSync(dem).size / 4);
    const demLabel = dem.replace(/img$/, "lbl");
    const image = `OBJECT = IMAGE\nLINES = ${rows}\nLINE_SAMPLES = ${2 * rows}\nEND_OBJECT = IMAGE`;
    writeFileSync(demLabel, `PDS_VERSION_ID = PDS3\n^IMAGE = "SIMULATED_DEM.IMG"\n${image}\nEND\n`);
    await page.setInputFiles("#pick-dem", dem);
    await page.locator("#unused").waitFor();
    await page.setInputFiles("#pick-dem", demLabel);
    await page.locator("#chosen").getByText("simulated_dem.img, simulated_dem.lbl").waitFor();
    expect(await page.isVisible("#problem")).toBe(false);
  });

  it("downloads the command line's csv, with a measured response", async () => {
    await expectCommandLinesCsv(page, { scenario: "night", solarZenithAngleDeg: [112, 108] }, CALIBRATIONS[2]);
    expect(await page.isVisible("#unused")).toBe(false);
    expect(await overflowing(page)).toEqual([]);
  });

  it("lists the files that are in use, after a change to them is cancelled", async () => {
    await cancelOnOpening(page, () => remove(page, "Calibration"));
    expect(await page.innerText("#chosen")).toContain("calibration-2.json");
    await page.click("#resume");
    await page.locator("#warnings", { hasText: "ionofocus calibrate" }).waitFor();
    expect(await page.innerText("#chosen")).not.toContain("calibration-2.json");
  });

  describe("on the user's files", () => {
    it("takes a product that is dropped one file at a time", async () => {
      const { paths } = await writeSimulated(scratchFolder(), { orbit: 91004, frames: 8 });
      await drop(page, paths.science);
      await page.locator("#awaited").getByText("e_91004_ss3_trk_cmp_m_g.dat").waitFor();
      expect(await page.isVisible("#problem")).toBe(false);
      await drop(page, paths.geometry);
      await resultFor(page, "E_91004");
      expect(await page.isVisible("#awaited")).toBe(false);
      expect(await page.textContent("#warnings")).toContain("no label");
    });

    it("searches a dropped folder to any depth", async () => {
      const volume = scratchFolder();
      await writeSimulated(join(volume, "data", "edr9100x"), { orbit: 91006, frames: 8 });
      writeFileSync(join(volume, "data", "a_sharad.lbl"), "PDS_VERSION_ID = PDS3\r\nINSTRUMENT_ID = SHARAD\r\nEND\r\n");
      await drop(page, volume);
      await resultFor(page, "E_91006");
      expect(await page.inputValue("#product")).toMatch(/data\/edr9100x\/e_91006/);
      expect(await page.textContent("#product")).not.toContain("sharad");
    });

    it("warns of an unlike instrument, until it is given a calibration", async () => {
      const folder = scratchFolder();
      const product = await writeSimulated(folder, { scenario: "offsets", orbit: 91007, frames: 120 });
      await page.setInputFiles("#pick-dem", filesOf(product));
      const calibration = join(folder, "spring.txt");
      copyFileSync(CALIBRATIONS[1], calibration);
      await resultFor(page, "E_91007");
      expect(await page.innerText("#warnings code")).toBe("ionofocus calibrate");
      expect(await page.innerText("#warnings")).toContain("The instrument may differ");
      await drop(page, calibration);
      await page.locator("#warnings").waitFor({ state: "hidden" });
      await resultFor(page, "E_91007");
      expect(await page.isVisible("#warnings")).toBe(false);
    });

    it("refuses a cut file in the command line's words, and keeps the whole one of that name in use", async () => {
      const folder = scratchFolder();
      const product = await writeSimulated(folder, { orbit: 91005, frames: 4 });
      await page.setInputFiles(
        "#pick-files",
        filesOf(await writeSimulated(scratchFolder(), { orbit: 91005, frames: 8 })),
      );
      await resultFor(page, "E_91005");
      truncateSync(product.paths.science, 10_000);
      await page.setInputFiles("#pick-files", filesOf(product));
      await page.waitForSelector("#run[data-state=failed]");
      const message = await page.innerText("#problem-text");
      expect(message).toContain("e_91005_ss3_trk_cmp_m_f.dat: ");
      expect((await runCli(["info", product.paths.science])).stderr).toContain(message);

      await page.click("#dismiss-problem");
      expect(await page.textContent("#run-status")).toMatch(/^8 frames in/);
      await remove(page, "DEM");
      await page.locator("#pass-facts", { hasText: "8 frames · no DEM" }).waitFor();
      await resultFor(page, "E_91005");
    });

    it("reads a GeoTIFF with its sidecar, whichever comes first, and passes on the reader's notes", async () => {
      const fixture = (name: string): string => resolve("test/terrain/fixtures", name);
      const sidecar = join(scratchFolder(), "aux-scale.tif.aux.xml");
      await page.setInputFiles("#pick-files", fixture("aux-scale.tif.aux.xml"));
      await page.locator("#awaited", { hasText: "the GeoTIFF that aux-scale.tif.aux.xml describes" }).waitFor();
      await page.setInputFiles("#pick-files", ["aux-scale.tif", "hillshade.tif"].map(fixture));
      await page.locator("#warnings", { hasText: "hillshade.tif is a picture" }).waitFor();
      expect(await page.innerText("#chosen")).toContain("aux-scale.tif, aux-scale.tif.aux.xml");

      writeFileSync(sidecar, "<PAMDataset><PAMRasterBand");
      await page.setInputFiles("#pick-files", sidecar);
      await page.getByRole("alert").getByText("cut short").waitFor();
    });

    it.each([
      ["#pick-dem", "megr90n000cb.img", "14 bytes"],
      ["#pick-files", "<b>notes.txt", "no file of a MARSIS product"],
      ["#pick-files", "calibration.json", "ionofocus calibrate"],
      ["#pick-files", "e_01234_ss3_trk_cmp_p_f.dat", "Phobos"],
    ])("explains %s given %s", async (picker, name, cause) => {
      const path = join(scratchFolder(), name);
      writeFileSync(path, "something else");
      await page.setInputFiles(picker, path);
      await page.getByRole("alert").getByText(`${name}: `).waitFor();
      expect(await page.innerText("#problem-text")).toContain(cause);
      expect(await page.innerText("#problem-text")).not.toMatch(/ --\w/);
    });
  });
});
