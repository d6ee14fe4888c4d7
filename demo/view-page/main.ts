import type { Outline } from "../../src/studies/browse/outline.js";
import { byId, showMessages, showProblem } from "../shared/ui/dom.js";
import { whole } from "../shared/ui/format.js";
import { mountFilters } from "./filters.js";
import { mountList } from "./list.js";
import { TrackMap } from "./map/map.js";
import { mountResult } from "./result.js";
import { fetchListings, fetchRelief } from "./server.js";
import { choose, state, update, watch } from "./state.js";

/** Where the radargram stands below the map and the list, it may be out of sight. */
function openAndReveal({ id }: Outline): void {
  choose({ id });
  if (byId("result").offsetTop > byId("list").offsetTop) byId("result").scrollIntoView();
}

function report(problem: unknown): void {
  update({ problem });
}

function showFolder(): void {
  if (!state.listing) return;
  const { folderName, demName, problems } = state.listing;
  document.title = `${folderName}: ionofocus view`;
  byId("folder-name").textContent = folderName;
  byId("map-relief").textContent = demName ? `Relief: ${demName}` : "No DEM, so no relief";
  byId("left-out").hidden = problems.length === 0;
  byId("left-out-count").textContent = `${whole(problems.length)} left out`;
  showMessages(byId("left-out-list"), problems);
}

async function listFolder(map: TrackMap): Promise<void> {
  for await (const part of fetchListings()) {
    if (!state.listing && part.demName) fetchRelief().then((relief) => map.setRelief(relief), report);
    update({ listing: { ...part, outlines: [...(state.listing?.outlines ?? []), ...part.outlines] } });
  }
}

mountFilters();
mountList(openAndReveal);
mountResult();
watch(["listing"], showFolder);
watch(["problem"], () => showProblem(byId("problem"), state.problem));
watch(["addressNotes"], () => showMessages(byId("address-notes"), state.addressNotes));
byId("enlarge").onclick = () => {
  byId("enlarge").ariaPressed = String(byId("browser").classList.toggle("enlarged"));
};
listFolder(new TrackMap(openAndReveal)).catch(report);
