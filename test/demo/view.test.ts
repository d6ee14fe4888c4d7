import { cpSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, it } from "vitest";
import type { CorrectedPass } from "../../src/correct/result.js";
import { encodePicks } from "../../src/io/picks/files.js";
import { picksOf } from "../../src/io/picks/picks.js";
import { writeOutputs } from "../../src/node/result-file.js";
import { RELEASED_RESULTS, serveFolder, writeResult } from "../node/view/results.js";
import { scratchFolder } from "../support/scratch.js";
import {
  fact,
  figure,
  onRadargram,
  overflowing,
  PHONE,
  pixelsOf,
  recordDrawnTexts,
  SOON,
  saveView,
  spanOf,
  useSite,
  warmColoursIn,
} from "./site.js";

const STEM = "e_91001_ss3_trk_cmp_m";
const MARKUP = "<img src=x onerror=alert(1)>";

/** The result's name and warning hold HTML, and its cluttergram is its radargram, 20 samples late. */
function withMarkupAndClutter(corrected) {
  const amplitude = corrected.radargram[0].map((_, i, all) => all[i - 20] ?? 0);
  const unknown = new Float64Array(corrected.pass.frameCount).fill(Number.NaN);
  const firstReturn = new Proxy({}, { get: () => unknown });
  const pass = { ...corrected.pass, productId: `E_91001${MARKUP}`, warnings: [MARKUP] };
  return { ...corrected, pass, clutter: { amplitude, firstReturn } };
}

/** Copies of one result, which so share its track: cut beside a csv, partly zeroed, and one to be cut later. */
async function writeSpoilt(folder, corrected) {
  for (const name of ["cut", "zeroed", "cut later"]) {
    const pass = { ...corrected.pass, productId: `E_91001 ${name}`, warnings: [] };
    await writeOutputs({ ...corrected, pass }, join(folder, name), name === "cut" ? ["csv", "nc"] : ["nc"]);
  }
  truncateSync(join(folder, "cut", `${STEM}.nc`), 30_000);
  const zeroed = join(folder, "zeroed", `${STEM}.nc`);
  const bytes = readFileSync(zeroed);
  const start = bytes.indexOf(Buffer.from(corrected.radargram[0].slice(5 * 512, 6 * 512).buffer));
  writeFileSync(zeroed, bytes.fill(0, start, start + 2048));
}

describe("the page of `view`", () => {
  const folder = scratchFolder();
  let page: Page;
  let polar: CorrectedPass;
  const openPage = useSite({ webgpu: false }, async () => {
    cpSync(RELEASED_RESULTS, folder, { recursive: true });
    const written = await writeResult(
      join(folder, MARKUP),
      ["nc"],
      { orbit: 91001, latitudeDeg: 70 },
      withMarkupAndClutter,
    );
    polar = written.corrected;
    await writeSpoilt(folder, polar);
    const pick = { reflector: 1, sample: 280, surface_sample: 260, depth_m: 1207, power_ratio_db: -7.5 };
    const picks = picksOf([3, 4, 5].map((frame) => ({ ...pick, frame, clutter: 0, permittivity: 3.15 })));
    writeFileSync(join(folder, MARKUP, `${STEM}_picks.csv`), encodePicks(picks));
    return serveFolder(folder, { dem: written.dem });
  });
  const shown = (name, on = page) => on.locator("#result[aria-busy=false] #pass-name", { hasText: name }).waitFor();
  const rows = () => page.locator("#rows strong").allTextContents();
  const row = (id) => page.locator(`#rows > [title^="${id}/"]`);
  const press = async (...keys) => {
    for (const key of keys) await page.press("#radargram", key);
  };
  const redPixelsOnMap = () =>
    page.locator("#map").evaluate(async (canvas) => {
      await new Promise(requestAnimationFrame);
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, i) => i % 4 === 0 && red > 200 && data[i + 1] < 100).length;
    });

  beforeAll(async () => {
    page = await openPage({ script: recordDrawnTexts });
    await shown("E_90001");
  });

  it("opens on a result of version 0.1, and gives a frame without an echo no height", async () => {
    expect(await page.innerText("#pass-facts")).toMatch(/^15 of 16 frames are good.*blacked out.*\nionofocus 0\.1\.0/);
    expect(await page.isVisible("#simulated")).toBe(true);
    await press("Home", ...Array(8).fill("ArrowRight"));
    expect(await fact(page, "#readout", "Flag")).toMatch(/^no (data|echo)/);
    expect(await fact(page, "#readout", "Height")).toBe("–");
  });

  it("steps to a result that has no echoes, and goes back", async () => {
    // A zoomed map follows the chosen track, and shows even one as short as these.
    for (let step = 0; step < 6; step++) await page.press("#map", "+");
    await page.press("#list", "ArrowDown");
    await shown("E_90002");
    expect(await page.innerText("#no-echoes")).toContain("no radargram");
    await page.waitForURL(/e_90002/);
    await page.goBack();
    await shown("E_90001");
    expect(await page.innerText("#rows [aria-selected=true]")).toContain("e_90001");
  });

  it("keeps the map in step with the list", async () => {
    expect(await redPixelsOnMap()).toBeGreaterThan(0);
    await page.selectOption("#side", "night");
    expect(await rows()).toEqual(["e_90002_ss3_trk_cmp_m"]);
    expect(await page.innerText("#count")).toBe("1 of 6 results");
    expect(await redPixelsOnMap()).toBe(0);
    expect(await page.innerText("#warnings")).toContain("The filters leave this result out");
    await page.click("#clear");
    expect(await rows()).toHaveLength(6);
  });

  it("understands what is typed, or says what is wrong", async () => {
    await page.fill("#text", "90002, 90001");
    expect(await rows()).toHaveLength(2);
    await page.fill("#near", "193, -81");
    expect(await page.innerText("#filter-notes")).toContain("latitude -81, longitude 193");
    expect(await page.isVisible("#none-listed")).toBe(true);
    expect(await redPixelsOnMap()).toBe(0);
    await page.fill("#from", "2011-01-01");
    await page.fill("#to", "2010-01-01");
    expect(await page.innerText("#filter-notes")).toContain("From is later than To");
    await page.click("#clear");
    expect(await page.isVisible("#filter-notes")).toBe(false);
  });

  it("offers the results that share a clicked track, and keeps their names as text", async () => {
    await page.getByLabel("north pole").check();
    const { x, y, width, height } = await page.locator("#map").boundingBox();
    const [latitude, longitude] = ["latitudeDeg", "longitudeDeg"].map(
      (name) => (polar.pass.geometry[name][12] * Math.PI) / 180,
    );
    // Stereographic, out to 50 degrees north, with longitude 0 at the bottom.
    const radius = ((Math.min(width, height) / 2) * Math.tan(Math.PI / 4 - latitude / 2)) / Math.tan(Math.PI / 9);
    await page.mouse.click(x + width / 2 + radius * Math.sin(longitude), y + height / 2 + radius * Math.cos(longitude));
    await page.getByText("4 results pass here").waitFor();
    await page.locator("#shared-track button", { hasText: MARKUP }).click();
    await shown(`E_91001${MARKUP}`);
    expect(await page.innerText("#warnings")).toBe(MARKUP);
    expect(await rows()).toContain(`${MARKUP}/e_91001_ss3_trk_cmp_m`);
    expect(await page.locator("main img").count()).toBe(0);
  });

  it("reads position, time, delay and power, in the radargram and the cluttergram", async () => {
    await page.press("#radargram", "Home");
    const { latitudeDeg, utc } = polar.pass.geometry;
    const trace = polar.radargram[0].subarray(0, 512);
    expect(await figure(page, "#readout", "Position")).toBeCloseTo(latitudeDeg[0], 1);
    expect(await fact(page, "#readout", "UTC")).toBe(utc[0].replace("T", " ").slice(0, 21));
    expect(await figure(page, "#readout", "Delay")).toBeCloseTo((trace.indexOf(Math.max(...trace)) - 256) / 1.4, 0);
    expect(await figure(page, "#readout", "F1")).toBeGreaterThan(25);
    const clutterDb = 20 * Math.log10(trace[trace.indexOf(Math.max(...trace)) - 20]);
    expect(await figure(page, "#readout", "Clutter re mirror")).toBeCloseTo(clutterDb, 0);
  });

  it("draws the picks, and reads their depth and power ratio", async () => {
    expect(await fact(page, "#readout", "Depth")).toBe("–");
    await press("ArrowRight", "ArrowRight", "ArrowRight");
    expect([await fact(page, "#readout", "Depth"), await fact(page, "#readout", "Power ratio")]).toEqual([
      "1,207 m",
      "−7.5 dB",
    ]);
    const before = await pixelsOf(page, "#radargram");
    await page.click("#picks");
    expect(await pixelsOf(page, "#radargram")).not.toBe(before);
  });

  it("steps from the frame that it has zoomed to, wherever in the viewer the focus is", async () => {
    await page.mouse.move(...(await onRadargram(page, 0.7)));
    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -50);
    await page.keyboard.up("Control");
    await page.waitForSelector("#radargram.zoomed");
    const frame = await figure(page, "#readout", "Frame");
    expect(frame).toBe(16);
    await page.keyboard.press("ArrowRight");
    await page.press("#zoom-in", "ArrowRight");
    expect(await figure(page, "#readout", "Frame")).toBe(frame + 2);
    await page.press("#wipe", "c");
    expect(await page.inputValue("#wipe")).toBe("100");
  });

  it("saves the other channel under its own name and frequency, in the contrast chosen", async () => {
    await page.getByLabel("other channel").check();
    const before = await pixelsOf(page, "#radargram");
    await page.press("#brightest", "End");
    expect(await pixelsOf(page, "#radargram")).not.toBe(before);
    const { name, bytes, texts } = await saveView(page);
    expect(name).toMatch(/^e_91001_ss3_trk_cmp_m_f2_frames_5-2\d\.png$/);
    expect(texts[0]).toMatch(/orbit 91001, F2$/);
    expect(texts.filter((text) => /^\d MHz$/.test(text))).toEqual(["4 MHz"]);
    expect(texts).toEqual(expect.arrayContaining(["Loss (dB)", expect.stringContaining("loss and SNR of F1")]));
    expect(await warmColoursIn(page, bytes)).toBeGreaterThan(100);
  });

  it("has the TEC on the first screen, and nothing cut off", async () => {
    expect((await spanOf(page, "#panels")).top + 90).toBeLessThan(800);
    expect(await overflowing(page)).toEqual([]);
    const sparePixels = await page.locator("#side").evaluate((menu) => {
      const { width } = menu.getBoundingClientRect();
      menu.style.width = "max-content";
      return width - menu.getBoundingClientRect().width;
    });
    expect(sparePixels).toBeGreaterThanOrEqual(0);
  });

  it("names damage, and shows what is sound", async () => {
    expect(await row("cut").innerText()).toContain("damaged");
    await row("cut").click();
    await page.locator("#result-problem", { hasText: `cut/${STEM}.nc` }).waitFor();
    expect(await fact(page, "#readout", "TEC")).toMatch(/^\(\d/);
    expect(await page.isDisabled("#save-view")).toBe(true);

    await row("zeroed").click();
    await shown("E_91001 zeroed");
    expect(await page.innerText("#result-problem")).toContain("only zeros in frame 5");
    expect(await figure(page, "#readout", "F1")).toBeGreaterThan(25);
    await press("Home", ...Array(5).fill("ArrowRight"));
    expect(await fact(page, "#readout", "Height")).toBe("–");
    expect(await row("zeroed").innerText()).toContain("damaged");
  });

  it("has nothing to save of a result that cannot be read, or is not in the folder", async () => {
    truncateSync(join(folder, "cut later", `${STEM}.nc`), 30_000);
    await row("cut later").click();
    await shown("cut later/");
    expect(await page.isDisabled("#save-view")).toBe(true);
    await page.waitForURL(/cut.later/);
    await page.evaluate(() => location.assign("#id=e_12345&side=noon"));
    await shown("e_12345");
    expect(await page.innerText("#result-problem")).toContain("No result of this name");
    expect(await page.innerText("#address-notes")).toContain("side=noon");
    expect(await page.locator("#rows [aria-selected=true]").count()).toBe(0);
  });

  it("returns to the same result and filters by its address, and fits a phone", async () => {
    await row(MARKUP).click();
    await page.fill("#text", "91001");
    await page.getByLabel("F2").check();
    await expect.poll(() => page.url(), SOON).toContain("F2");
    const phone = await openPage({ device: PHONE, query: new URL(page.url()).hash });
    await shown(`E_91001${MARKUP}`, phone);
    expect([await phone.inputValue("#text"), await phone.innerText("#count")]).toEqual(["91001", "4 of 6 results"]);
    await phone.touchscreen.tap(...(await onRadargram(phone, 0.99)));
    expect(await fact(phone, "#readout", "Frame")).toBe("23");
    expect(await figure(phone, "#readout", "F2")).not.toBeNaN();
    expect(await overflowing(phone)).toEqual([]);
  });
});
