// Drives each page through its main uses in a stock Firefox. Run it through check-firefox.sh.
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { correctPass } from "../src/correct/correct.js";
import { createCpuBackend } from "../src/kernels/cpu/backend.js";
import { writeOutputs } from "../src/node/result-file.js";
import { type SimulationPaths, writeSimulation } from "../src/node/simulation-files.js";
import { type RunningSite, serveSite } from "../src/node/static-site.js";
import { findViewed } from "../src/node/view/folder.js";
import { serveResults } from "../src/node/view/serve.js";
import { simulatePass } from "../src/simulate/simulate.js";
import { type Firefox, KEYS, launchFirefox, until } from "./firefox.js";

const SITE = "dist/demo";

const [executablePath, screenshotFolder] = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), "ionofocus-firefox-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

/** Both pages draw a picture, step by the keys, and save the view. */
async function checkViewer(firefox: Firefox, orbit: number): Promise<void> {
  await firefox.type("#radargram", KEYS.home + KEYS.right);
  await firefox.shows("#readout [data-name=Frame] dd", /^1$/);
  const colours = await firefox.evaluate("#radargram", (canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height) ?? new ImageData(1, 1);
    return new Set(new Uint32Array(data.buffer).filter((pixel) => (pixel & 0xff) > ((pixel >> 8) & 0xff) + 50)).size;
  });
  assert.ok(colours > 100, `the radargram has only ${colours} warm colours`);
  await firefox.click("#save-view");
  const saved = new RegExp(`^e_${orbit}_.*_f1_frames_0-39\\.png$`);
  await until("the saved view", () => readdirSync(scratch).some((name) => saved.test(name)));
}

async function checkDemo(firefox: Firefox, { label, science, geometry, dem }: SimulationPaths): Promise<void> {
  await firefox.shows("[data-tuner=ready]");
  await firefox.shows("#run-frames", /^4\d\d of 480 frames are good/);
  await firefox.click("#show-files");
  await firefox.chooseFiles("#pick-files", [label, science, geometry, dem]);
  await firefox.shows("#pass:has([data-state=done]) #pass-facts", /91002 · 40 frames · DEM simulated_dem/);
  await checkViewer(firefox, 91002);
}

async function checkView(firefox: Firefox): Promise<void> {
  const shows = (name: RegExp): Promise<void> => firefox.shows("[aria-busy=false] #pass-name", name);
  await shows(/E_91001/);
  await firefox.shows("#count", /^2 results$/);
  await firefox.click("#row-1");
  await shows(/E_91002/);
  await until("the address", () => firefox.evaluate("body", () => location.hash.includes("91002")));
  await firefox.goBack();
  await shows(/E_91001/);
  await firefox.type("#text", "91001");
  await firefox.shows("#count", /^1 of 2 results$/);
  await checkViewer(firefox, 91001);
}

const results = join(scratch, "results");
const passes = [91001, 91002].map((orbit) =>
  simulatePass({ orbit, scenario: "day", frames: 40, solarZenithAngleDeg: [80, 76] }),
);
const { dem } = passes[0];
for (const { pass } of passes)
  await writeOutputs(await correctPass(pass, await createCpuBackend(), { dem }), results, ["nc"]);
const product = await writeSimulation(join(scratch, "product"), passes[1]);
const firefox = await launchFirefox(executablePath, scratch);

async function visit(name: string, site: RunningSite, check: () => Promise<void>): Promise<void> {
  await firefox.goTo(site.url);
  await check();
  assert.deepEqual(firefox.errors, []);
  if (screenshotFolder) writeFileSync(join(screenshotFolder, `firefox-${name}.png`), await firefox.screenshot());
  await firefox.goTo("about:blank");
  await site.close();
  console.log(`The page of \`ionofocus ${name}\` works in Firefox.`);
}

await visit("demo", await serveSite(SITE, 0), () => checkDemo(firefox, product));
const settings = { siteFolder: SITE, port: 0, cacheFolder: scratch, dem };
await visit("view", await serveResults(await findViewed(results), settings), () => checkView(firefox));
await firefox.close();
