import { createHash } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished, vi } from "vitest";
import { Random } from "../../../src/core/random.js";
import { simulated } from "../../support/passes.js";

export const VOLUME = "/mex-m-marsis-2-edr-ext3-v1/mexme_1004/";

export type Answer = (request: IncomingMessage, response: ServerResponse) => void;

export interface Mirror {
  url: string;
  files: Map<string, Buffer>;
  /** For a path, answers that are given once each before the file is served as usual. */
  faults: Map<string, Answer[]>;
  /** Where it gives one, the answer for a path every time. */
  always?(path: string): Answer | undefined;
  requests: { method?: string; path: string; range?: string }[];
  maxAtOnce: number;
}

/** A file server on loopback, with ranges and ETags, that lasts for one test. */
export async function startMirror(): Promise<Mirror> {
  const mirror: Mirror = { url: "", files: new Map(), faults: new Map(), requests: [], maxAtOnce: 0 };
  // A proxy of whoever runs the tests must not see them.
  vi.stubEnv("no_proxy", "*");
  let atOnce = 0;
  const server = createServer((request, response) => {
    const path = request.url ?? "";
    mirror.requests.push({ method: request.method, path, range: request.headers.range });
    mirror.maxAtOnce = Math.max(mirror.maxAtOnce, ++atOnce);
    setTimeout(() => {
      atOnce--;
      (mirror.faults.get(path)?.shift() ?? mirror.always?.(path) ?? serve(mirror.files.get(path)))(request, response);
    }, 5);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  mirror.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return mirror;
}

export function md5(bytes: Buffer): string {
  return createHash("md5").update(bytes).digest("hex");
}

export function serve(bytes: Buffer | undefined): Answer {
  return ({ headers }, response) => {
    if (!bytes) return response.writeHead(404).end();
    const etag = `"${md5(bytes)}"`;
    const start = Number(/^bytes=(\d+)-$/.exec(headers.range ?? "")?.[1]);
    if (!start || (headers["if-range"] ?? etag) !== etag) {
      return response.writeHead(200, { etag, "content-length": bytes.length }).end(bytes);
    }
    if (start >= bytes.length) return response.writeHead(416, { "content-range": `bytes */${bytes.length}` }).end();
    const range = `bytes ${start}-${bytes.length - 1}/${bytes.length}`;
    return response.writeHead(206, { etag, "content-range": range }).end(bytes.subarray(start));
  };
}

/** Promises the whole file, sends its start, and then falls silent. */
export function stallAfter(count: number, bytes: Buffer): Answer {
  return (_, response) => {
    response.writeHead(200, { etag: `"${md5(bytes)}"`, "content-length": bytes.length });
    response.write(bytes.subarray(0, count));
  };
}

/** Sends a body with no Content-Length, and closes the connection: nothing shows whether it was all. */
export function unmeasured(bytes: Buffer, headers = ""): Answer {
  return ({ socket, method }) =>
    socket.end(
      Buffer.concat([
        Buffer.from(`HTTP/1.1 200 OK\r\nConnection: close\r\n${headers}\r\n`),
        bytes.subarray(0, method === "HEAD" ? 0 : undefined),
      ]),
    );
}

export function status(code: number, headers = {}): Answer {
  return (_, response) => response.writeHead(code, headers).end();
}

export function noise(length: number, seed: number): Buffer {
  const random = new Random(seed);
  return Buffer.from(Uint8Array.from({ length }, () => random.uniform() * 256));
}

export function indexRow(labelPath: string): string {
  return `"${labelPath.padEnd(50)}","PRODUCT",2016-10-01T00:00:00,"MEX-M-MARSIS-2-EDR-EXT3-V1.0",0001,0000\r\n`;
}

const productOf = new Map();

/** Publishes a product of three frames for each orbit, and an index that lists other modes and Phobos beside them. */
export function publishOrbits(mirror: Mirror, orbits: readonly number[], extraRows = ""): void {
  const rows = orbits.flatMap((orbit) => {
    const start = `data/edr0${Math.floor(orbit / 10)}x/e_0${orbit}`;
    const stem = `${VOLUME}${start}_ss3_trk_cmp_m`;
    if (!productOf.has(orbit)) productOf.set(orbit, simulated({ frames: 3, orbit }).files);
    const files = productOf.get(orbit);
    mirror.files.set(`${stem}_f.dat`, Buffer.from(files.science.bytes));
    mirror.files.set(`${stem}_g.dat`, Buffer.from(files.geometry.bytes));
    mirror.files.set(`${stem}.lbl`, Buffer.from(files.label.bytes));
    return ["ss3_trk_cmp_m", "ss3_trk_cmp_p", "ais_m"].map((kind) => indexRow(`${start}_${kind}.lbl`.toUpperCase()));
  });
  mirror.files.set(`${VOLUME}index/index.tab`, Buffer.from(rows.join("") + extraRows));
  const label = `PDS_VERSION_ID = PDS3\r\nOBJECT = INDEX_TABLE\r\nROWS = ${rows.length}\r\nEND_OBJECT\r\nEND\r\n`;
  mirror.files.set(`${VOLUME}index/index.lbl`, Buffer.from(label));
}
