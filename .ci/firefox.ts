// A headless stock Firefox, driven over WebDriver BiDi. Playwright sends commands that Firefox ESR lacks, and Puppeteer
// would add fifty packages to every install for this one check.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

const PATIENCE_MS = 120_000;
const POLL_MS = 100;
/** WebDriver's codes. */
export const KEYS = { home: "\uE011", right: "\uE014" };

/** Firefox calls nobody: its own services are off, and it can look up no name. */
const QUIET_PREFERENCES = {
  "app.normandy.enabled": false,
  "app.update.disabledForTesting": true,
  "browser.newtabpage.enabled": false,
  "browser.region.update.enabled": false,
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.search.update": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.usage.uploadEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.getAddons.cache.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "toolkit.telemetry.enabled": false,
  "toolkit.telemetry.unified": false,
};

interface Message {
  id?: number;
  result?: unknown;
  message?: string;
  params?: { level: string; text: string };
}

interface Evaluated {
  result?: { value?: unknown; sharedId?: string };
  exceptionDetails?: { text: string };
}

export type Firefox = Awaited<ReturnType<typeof launchFirefox>>;

/** Its profile and its downloads go in `folder`. */
export async function launchFirefox(executablePath: string, folder: string) {
  const profile = join(folder, "profile");
  const preferences = { ...QUIET_PREFERENCES, "browser.download.folderList": 2, "browser.download.dir": folder };
  const lines = Object.entries(preferences).map((pair) => `user_pref(${pair.map((each) => JSON.stringify(each))});\n`);
  mkdirSync(profile);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const child = spawn(
    executablePath,
    ["--headless", "--profile", profile, "--remote-debugging-port=0", "about:blank"],
    {
      stdio: ["ignore", "ignore", "pipe"],
      // Without this a release build ignores services.settings.server.
      env: { ...process.env, HOME: folder, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
    },
  );
  process.once("exit", () => child.kill());
  const socket = new WebSocket(`${await addressIn(child.stderr)}/session`);
  await once(socket, "open");

  const errors: string[] = [];
  const waiting: ((reply: Message) => void)[] = [];
  socket.onmessage = ({ data }) => {
    const message: Message = JSON.parse(data);
    if (message.id !== undefined) waiting[message.id](message);
    else if (message.params?.level === "error") errors.push(message.params.text);
  };
  async function send<Result>(method: string, params: object): Promise<Result> {
    const { result, message } = await new Promise<Message>((resolve) => {
      socket.send(JSON.stringify({ id: waiting.push(resolve) - 1, method, params }));
    });
    if (!result) throw new Error(`${method}: ${message}`);
    return result as Result;
  }

  await send("session.new", { capabilities: {} });
  await send("session.subscribe", { events: ["log.entryAdded"] });
  const { context } = await send<{ context: string }>("browsingContext.create", { type: "tab" });
  await send("browsingContext.setViewport", { context, viewport: { width: 1280, height: 800 } });

  async function evaluate(expression: string): Promise<Evaluated["result"]> {
    const call = { expression, target: { context }, awaitPromise: true };
    const { result, exceptionDetails } = await send<Evaluated>("script.evaluate", call);
    if (exceptionDetails) throw new Error(`${expression}: ${exceptionDetails.text}`);
    return result;
  }
  const query = (selector: string): string => `document.querySelector(${JSON.stringify(selector)})`;
  const elementOf = async (selector: string): Promise<object> => ({
    sharedId: (await evaluate(query(selector)))?.sharedId,
  });
  const perform = (type: string, actions: object[]): Promise<unknown> =>
    send("input.performActions", { context, actions: [{ type, id: type, actions }] });

  return {
    /** What the pages have thrown, or logged as errors. */
    errors,
    goTo: (url: string) => send("browsingContext.navigate", { context, url, wait: "complete" }),
    goBack: () => send("browsingContext.traverseHistory", { context, delta: -1 }),
    /** Runs in the page, on the element. */
    evaluate: async <Value>(selector: string, read: (element: never) => Value) =>
      (await evaluate(`(${read})(${query(selector)})`))?.value as Value,
    /** Waits until there is such an element, with such a text. */
    shows: (selector: string, text = /^/) =>
      until(`${selector} with ${text}`, async () =>
        Boolean((await evaluate(`${query(selector)} && ${text}.test(${query(selector)}.innerText)`))?.value),
      ),
    async click(selector: string) {
      await evaluate(`${query(selector)}.scrollIntoView({ block: "center", behavior: "instant" })`);
      const move = { type: "pointerMove", x: 0, y: 0, origin: { type: "element", element: await elementOf(selector) } };
      await perform("pointer", [move, { type: "pointerDown", button: 0 }, { type: "pointerUp", button: 0 }]);
    },
    async type(selector: string, keys: string) {
      await evaluate(`${query(selector)}.focus()`);
      const strokes = [...keys].flatMap((value) => ["keyDown", "keyUp"].map((type) => ({ type, value })));
      await perform("key", strokes);
    },
    chooseFiles: async (selector: string, files: string[]) =>
      send("input.setFiles", { context, element: await elementOf(selector), files }),
    screenshot: async () =>
      Buffer.from((await send<{ data: string }>("browsingContext.captureScreenshot", { context })).data, "base64"),
    async close() {
      await Promise.all([once(child, "exit"), send("browser.close", {})]);
    },
  };
}

export async function until(what: string, isTrue: () => boolean | Promise<boolean>): Promise<void> {
  const deadlineMs = Date.now() + PATIENCE_MS;
  while (!(await isTrue())) {
    if (Date.now() > deadlineMs) throw new Error(`Waited in vain for ${what}.`);
    await setTimeout(POLL_MS);
  }
}

async function addressIn(log: NodeJS.ReadableStream): Promise<string> {
  for await (const line of createInterface(log)) {
    const [address] = /ws:\/\/127\.0\.0\.1:\d+/.exec(line) ?? [];
    if (!address) continue;
    setImmediate(() => log.resume());
    return address;
  }
  throw new Error("Firefox ended before it could be driven.");
}
