import { on } from "node:events";
import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { pipeline, type Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import { createUnzip } from "node:zlib";
import { IonofocusError } from "../../core/errors.js";
import { VERSION } from "../../core/version.js";
import { proxyAgent, proxyFor } from "./proxy.js";
import {
  ComeBackLater,
  ConnectionFailure,
  MAX_WAIT_MS,
  PassingFailure,
  type RetryOptions,
  withRetries,
} from "./retries.js";

export interface HttpOptions extends RetryOptions {
  /** A connection that is silent for so long is dropped. */
  silenceMs?: number;
}

interface Request {
  method?: "HEAD";
  headers?: Record<string, string>;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: AsyncIterable<Uint8Array>;
  /** One that may have given the reply itself, and surely did if it refused a tunnel. */
  proxy?: { host: string; isSurely: boolean };
}

const SILENCE_MS = 60_000;
/**
 * Node gives up each of a host's addresses but the last after 250 ms, which is less than a round trip to another
 * continent. This leaves time for one lost packet too.
 */
const CONNECTING = { autoSelectFamilyAttemptTimeout: 2000 };
const MAX_QUEUED_CHUNKS = 64;
const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export const STATUS = {
  ok: 200,
  partial: 206,
  notFound: 404,
  proxyLogin: 407,
  timeout: 408,
  gone: 410,
  badRange: 416,
  tooManyRequests: 429,
  serverError: 500,
} as const;

/** By origin, the time until which a server has asked for quiet. It binds every connection, not only the one that was told. */
const quietUntilMs = new Map<string, number>();

/**
 * One exchange with a server. The connection is let go when `read` ends, however much of the body it took.
 * Node's own `fetch` would not do: it knows no proxy, and its WebAssembly parser does not start under `ulimit -v`.
 */
export async function exchange<T>(
  url: string,
  request: Request,
  options: HttpOptions,
  read: (reply: Reply) => Promise<T>,
): Promise<T> {
  const pauseMs = (quietUntilMs.get(new URL(url).origin) ?? 0) - Date.now();
  if (pauseMs > 0) await sleep(pauseMs, undefined, { signal: options.signal });
  options.signal?.throwIfAborted();
  const connection = new AbortController();
  const drop = (): void => connection.abort();
  const silence = setTimeout(() => connection.abort(new Error("no answer")), options.silenceMs ?? SILENCE_MS);
  options.signal?.addEventListener("abort", drop);
  const broken = (error: unknown): never => {
    options.signal?.throwIfAborted();
    throw error instanceof IonofocusError ? error : connectionFailure(url, connection.signal.reason ?? error);
  };
  async function* bodyOf(chunks: AsyncIterable<Uint8Array[]>): AsyncGenerator<Uint8Array> {
    try {
      for await (const [chunk] of chunks) {
        silence.refresh();
        yield chunk;
      }
      // A body that runs until the connection closes ends quietly when it is we who close it.
      connection.signal.throwIfAborted();
    } catch (error) {
      broken(error);
    }
  }
  try {
    const { response, proxy } = await followRedirects(new URL(url), request, connection.signal).catch(broken);
    // A stream's own iterator drops what it holds when the connection breaks; these bytes count toward a resume.
    const chunks = on(decoded(url, response), "data", { close: ["close"], highWaterMark: MAX_QUEUED_CHUNKS });
    return await read({ status: response.statusCode ?? 0, headers: response.headers, body: bodyOf(chunks), proxy });
  } finally {
    clearTimeout(silence);
    options.signal?.removeEventListener("abort", drop);
    drop();
  }
}

type Received = Pick<Reply, "proxy"> & { response: IncomingMessage };

async function followRedirects(start: URL, request: Request, signal: AbortSignal): Promise<Received> {
  for (let url = start, hop = 0; hop <= MAX_REDIRECTS; hop++) {
    const { response, proxy } = await send(url, request, signal);
    const { location } = response.headers;
    if (!REDIRECTS.has(response.statusCode ?? 0) || !location || proxy?.isSurely) return { response, proxy };
    response.destroy();
    url = new URL(location, url);
  }
  throw new Error("too many redirects");
}

function send(url: URL, request: Request, signal: AbortSignal): Promise<Received> {
  const proxy = proxyFor(url);
  // Sizes and ranges count the bytes as stored, so the server must not compress them.
  const headers = {
    accept: "*/*",
    "accept-encoding": "identity",
    "user-agent": `ionofocus/${VERSION}`,
    ...request.headers,
  };
  const proxied = proxy && {
    agent: proxyAgent(url, proxy, { signal, ...CONNECTING }),
    // In a tunnel, Node would hold the certificate of a host that is given by its address against "localhost".
    checkServerIdentity: (_: string, certificate: PeerCertificate) =>
      checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ""), certificate),
  };
  const options = { method: request.method, headers, signal, ...CONNECTING, ...proxied };
  let between = proxy && { host: proxy.host, isSurely: false };
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    (url.protocol === "https:" ? httpsRequest : httpRequest)(url, options, (response) =>
      resolve({ response, proxy: between }),
    )
      // Through a tunnel the proxy can say nothing. If it refuses one, the agent plays its reply as the server's.
      .on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
        between = between && statusCode !== STATUS.ok ? { ...between, isSurely: true } : undefined;
      })
      .on("error", reject)
      .end();
  });
}

/** Some servers compress all the same. Others call a .gz file, which is wanted as it is, an encoded one. */
function decoded(url: string, response: IncomingMessage): Readable {
  const isPacked = /gzip|deflate/.test(response.headers["content-encoding"] ?? "") && !/\.gz(?:$|\?)/.test(url);
  return isPacked ? pipeline(response, createUnzip(), () => {}) : response;
}

function connectionFailure(url: string, error: unknown): ConnectionFailure {
  const { message, code = "" } = error as NodeJS.ErrnoException;
  const proxy = proxyFor(new URL(url));
  const advice = /CERT|SIGNATURE/.test(code)
    ? "If your site signs certificates itself, name its certificate's file in NODE_EXTRA_CA_CERTS."
    : `Check the ${proxy ? "proxy" : "network"}, then run the same command again: it keeps what it has.`;
  const found = `the connection${proxy ? ` through the proxy ${proxy.host}` : ""} failed (${message.trim() || code})`;
  return new ConnectionFailure({ code: "network", file: url, found, advice });
}

export function requireSuccess(url: string, { status, headers, proxy }: Reply): void {
  if (status < 300) return;
  const isProxys = proxy?.isSurely || status === STATUS.proxyLogin;
  const isMissing = !isProxys && (status === STATUS.notFound || status === STATUS.gone);
  const suspect = proxy && !isMissing ? `the proxy ${proxy.host}` : undefined;
  const sender = isProxys ? (suspect ?? "a proxy") : `the server${suspect ? ` or ${suspect}` : ""}`;
  const found = `${sender} answered with status ${status}`;
  const waitMs = retryAfterMs(headers);
  if (waitMs > MAX_WAIT_MS) {
    const time = `${new Date(Date.now() + waitMs + 59_999).toISOString().slice(0, 16).replace("T", " ")} UTC`;
    const advice = `Run the same command again after ${time}: it keeps what it has.`;
    const asked = `${found}, and asks for a pause of ${Math.round(waitMs / 60_000)} min`;
    throw new ComeBackLater({ code: "network", file: url, found: asked, advice });
  }
  if (waitMs > 0 || status >= STATUS.serverError || status === STATUS.timeout || status === STATUS.tooManyRequests) {
    if (waitMs > 0) quietUntilMs.set(new URL(url).origin, Date.now() + waitMs);
    const failure = new PassingFailure({ code: "network", file: url, found, advice: "Try again later." });
    failure.minWaitMs = waitMs;
    throw failure;
  }
  const remedies = [
    suspect && "Ask the proxy's keeper to allow the archive's host, or name that host in NO_PROXY.",
    !isProxys && "Check --base-url, or try a mirror.",
  ];
  const advice =
    status === STATUS.proxyLogin
      ? "Give your login in the proxy's address: http://USER:PASSWORD@HOST:PORT."
      : remedies.filter(Boolean).join(" ");
  throw new IonofocusError({ code: isMissing ? "missing-file" : "network", file: url, found, advice });
}

/** Retry-After is a number of seconds or a date (RFC 9110, 10.2.3). A date is set against the server's clock, not ours. */
function retryAfterMs(headers: IncomingHttpHeaders): number {
  const text = headers["retry-after"] ?? "";
  if (/^\d{1,9}(?:\.\d+)?$/.test(text)) return Number(text) * 1000;
  return Math.max(timeMsOf(text) - (timeMsOf(headers.date) || Date.now()), 0) || 0;
}

/** NaN for no HTTP date. Their oldest form names no zone. */
export function timeMsOf(date = ""): number {
  return Date.parse(date.replace(/(?<=:\d\d \d{4})$/, " GMT"));
}

/** What a maintenance or a login page means: it comes with status 200, in place of any file. */
export function webPageFailure(url: string): PassingFailure {
  const advice = "The archive may be down for maintenance, or a proxy may want a login: open the address in a browser.";
  return new PassingFailure({
    code: "network",
    file: url,
    found: "the server sent a web page or a message in place of the file",
    advice,
  });
}

export function isEncoded({ headers }: Reply): boolean {
  return (headers["content-encoding"] ?? "identity") !== "identity";
}

/** Undefined where the server does not tell it, or tells that of a compressed body. */
export function statedBytes(reply: Reply): number | undefined {
  const length = reply.headers["content-length"];
  return length === undefined || isEncoded(reply) ? undefined : Number(length);
}

export function remoteBytes(url: string, options: HttpOptions): Promise<number | undefined> {
  return withRetries(options, () =>
    exchange(url, { method: "HEAD" }, options, async (reply) => {
      requireSuccess(url, reply);
      return statedBytes(reply);
    }),
  );
}
