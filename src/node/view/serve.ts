import { basename } from "node:path";
import { bytesOf } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import { encodeResult, type Listing } from "../../studies/browse/messages.js";
import { sampleRelief } from "../../studies/browse/relief.js";
import type { ElevationModel } from "../../terrain/elevation-model.js";
import { problemOf } from "../run/outcome.js";
import { type Reply, type RunningSite, serveSite } from "../static-site.js";
import { idOf, type ResultFolder } from "./folder.js";
import { Outlines } from "./outlines.js";
import { readViewedResult } from "./read-result.js";

export interface ViewSettings {
  /** The built pages. */
  siteFolder: string;
  port: number;
  cacheFolder: string;
  dem?: ElevationModel;
}

export interface RunningView extends RunningSite {
  /** Settles once every result has been listed or left out. */
  listed: Promise<Pick<Outlines, "read" | "problems">>;
}

/** A request names a result by an id that the search found, and never by a path of its own. */
export async function serveResults(folder: ResultFolder, settings: ViewSettings): Promise<RunningView> {
  const { siteFolder, port, cacheFolder, dem } = settings;
  const outlines = new Outlines(folder, cacheFolder);
  const results = new Map(folder.results.map((files) => [idOf(files), files]));
  let relief: Promise<Int16Array> | undefined;

  function answerListing(query: URLSearchParams): Reply {
    const listing: Listing = {
      folderName: basename(folder.realPath),
      demName: dem?.name,
      outlines: outlines.read.slice(Number(query.get("after"))),
      pending: outlines.pending,
      problems: outlines.problems,
    };
    return { extension: ".json", body: JSON.stringify(listing) };
  }

  async function answerResult(query: URLSearchParams): Promise<Reply | undefined> {
    const files = results.get(query.get("id") ?? "");
    if (!files) return undefined;
    try {
      return { body: Buffer.concat(encodeResult(await readViewedResult(folder, files))) };
    } catch (error) {
      throw new IonofocusError(problemOf(error, idOf(files)));
    }
  }

  async function answerRelief(): Promise<Reply | undefined> {
    relief ??= dem && sampleRelief(dem);
    return relief && { body: bytesOf(await relief) };
  }

  const routes = { "/listing": answerListing, "/result": answerResult, "/relief": answerRelief };
  const site = await serveSite(siteFolder, port, { home: "view.html", routes });
  const stop = new AbortController();
  const listed = outlines.readAll(stop.signal).then(() => outlines);
  return {
    url: site.url,
    listed,
    async close() {
      stop.abort();
      await Promise.all([site.close(), listed]);
    },
  };
}
