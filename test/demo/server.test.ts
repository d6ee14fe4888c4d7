import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type RunningSite, serveSite } from "../../src/node/static-site.js";
import { runCli, startCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

let site: RunningSite;

beforeAll(async () => {
  const root = scratchFolder();
  mkdirSync(join(root, "site", "assets"), { recursive: true });
  writeFileSync(join(root, "outside.txt"), "not part of the site");
  writeFileSync(join(root, "site", "index.html"), "the page");
  writeFileSync(join(root, "site", "assets", "main.js"), "the script");
  symlinkSync(join(root, "outside.txt"), join(root, "site", "link.txt"));
  site = await serveSite(join(root, "site"), 0);
});
afterAll(() => site.close());

/** Unlike fetch, this sends the path as it is written. */
async function statusOf(path: string, method = "GET"): Promise<number> {
  const [response] = await once(request(site.url, { path, method }).end(), "response");
  return response.resume().statusCode;
}

describe("the site's server", () => {
  it("gives each file with its type, whatever the query", async () => {
    const script = await fetch(`${site.url}assets/main.js`);
    expect(script.headers.get("content-type")).toMatch(/^text\/javascript/);
    expect(await script.text()).toBe("the script");
    expect(await (await fetch(`${site.url}?sza=80`)).text()).toBe("the page");
  });

  it.each(["/../outside.txt", "/%2e%2e/outside.txt", "/assets/..%2f..%2foutside.txt", "/link.txt", "/assets/", "/%"])(
    "has nothing at %s",
    async (path) => expect(await statusOf(path)).toBe(404),
  );

  it("accepts no uploads", async () => expect(await statusOf("/", "POST")).toBe(405));
});

describe("ionofocus demo", () => {
  it("serves the built site on loopback until it is interrupted", async () => {
    const { child, done } = startCli(["demo", "--port", "0"]);
    try {
      const [greeting] = await once(child.stdout ?? child, "data");
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(greeting) ?? [""];
      expect(await (await fetch(url)).text()).toContain("<title>ionofocus");
    } finally {
      child.kill("SIGINT");
    }
    expect((await done).status).toBe(0);
  });

  it("has its released port by default, and `view` its own", async () => {
    const [demo, view] = await Promise.all(["demo", "view"].map((command) => runCli([command, "--help"])));
    expect(demo.stdout).toMatch(/default:\s+8700/);
    expect(view.stdout).toMatch(/default:\s+8701/);
  });

  it("says what to do about a busy port", async () => {
    const { host, port } = new URL(site.url);
    expect(await runCli(["demo", "--port", port])).toMatchObject({
      status: 1,
      stderr: `ionofocus: ${host}: another program is using this port. Choose another with --port, or --port 0 for any free one.\n`,
    });
  });

  it.each(["http", "65536", "80.5"])("refuses the port %s", async (port) => {
    const { status, stderr } = await runCli(["demo", "--port", port]);
    expect(status).toBe(2);
    expect(stderr).toContain("a whole number from 0 to 65535");
  });
});
