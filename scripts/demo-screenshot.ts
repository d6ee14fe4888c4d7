// Redraws the pictures of both pages in docs/images, from the built site, with passes of our own simulator.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { loadDem } from "../src/node/dem-file.js";
import { writeSimulation } from "../src/node/simulation-files.js";
import { type RunningSite, serveSite } from "../src/node/static-site.js";
import { findViewed } from "../src/node/view/folder.js";
import { serveResults } from "../src/node/view/serve.js";
import { SIMULATED_DEM_NAME } from "../src/simulate/planet.js";
import { simulatePass } from "../src/simulate/simulate.js";
import { launchChromium } from "../test/demo/chromium.js";

const SITE = "dist/demo";
const SCENARIOS = ["polar", "day", "night", "crustal", "rough"] as const;
const PASSES = 15;
/** The map is shaded in full only once it has stood still. */
const SETTLE_MS = 3000;

async function serveSimulatedResults(scratch: string): Promise<RunningSite> {
  const [passes, results] = [join(scratch, "passes"), join(scratch, "simulated")];
  for (let i = 0; i < PASSES; i++) {
    const options = { scenario: SCENARIOS[i % SCENARIOS.length], latitudeDeg: 84 - 10 * i };
    await writeSimulation(passes, simulatePass({ ...options, frames: 480, seed: i + 1, orbit: 90001 + 37 * i }));
  }
  const dem = join(passes, SIMULATED_DEM_NAME);
  const options = ["--dem", dem, "--calibration", "ideal", "--format", "nc,clutter"];
  execFileSync(process.execPath, ["dist/cli.js", "correct", passes, "--out", results, ...options]);
  execFileSync(process.execPath, ["dist/cli.js", "pick", results, "--out", results]);
  const settings = { siteFolder: SITE, port: 0, cacheFolder: scratch, dem: await loadDem(dem) };
  return serveResults(await findViewed(results), settings);
}

async function photograph(name: string, site: RunningSite, ready: (page: Page) => Promise<unknown>): Promise<void> {
  const browser = await launchChromium({ webgpu: true });
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 1120 }, reducedMotion: "reduce" });
    page.setDefaultTimeout(300_000);
    await page.goto(site.url);
    await ready(page);
    await page.waitForTimeout(SETTLE_MS);
    await page.screenshot({ path: `docs/images/${name}.png` });
  } finally {
    await Promise.all([browser.close(), site.close()]);
  }
}

const demoIsReady = (page: Page): Promise<unknown> => page.waitForSelector("[data-tuner=ready]");
await photograph("demo", await serveSite(SITE, 0), demoIsReady);
const demo = await serveSite(SITE, 0);
await photograph("demo-fading", { ...demo, url: `${demo.url}?scenario=crustal` }, demoIsReady);
const scratch = mkdtempSync(join(tmpdir(), "ionofocus-figure-"));
try {
  const site = await serveSimulatedResults(scratch);
  await photograph("view", site, (page) => page.getByText(`${PASSES} results`, { exact: true }).waitFor());
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
