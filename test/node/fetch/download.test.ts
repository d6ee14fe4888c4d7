import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { download } from "../../../src/node/fetch/download.js";
import { fetchSets, measureSets } from "../../../src/node/fetch/fetch-sets.js";
import type { HttpOptions } from "../../../src/node/fetch/http.js";
import type { RemoteFile } from "../../../src/node/fetch/remote-file.js";
import { scratchFolder } from "../../support/scratch.js";
import { md5, noise, serve, stallAfter, startMirror, status } from "./mirror.js";

const CONTENT = noise(10_000, 1);

async function setUp(known: Partial<RemoteFile> = {}) {
  const mirror = await startMirror();
  const folder = scratchFolder();
  mirror.files.set("/file", CONTENT);
  const file: RemoteFile = { url: `${mirror.url}/file`, path: join(folder, "file"), maxBytes: 20_000, ...known };
  const waitsMs: number[] = [];
  const fetchIt = (options: Partial<HttpOptions> = {}) =>
    download(
      { set: [file], files: [file] },
      { retries: 3, firstWaitMs: 2, onRetry: (_, waitMs) => waitsMs.push(waitMs), ...options },
    );
  const leavePart = async () => {
    mirror.faults.set("/file", [stallAfter(4000, CONTENT)]);
    await expect(fetchIt({ retries: 0, silenceMs: 700 })).rejects.toMatchObject({ code: "network" });
    expect(readdirSync(folder)).toEqual(["file.part", "file.part.tag"]);
  };
  return { mirror, folder, file, waitsMs, fetchIt, leavePart };
}

describe("download", () => {
  it("drops a silent connection, and later asks only for the rest", async () => {
    const { mirror, folder, file, fetchIt, leavePart } = await setUp();
    await leavePart();
    await fetchIt();
    expect(mirror.requests.map(({ range }) => range)).toEqual([undefined, "bytes=4000-"]);
    expect(readFileSync(file.path)).toEqual(CONTENT);
    expect(readdirSync(folder)).toEqual(["file"]);
  });

  it("starts again where the file changed on the server meanwhile", async () => {
    const { mirror, file, fetchIt, leavePart } = await setUp();
    await leavePart();
    const revised = noise(3000, 2);
    mirror.files.set("/file", revised);
    await fetchIt();
    expect(readFileSync(file.path)).toEqual(revised);
  });

  it.each([
    ["whole", CONTENT, 1],
    ["too long", noise(12_000, 3), 2],
    ["wrong", noise(4000, 4), 2],
  ])("ends with the right file from a part that is %s", async (_, part, requests) => {
    const { mirror, file, fetchIt } = await setUp({ checksum: { algorithm: "md5", hex: md5(CONTENT) } });
    writeFileSync(`${file.path}.part`, part);
    await fetchIt();
    expect(readFileSync(file.path)).toEqual(CONTENT);
    expect(mirror.requests).toHaveLength(requests);
  });

  it("waits twice as long after each failure, or as long as the server asks", async () => {
    const { mirror, waitsMs, fetchIt } = await setUp();
    mirror.faults.set("/file", [
      (_, response) => response.writeHead(503).end(),
      (request) => request.socket.destroy(),
      (_, response) => response.writeHead(429, { "retry-after": "1" }).end(),
    ]);
    await fetchIt();
    expect(waitsMs).toEqual([2, 4, 1000]);
  });

  it("waits until a date, by the server's clock", async () => {
    const { mirror, waitsMs, fetchIt } = await setUp();
    const headers = { date: "Sun, 06 Nov 1994 08:49:37 GMT", "retry-after": "Sun Nov  6 08:49:38 1994" };
    mirror.faults.set("/file", [status(503, headers)]);
    await fetchIt();
    expect(waitsMs).toEqual([1000]);
  });

  it.each([
    ["ETag", { etag: '"old"' }, { etag: '"new"' }],
    [
      "date",
      { "last-modified": "Sun, 06 Nov 1994 08:49:37 GMT" },
      { "last-modified": "Mon, 07 Nov 1994 08:49:37 GMT" },
    ],
    ["reply without validators", { etag: '"old"' }, {}],
  ])("joins no two versions where the server ignores If-Range: %s", async (_, before, after) => {
    const { mirror, file, fetchIt } = await setUp();
    const revised = noise(CONTENT.length, 2);
    mirror.files.set("/file", revised);
    mirror.faults.set("/file", [
      (_, response) =>
        response
          .writeHead(200, { ...before, "content-length": 10_000 })
          .write(CONTENT.subarray(0, 4000), () => response.socket?.end()),
      (_, response) =>
        response.writeHead(206, { ...after, "content-range": "bytes 4000-9999/10000" }).end(revised.subarray(4000)),
    ]);
    await fetchIt({ retries: 1 });
    expect(mirror.requests.map(({ range }) => range)).toEqual([undefined, "bytes=4000-", undefined]);
    expect(readFileSync(file.path)).toEqual(revised);
  });

  const [OLD, NOW] = ["Sun, 06 Nov 1994 08:49:37 GMT", "Mon, 07 Nov 1994 08:49:37 GMT"];
  it.each([
    ["an old date", { "last-modified": OLD }, { range: "bytes=4000-", "if-range": OLD }],
    ["an old date and a weak ETag", { "last-modified": OLD, etag: 'W/"a"' }, { range: "bytes=4000-" }],
    ["a weak ETag alone", { etag: 'W/"a"' }, {}],
    ["the date of the reply itself", { "last-modified": NOW }, {}],
  ])("asks for the rest as RFC 9110 allows, given %s", async (_, version, expected) => {
    const { mirror, file, fetchIt } = await setUp();
    const asked: object[] = [];
    mirror.always = () => (request, response) => {
      const { range, "if-range": tag } = request.headers;
      const isFirst = asked.push({ range, "if-range": tag }) === 1;
      const rest = range ? { "content-range": "bytes 4000-9999/10000" } : { "content-length": 10_000 };
      response.writeHead(range ? 206 : 200, { ...version, date: NOW, ...rest });
      if (isFirst) response.write(CONTENT.subarray(0, 4000), () => response.socket?.end());
      else response.end(CONTENT.subarray(range ? 4000 : 0));
    };
    await fetchIt({ retries: 1 });
    expect(asked).toEqual([{}, expected]);
    expect(readFileSync(file.path)).toEqual(CONTENT);
  });

  it.each([
    ["while each gets further", 1000, true],
    ["and runs out of them when none does", 0, false],
  ])("goes on trying %s", async (_, step, ends) => {
    const { mirror, file, fetchIt } = await setUp();
    mirror.always = () => (request, response) => {
      const start = Number(/\d+/.exec(request.headers.range ?? "")?.[0] ?? 0);
      const range = start > 0 ? { "content-range": `bytes ${start}-9999/10000` } : {};
      response.writeHead(start > 0 ? 206 : 200, { etag: '"a"', "content-length": 10_000 - start, ...range });
      response.write(CONTENT.subarray(start, start + (start > 0 ? step : 1000)), () => response.socket?.end());
    };
    if (ends) expect(await fetchIt({ retries: 1 }).then(() => readFileSync(file.path))).toEqual(CONTENT);
    else await expect(fetchIt({ retries: 1 })).rejects.toMatchObject({ code: "network" });
    expect(mirror.requests).toHaveLength(ends ? 10 : 2);
  });

  it("follows a redirect, and unpacks a body that was compressed unasked", async () => {
    const { mirror, file, fetchIt } = await setUp();
    mirror.faults.set("/file", [status(302, { location: "moved" })]);
    mirror.faults.set("/moved", [
      (_, response) => response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(CONTENT)),
    ]);
    await fetchIt({ retries: 0 });
    expect(readFileSync(file.path)).toEqual(CONTENT);
  });

  it("takes a body far larger than its queue whole", async () => {
    const { mirror, file, fetchIt } = await setUp({ maxBytes: 3e7 });
    mirror.files.set("/file", Buffer.alloc(3e7, CONTENT));
    await fetchIt({ retries: 0 });
    expect(md5(readFileSync(file.path))).toBe(md5(Buffer.alloc(3e7, CONTENT)));
  });

  it("does not ask again for a file that the server lacks", async () => {
    const { mirror, fetchIt } = await setUp();
    mirror.faults.set("/file", [serve(undefined)]);
    await expect(fetchIt()).rejects.toMatchObject({ code: "missing-file" });
    expect(mirror.requests).toHaveLength(1);
  });

  it.each<[string, Partial<RemoteFile>, RegExp]>([
    ["checksum", { checksum: { algorithm: "md5", hex: "0".repeat(32) } }, /its md5 is \w+; expected 0{32}/],
    ["record size", { recordBytes: 6912 }, /10,000 bytes; expected a whole multiple of 6,912/],
    ["greatest size", { maxBytes: 5000 }, /more than 5,000 bytes/],
    ["kind", { isLabel: true }, /no PDS3 label/],
  ])("keeps nothing of a file that fails on its %s", async (_, known, message) => {
    const { folder, fetchIt } = await setUp(known);
    await expect(fetchIt()).rejects.toThrow(message);
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe("many files", () => {
  it("gives up on a server that is down", async () => {
    const { mirror, file } = await setUp();
    mirror.faults.set(
      "/file",
      Array(50).fill((_, response) => response.writeHead(503).end()),
    );
    const tally = await fetchSets(Array(50).fill({ set: [file], files: [file] }), { retries: 0, connections: 1 });
    expect(tally.stoppedBy?.code).toBe("network");
    expect(mirror.requests).toHaveLength(5);
  });

  it("estimates a large total from a sample", async () => {
    const { mirror, file } = await setUp();
    const estimate = await measureSets(Array(1000).fill([file]), { retries: 0, connections: 8 });
    expect(estimate).toMatchObject({ bytes: 1000 * CONTENT.length, exact: false });
    expect(mirror.requests).toHaveLength(100);
  });
});
