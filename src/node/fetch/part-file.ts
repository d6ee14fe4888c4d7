import { constants } from "node:fs";
import { open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { grouped } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import {
  exchange,
  type HttpOptions,
  isEncoded,
  type Reply,
  requireSuccess,
  STATUS,
  statedBytes,
  timeMsOf,
  webPageFailure,
} from "./http.js";
import { type Defect, findDefect, type RemoteFile } from "./remote-file.js";
import { PassingFailure } from "./retries.js";

/** What tells one version of a server's file from another. */
interface Version {
  etag?: string;
  /** Only a date that is a strong validator. */
  lastModified?: string;
  bytes?: number;
}

/** A download under way: NAME.part, with the version that it is of in NAME.part.tag. */
export class PartFile {
  readonly path: string;
  private readonly tagPath: string;
  /** The most bytes that it has held. */
  reachedBytes = 0;
  /** Whether it has the length that the server stated. With none stated, a body that ends early looks like a whole one. */
  isVouchedFor = false;

  constructor(
    readonly file: RemoteFile,
    private readonly onBytes: (count: number) => void,
  ) {
    this.path = `${file.path}.part`;
    this.tagPath = `${file.path}.part.tag`;
  }

  /** One try: goes on from what an earlier one left, where that is of the same version, and checks the result. */
  async fill(options: HttpOptions): Promise<void> {
    if (!(await this.resume(options))) await exchange(this.file.url, {}, options, (reply) => this.restart(reply));
    const defect = await findDefect(this.file, this.path);
    if (!defect) return;
    if (defect.isMessage) {
      await this.remove();
      throw webPageFailure(this.file.url);
    }
    await this.doubt();
    throw badDownload(this.file.url, defect);
  }

  /** After a failed check. What may only have ended early is kept, where the next try can ask for the rest. */
  async doubt(): Promise<void> {
    if (this.isVouchedFor || !strongValidatorOf(await this.storedVersion())) await this.remove();
  }

  async commit(): Promise<void> {
    await rename(this.path, this.file.path);
    await rm(this.tagPath, { force: true });
  }

  /** False where the file must be asked for from its start. */
  private async resume(options: HttpOptions): Promise<boolean> {
    const { url, checksum } = this.file;
    const offset = (await stat(this.path).catch(() => undefined))?.size;
    const version = await this.storedVersion();
    const validator = strongValidatorOf(version);
    if (!offset || !(validator || checksum)) return false;
    // If-Range takes no weak ETag, and no date where there is an ETag (RFC 9110, 13.1.5). The reply's date then decides.
    const tag = isWeak(version.etag) ? undefined : validator;
    const headers = { range: `bytes=${offset}-`, ...(tag && { "if-range": tag }) };
    return exchange(url, { headers }, options, async (reply) => {
      if (reply.status !== STATUS.partial && reply.status !== STATUS.badRange) return this.restart(reply);
      const range = /^bytes (?:(\d+)-\d+|\*)\/(\d+)$/.exec(reply.headers["content-range"] ?? "");
      const [start, total] = [Number(range?.[1] ?? range?.[2]), Number(range?.[2])];
      // A server may ignore If-Range. Where its reply does not show the version, only a checksum can catch a wrong join.
      const isSame = isSameVersion(version, versionOf(reply, total)) ?? checksum !== undefined;
      if (start !== offset || !isSame || isEncoded(reply)) return false;
      if (reply.status === STATUS.partial) await this.append(reply, offset, total);
      this.isVouchedFor = true;
      return true;
    });
  }

  private async restart(reply: Reply): Promise<true> {
    requireSuccess(this.file.url, reply);
    if (reply.status === STATUS.partial) throw badDownload(this.file.url, { found: "the server sent only a range" });
    const bytes = statedBytes(reply);
    await this.remove();
    if (!isEncoded(reply)) await writeFile(this.tagPath, JSON.stringify(versionOf(reply, bytes)));
    await this.append(reply, 0, bytes);
    this.isVouchedFor = bytes !== undefined;
    return true;
  }

  private async append({ body }: Reply, offset: number, totalBytes: number | undefined): Promise<void> {
    const { url, maxBytes } = this.file;
    const handle = await open(this.path, constants.O_WRONLY | constants.O_CREAT);
    let position = offset;
    try {
      for await (const chunk of body) {
        for (let written = 0; written < chunk.length; ) {
          written += (await handle.write(chunk, written, chunk.length - written, position + written)).bytesWritten;
        }
        position += chunk.length;
        this.reachedBytes = Math.max(this.reachedBytes, position);
        this.onBytes(chunk.length);
        if (position > maxBytes) break;
      }
    } finally {
      await handle.close();
    }
    if (position > maxBytes) {
      await this.remove();
      const found = `the file has more than ${grouped(maxBytes)} bytes`;
      throw new IonofocusError({ code: "too-large", file: url, found, advice: "Check --base-url." });
    }
    if (totalBytes === undefined || position === totalBytes) return;
    throw badDownload(url, { found: `the server sent ${grouped(position)} bytes`, expected: grouped(totalBytes) });
  }

  /** A tag that cannot be read is as good as none. */
  private async storedVersion(): Promise<Version> {
    try {
      return { ...JSON.parse(await readFile(this.tagPath, "utf8")) };
    } catch {
      return {};
    }
  }

  private async remove(): Promise<void> {
    await Promise.all([this.path, this.tagPath].map((path) => rm(path, { force: true })));
  }
}

export function badDownload(url: string, { found, expected }: Defect): PassingFailure {
  const advice = "Run the same command again, or try a mirror with --base-url.";
  return new PassingFailure({ code: "bad-download", file: url, found, expected, advice });
}

/** A file that was written in the second of the reply may be written again under the same date (RFC 9110, 8.8.2.2). */
function versionOf({ headers }: Reply, bytes?: number): Version {
  const { etag, date, "last-modified": written } = headers;
  return { etag, lastModified: timeMsOf(written) < timeMsOf(date) ? written : undefined, bytes };
}

function isWeak(etag: unknown): boolean {
  return String(etag).startsWith("W/");
}

/** What promises the same bytes, and so allows two parts to be joined. */
function strongValidatorOf({ etag, lastModified }: Version): string | undefined {
  return [etag, lastModified].find((tag) => typeof tag === "string" && !isWeak(tag) && /^[ -~]+$/.test(tag));
}

/** Undefined where the two have no strong validator in common. */
function isSameVersion(a: Version, b: Version): boolean | undefined {
  const shared = (["etag", "lastModified", "bytes"] as const).filter((key) => a[key] && b[key]);
  if (shared.some((key) => a[key] !== b[key])) return false;
  return shared.some((key) => key !== "bytes" && !isWeak(a[key])) || undefined;
}
