import { filterOutlines } from "../../src/studies/browse/filter.js";
import type { Listing } from "../../src/studies/browse/messages.js";
import type { Outline } from "../../src/studies/browse/outline.js";
import { byId, showMessages, showProblem } from "../shared/ui/dom.js";
import { whole } from "../shared/ui/format.js";
import { createFilters } from "./filters.js";
import { createList } from "./list.js";
import { TrackMap } from "./map/map.js";
import { createResultPanel } from "./result-panel.js";
import { fetchListings, fetchRelief } from "./server.js";

let outlines: Outline[] = [];
let pending = 0;
let chosen: Outline | undefined;

const map = new TrackMap((outline) => {
  choose(outline);
  revealResult();
});
const list = createList({
  onChoose(outline) {
    choose(outline);
    map.reveal(outline);
  },
  onPoint: (pointed) => map.update({ pointed }),
});
const filters = createFilters(showListed);
const openResult = createResultPanel((look) => map.update({ look }));

function report(error: unknown): void {
  showProblem(byId("problem"), error);
}

/** The address holds the choice, so that a reload or a bookmark returns to it. */
function choose(outline: Outline): void {
  chosen = outline;
  history.replaceState(null, "", `#${new URLSearchParams({ id: outline.id })}`);
  list.mark(outline);
  map.update({ chosen });
  openResult(outline.id);
}

/** Where the radargram stands below the map and the list, it may be out of sight. */
function revealResult(): void {
  const isBelow = byId("result").offsetTop > byId("list").offsetTop;
  if (isBelow) byId("result").scrollIntoView();
}

function outlineInAddress(): Outline | undefined {
  const id = new URLSearchParams(location.hash.slice(1)).get("id");
  return outlines.find((outline) => outline.id === id);
}

function showListed(): Outline[] {
  const filter = filters.filter();
  const listed = filterOutlines(outlines, filter).sort(filters.order);
  const share = listed.length < outlines.length ? `${whole(listed.length)} of ` : "";
  const more = pending > 0 ? `, ${whole(pending)} to read` : "";
  byId("count").textContent = `${share}${whole(outlines.length)} result${outlines.length === 1 ? "" : "s"}${more}`;
  list.show(listed);
  map.update({ listed, near: filter.near });
  return listed;
}

function showFolder({ folderName, demName }: Listing): void {
  document.title = `${folderName}: ionofocus view`;
  byId("folder-name").textContent = folderName;
  byId("map-relief").textContent = demName ? `Relief: ${demName}` : "No DEM, so no relief";
  if (demName) fetchRelief().then((relief) => map.setRelief(relief), report);
}

async function listFolder(): Promise<void> {
  let isFirst = true;
  for await (const listing of fetchListings()) {
    if (isFirst) showFolder(listing);
    isFirst = false;
    outlines = outlines.concat(listing.outlines);
    pending = listing.pending;
    byId("left-out").hidden = listing.problems.length === 0;
    byId("left-out-count").textContent = `${whole(listing.problems.length)} left out`;
    showMessages(byId("left-out-list"), listing.problems);
    const [first] = showListed();
    const isAwaited = location.hash !== "" && pending > 0;
    const opening = chosen ? undefined : (outlineInAddress() ?? (isAwaited ? undefined : first));
    if (opening) choose(opening);
  }
}

byId("rows").onclick = revealResult;
byId("enlarge").onclick = () => {
  byId("enlarge").ariaPressed = String(byId("browser").classList.toggle("enlarged"));
};
addEventListener("hashchange", () => {
  const outline = outlineInAddress();
  if (outline) choose(outline);
});
listFolder().catch(report);
