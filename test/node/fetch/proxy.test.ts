import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { type AddressInfo, Socket } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { download } from "../../../src/node/fetch/download.js";
import { proxyFor } from "../../../src/node/fetch/proxy.js";
import { scratchFolder } from "../../support/scratch.js";
import { noise, serve, startMirror, status } from "./mirror.js";

const CONTENT = noise(1000, 1);

describe("the environment", () => {
  const chosen = (url: string, env: NodeJS.ProcessEnv) => proxyFor(new URL(url), env)?.host;

  it("names a proxy for each scheme, in either case", () => {
    const env = { HTTP_PROXY: "plain:1", HTTPS_PROXY: "http://upper:2", https_proxy: "http://lower:3/" };
    expect([chosen("http://a.test/", env), chosen("https://a.test/", env)]).toEqual(["plain:1", "lower:3"]);
    expect(chosen("https://a.test/", { HTTP_PROXY: "plain:1" })).toBeUndefined();
  });

  it.each([
    ["pds.example.test", "*", true],
    ["pds.example.test", "other.test, EXAMPLE.test", true],
    ["pds.example.test", ".example.test", true],
    ["pds.example.test", "*.example.test:443", true],
    ["pds.example.test", "example.test:8080", false],
    ["pds.example.test", "ample.test,,", false],
    ["192.0.2.7", "192.0.2.0/24", true],
    ["192.0.2.7", "198.51.100.0/24,2.7,192.0.2.0/99", false],
    ["[::1]:8443", "::1", true],
  ])("exempts %s by NO_PROXY=%s: %s", (host, NO_PROXY, exempt) => {
    expect(chosen(`https://${host}/`, { HTTPS_PROXY: "proxy:1", NO_PROXY })).toBe(exempt ? undefined : "proxy:1");
  });

  it("is refused, with no password shown, where it names another kind of proxy", () => {
    expect(() => chosen("https://a.test/", { HTTPS_PROXY: "socks5://me:secret@a:1" })).toThrow(
      /^HTTPS_PROXY: (?!.*secret)/,
    );
  });
});

/** A mirror that has nothing, behind a proxy that answers for it and opens no connection itself. */
async function setUp(scheme: string, refusal?: number) {
  const mirror = await startMirror();
  const seen: string[] = [];
  const proxy = createServer((request, response) => {
    seen.push(`${request.method} ${request.url} ${request.headers["proxy-authorization"]}`);
    (refusal ? status(refusal) : serve(CONTENT))(request, response);
  }).on("connect", (request, socket) => {
    seen.push(`CONNECT ${request.url}`);
    socket.end(`HTTP/1.1 ${refusal} No\r\nContent-Length: 0\r\n\r\n`);
  });
  await new Promise<void>((resolve) => proxy.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    proxy.closeAllConnections();
    proxy.close();
    vi.unstubAllEnvs();
  });
  vi.stubEnv("no_proxy", "other.test");
  vi.stubEnv(`${scheme}_proxy`, `http://me:p%40ss@127.0.0.1:${(proxy.address() as AddressInfo).port}`);
  const file = {
    url: `${mirror.url.replace("http", scheme)}/file`,
    path: join(scratchFolder(), "file"),
    maxBytes: 1000,
  };
  return { mirror, seen, file, fetchIt: () => download({ set: [file], files: [file] }, { retries: 0 }) };
}

describe("a download", () => {
  it("goes through the proxy, with its login, unless the host is exempt", async () => {
    const { mirror, seen, file, fetchIt } = await setUp("http");
    await fetchIt();
    expect(readFileSync(file.path)).toEqual(CONTENT);
    expect(mirror.requests).toEqual([]);
    vi.stubEnv("no_proxy", "127.0.0.1");
    await expect(fetchIt()).rejects.toMatchObject({ code: "missing-file" });
    expect(seen).toEqual([`GET ${file.url} Basic ${btoa("me:p@ss")}`]);
  });

  it.each([
    [407, /: the proxy 127.0.0.1:\d+ answered with status 407. Give your login/],
    [403, /: the proxy 127.0.0.1:\d+ answered with status 403. Ask .* NO_PROXY.$/],
    [404, /: the proxy 127.0.0.1:\d+ answered with status 404. Ask/],
    [503, /: the proxy 127.0.0.1:\d+ answered with status 503. Try again/],
  ])("by HTTPS asks for a tunnel, and blames the proxy that refuses it with %i", async (refusal, message) => {
    const { seen, file, fetchIt } = await setUp("https", refusal);
    await expect(fetchIt()).rejects.toMatchObject({ code: "network", message: expect.stringMatching(message) });
    expect(seen).toEqual([`CONNECT ${new URL(file.url).host}`]);
  });

  it("by plain HTTP cannot tell whose a refusal is, and names both", async () => {
    const { fetchIt } = await setUp("http", 403);
    await expect(fetchIt()).rejects.toThrow(/the server or the proxy .* 403. Ask .* try a mirror/);
  });

  it.each([
    ["http", "127.0.0.1"],
    ["http", "other.test"],
    ["https", "other.test"],
  ])("by %s, with NO_PROXY=%s, gives each address more than a second to connect", async (scheme, exempt) => {
    const { fetchIt } = await setUp(scheme, 403);
    vi.stubEnv("no_proxy", exempt);
    const connect = vi.spyOn(Socket.prototype, "connect");
    onTestFinished(() => connect.mockRestore());
    await fetchIt().catch(() => undefined);
    expect(connect.mock.calls.flat(2)[0]).toMatchObject({ autoSelectFamilyAttemptTimeout: 2000 });
  });
});
