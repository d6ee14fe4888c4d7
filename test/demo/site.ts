import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { type RunningSite, serveSite } from "../../src/node/static-site.js";
import { scratchFolder } from "../support/scratch.js";
import { launchChromium } from "./chromium.js";

const BUILT_SITE = fileURLToPath(new URL("../../dist/demo", import.meta.url));
const SUB_PATH = "missions/mars/";
const PATIENCE_MS = 90_000;
export const SOON = { timeout: 30_000 };

const DESKTOP: BrowserContextOptions = { viewport: { width: 1280, height: 800 } };
export const PHONE: BrowserContextOptions = { viewport: { width: 390, height: 720 }, hasTouch: true, isMobile: true };

export interface Visit {
  device?: BrowserContextOptions;
  query?: string;
  /** Runs in the page before its own scripts. */
  script?: () => void;
}

async function serveDemo(): Promise<RunningSite> {
  const root = scratchFolder();
  cpSync(BUILT_SITE, join(root, SUB_PATH), { recursive: true });
  const site = await serveSite(root, 0);
  return { ...site, url: site.url + SUB_PATH };
}

/**
 * Serves a site, by default the demo under a sub-path, to a real browser, for the tests of the enclosing suite. Each of them fails on
 * a console error, an uncaught exception, or any request but a GET from under its address.
 */
export function useSite(browserOptions: { webgpu: boolean }, serve = serveDemo): (visit?: Visit) => Promise<Page> {
  let site: RunningSite;
  let browser: Browser;
  const faults: string[] = [];

  beforeAll(async () => {
    [site, browser] = await Promise.all([serve(), launchChromium(browserOptions)]);
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  return async ({ device = DESKTOP, query = "", script } = {}) => {
    const home = site.url;
    const page = await browser.newPage({ reducedMotion: "reduce", ...device });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("console", (message) => {
      // A result that cannot be read is refused with a status, which the browser logs.
      if (message.type() === "error" && !message.location().url.includes("/result?")) faults.push(message.text());
    });
    page.on("pageerror", (error) => faults.push(String(error)));
    page.context().on("request", (request) => {
      const own = request.url().startsWith(home) || request.url().startsWith(`blob:${new URL(home).origin}/`);
      if (!own || request.method() !== "GET") faults.push(`${request.method()} ${request.url()}`);
    });
    if (script) await page.addInitScript(script);
    await page.goto(home + query);
    return page;
  };
}

/** Waits until the page is at rest with this product on show, and fails with its message if it has stopped. */
export async function resultFor(page: Page, name: string): Promise<void> {
  const shown = page.locator("#pass-name", { hasText: name });
  await page.locator("#pass:has([data-state=done])", { has: shown }).or(page.locator("#problem:visible")).waitFor();
  expect(await page.textContent("#problem-text")).toBe("");
}

/** The value beside a name in one of the page's lists of facts. */
export async function fact(page: Page, list: string, name: string): Promise<string> {
  return page.locator(`${list} dt:text-is("${name}") + dd`).innerText();
}

/** The same as a number, without its unit. */
export async function figure(page: Page, list: string, name: string): Promise<number> {
  return Number.parseFloat((await fact(page, list, name)).replace("−", "-"));
}

/** A point of the radargram, by shares of its width and height. */
export async function onRadargram(page: Page, right: number, down = 0.3): Promise<[x: number, y: number]> {
  await page.locator("#radargram").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator("#radargram-overlay").evaluate((overlay) => {
    return overlay.getBoundingClientRect().toJSON();
  });
  return [x + right * width, y + down * height];
}

export async function download(page: Page, button: string): Promise<{ name: string; bytes: Buffer }> {
  const [saved] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button, exact: true }).click(),
  ]);
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}

/** Drags a file or a folder from the desktop on to the page. */
export async function drop(page: Page, path: string): Promise<void> {
  const devTools = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await devTools.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
  }
}

/** Moves two fingers apart, to the left and right of a point. */
export async function pinch(
  page: Page,
  [x, y]: [number, number],
  apart: { fromPixels: number; toPixels: number },
): Promise<void> {
  const devTools = await page.context().newCDPSession(page);
  const fingers = (pixels: number): { x: number; y: number }[] =>
    [-0.5, 0.5].map((side) => ({ x: x + side * pixels, y }));
  await devTools.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(apart.fromPixels) });
  await devTools.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(apart.toPixels) });
  await devTools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

/** A checksum of what a canvas holds once it has been redrawn. */
export function pixelsOf(page: Page, selector: string): Promise<number> {
  return page.locator(selector).evaluate(async (canvas: HTMLCanvasElement) => {
    await new Promise(requestAnimationFrame);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Int32Array(data.buffer).reduce((sum, pixel) => (Math.imul(sum, 31) + pixel) | 0, 0);
  });
}

/** How many shades of the radargram's reds a PNG has. The browser decodes it far sooner than the test could. */
export function warmColoursIn(page: Page, png: Buffer): Promise<number> {
  return page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.fromBase64(base64)]));
    const context = new OffscreenCanvas(400, 400).getContext("2d");
    context.drawImage(image, 0, 0, 400, 400);
    const pixels = new Uint32Array(context.getImageData(0, 0, 400, 400).data.buffer);
    return new Set(pixels.filter((pixel) => (pixel & 0xff) > ((pixel >> 8) & 0xff) + 100)).size;
  }, png.toString("base64"));
}

/** How far below the top of the page an element begins and ends. */
export function spanOf(page: Page, selector: string): Promise<{ top: number; bottom: number }> {
  return page.locator(selector).evaluate((element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return { top: top + scrollY, bottom: bottom + scrollY };
  });
}

export function focusedId(page: Page): Promise<string | undefined> {
  return page.evaluate(() => document.activeElement?.id);
}

/** Keeps the texts that are drawn on a saved picture. Runs in the page. */
export function recordDrawnTexts(): void {
  const { fillText } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.fillText = function (this: CanvasRenderingContext2D, ...call) {
    if (!this.canvas.isConnected) sessionStorage.saved = `${sessionStorage.saved ?? ""}${call[0]}\n`;
    fillText.apply(this, call);
  };
}

/** Saves the view, on a page that runs `recordDrawnTexts`. */
export async function saveView(page: Page): Promise<{ name: string; bytes: Buffer; texts: string[] }> {
  await page.evaluate(() => sessionStorage.removeItem("saved"));
  const saved = await download(page, "Save this view");
  return { ...saved, texts: await page.evaluate(() => sessionStorage.saved.split("\n")) };
}

/** The texts of the visible elements that reach beyond the page's width, or beyond their own. */
export function overflowing(page: Page): Promise<string[]> {
  return page.evaluate(() =>
    [...document.querySelectorAll("header *, main *")]
      .filter((element) => element.checkVisibility())
      .filter((element) => {
        const { left, right } = element.getBoundingClientRect();
        const spills = element.matches("button, label, p, dd, h1, h2") && element.scrollWidth > element.clientWidth + 1;
        return spills || left < 0 || right > document.documentElement.clientWidth;
      })
      .map((element) => element.outerHTML.slice(0, 100)),
  );
}
