import { decodeResult, type Listing, type ViewedResult } from "../../src/studies/browse/messages.js";
import { type Relief, reliefOf } from "../../src/studies/browse/relief.js";

const POLL_MS = 1000;

/** The list in parts, for as long as the folder is being read. */
export async function* fetchListings(): AsyncGenerator<Listing> {
  for (let received = 0; ; ) {
    const listing: Listing = await (await ask(`listing?after=${received}`)).json();
    received += listing.outlines.length;
    yield listing;
    if (listing.pending === 0) return;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export async function fetchResult(id: string): Promise<ViewedResult> {
  const absent =
    "No result of this name is in the folder. Choose one from the list, or start `ionofocus view` again if it is new.";
  return decodeResult(await (await ask(`result?${new URLSearchParams({ id })}`, absent)).arrayBuffer());
}

export async function fetchRelief(): Promise<Relief> {
  return reliefOf(new Int16Array(await (await ask("relief")).arrayBuffer()));
}

async function ask(address: string, absent = "Nothing is served here. Run `ionofocus view`."): Promise<Response> {
  const response = await fetch(address).catch(() => {
    throw new Error("The server does not answer. Start `ionofocus view` again, and reload this page.");
  });
  if (response.ok) return response;
  throw new Error(response.status === 404 ? absent : await response.text());
}
