// Redraws docs/images/demo.png from the built site.
import { serveSite } from "../src/node/static-site.js";
import { launchChromium } from "../test/demo/chromium.js";

const [site, browser] = await Promise.all([serveSite("dist/demo", 0), launchChromium({ webgpu: true })]);
try {
  const viewport = { width: 1440, height: 1020 };
  const page = await browser.newPage({ viewport, reducedMotion: "reduce" });
  await page.goto(site.url);
  await page.waitForSelector("[data-tuner=ready]", { timeout: 120_000 });
  await page.screenshot({ path: "docs/images/demo.png" });
} finally {
  await Promise.all([browser.close(), site.close()]);
}
