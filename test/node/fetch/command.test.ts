import { existsSync, readdirSync, readFileSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { startCli } from "../../support/cli.js";
import { scratchFolder } from "../../support/scratch.js";
import { indexRow, md5, noise, publishOrbits, stallAfter, startMirror, VOLUME } from "./mirror.js";

const SCIENCE = "edr0870x/e_08700_ss3_trk_cmp_m_f.dat";
const SCIENCE_URL = `${VOLUME}data/${SCIENCE}`;

async function setUp(extraRows?: string) {
  const mirror = await startMirror();
  const cache = scratchFolder();
  publishOrbits(mirror, [8700, 8701, 8705, 8712], extraRows);
  const start = (...args: string[]) =>
    startCli(["fetch", "--base-url", mirror.url, "--retries", "0", ...args], { env: { IONOFOCUS_CACHE: cache } });
  const cached = () =>
    (readdirSync(cache, { recursive: true }) as string[]).filter((name) => name.includes(".")).sort();
  const orbits = () => cached().flatMap((name) => /e_0(\d+)_\w+\.lbl$/.exec(name)?.[1] ?? []);
  const science = join(cache, "edr", SCIENCE);
  return { mirror, cache, science, start, fetch: (...args: string[]) => start(...args).done, cached, orbits };
}

describe("ionofocus fetch", () => {
  it("gets the SS3 products of orbits and ranges, over few connections, and then only what is damaged", async () => {
    const { mirror, science, fetch, cached, orbits } = await setUp();
    // As the shell gives the words of a list that Notepad saved.
    expect((await fetch("\uFEFF8712\r", "8690-8701\r", "--connections", "2")).status).toBe(0);
    expect(orbits()).toEqual(["8700", "8701", "8712"]);
    expect(cached()).toHaveLength(9);
    expect(mirror.maxAtOnce).toBeLessThanOrEqual(2);

    truncateSync(science, 100);
    mirror.requests.length = 0;
    expect((await fetch("8700-8701")).stderr).toMatch(/Already in .*: 1 product/);
    expect(mirror.requests.map(({ path }) => path).filter((path) => path.includes("/data/"))).toEqual([SCIENCE_URL]);
    expect(readFileSync(science)).toEqual(mirror.files.get(SCIENCE_URL));
  });

  it("gets the geometry alone, and later only the echoes", async () => {
    const { mirror, fetch, cached } = await setUp();
    expect((await fetch("8700", "--geometry-only")).status).toBe(0);
    expect(cached().map((name) => name.slice(-6))).toEqual(["_m.lbl", "_g.dat"]);
    mirror.requests.length = 0;
    expect((await fetch("8700")).status).toBe(0);
    expect(mirror.requests.map(({ path }) => path).filter((path) => path.includes("/data/"))).toEqual([SCIENCE_URL]);
  });

  it("gets all that a partial mirror has, and names the volumes that it lacks", async () => {
    const { fetch, orbits } = await setUp();
    const { status, stderr } = await fetch("all");
    expect(status).toBe(1);
    expect(stderr.match(/index\.tab: the server answered with status 404/g)).toHaveLength(7);
    expect(orbits()).toHaveLength(4);
  });

  it("gives the total size in a dry run, and writes nothing", async () => {
    const { mirror, cache, fetch } = await setUp();
    const { status, stdout, stderr } = await fetch("8700-8701", "--dry-run");
    expect(status).toBe(0);
    expect(stdout.trim().split("\n")).toHaveLength(6);
    expect(stderr).toContain("Would fetch 2 products, 48.7 kB in all");
    expect(mirror.requests.filter(({ method, path }) => method === "GET" && path.includes("/data/"))).toEqual([]);
    expect(readdirSync(cache)).toEqual([]);
  });

  it("fails a product alone where the volume's checksum or its index row is wrong", async () => {
    const { mirror, fetch, cached, orbits } = await setUp(indexRow("DATA/../../E_08702_SS3_TRK_CMP_M.LBL"));
    const sums = [...mirror.files].map(([path, bytes]) => `${md5(bytes)}  ${path.slice(VOLUME.length)}\r\n`);
    mirror.files.set(`${VOLUME}index/checksum.tab`, Buffer.from(sums.join("")));
    mirror.files.set(SCIENCE_URL, noise(3 * 6912, 1));
    const { status, stderr } = await fetch("8700-8702");
    expect(status).toBe(1);
    expect(stderr).toMatch(/e_08700_ss3_trk_cmp_m_f\.dat: its md5 is/);
    expect(stderr).toContain("expected a plain path inside the volume");
    expect(orbits()).toEqual(["8701"]);
    expect(cached()).toHaveLength(3);
  });

  it("stops at Ctrl-C, and goes on from the same byte", async () => {
    const { mirror, science, start, fetch } = await setUp();
    mirror.faults.set(SCIENCE_URL, [stallAfter(5000, mirror.files.get(SCIENCE_URL) as Buffer)]);
    const { child, done } = start("8700");
    await vi.waitFor(() => expect(statSync(`${science}.part`).size).toBe(5000), 60_000);
    child.kill("SIGINT");
    expect((await done).status).toBe(130);
    expect(existsSync(science)).toBe(false);
    expect((await fetch("8700")).status).toBe(0);
    expect(mirror.requests).toContainEqual({ method: "GET", path: SCIENCE_URL, range: "bytes=5000-" });
    expect(readFileSync(science)).toEqual(mirror.files.get(SCIENCE_URL));
  });

  it("caches an ancillary file of the right size, and none with a wrong checksum", async () => {
    const { mirror, fetch, cached } = await setUp();
    const grid = Buffer.alloc(2880 * 5760 * 2);
    for (const name of ["/megr90n000eb.img", "/mega90n000eb.img"]) mirror.files.set(name, grid);
    mirror.files.set("/Langlais2019.sh.gz", noise(1000, 1));
    const { status, stderr } = await fetch("ancillary", "--dem-resolution", "16", "--areoid");
    expect(status).toBe(1);
    expect(stderr).toMatch(/Langlais2019.sh.gz: its sha256 is \w+; expected 3cad9e26/);
    expect(cached()).toEqual(["mega90n000eb.img", "megr90n000eb.img"]);
  });

  it.each([
    ["8703", 1, "lists no SS3 product of Mars for orbit 8703"],
    ["8710-8700", 2, 'cannot fetch "8710-8700"'],
  ])("explains why it cannot fetch %s", async (what, status, message) => {
    const { fetch } = await setUp();
    expect(await fetch(what)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });
});
