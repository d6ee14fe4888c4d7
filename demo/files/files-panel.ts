import { openPass, report } from "../actions.js";
import { state, watch } from "../state.js";
import { byId } from "../ui/dom.js";
import { type DemFiles, type Product, readDem } from "../worker/source.js";
import { listenForDrops, listenToPicker, type PickedFiles } from "./picking.js";
import { demAmong, nothingUsable, productsAmong } from "./sorting.js";

const menu = byId<HTMLSelectElement>("product");
const allFiles: PickedFiles = new Map();
const products = new Map<string, Product>();
let dem: DemFiles | undefined;

/** Takes the user's files, and lets them choose among the products there. */
export function mountFilesPanel(): void {
  byId("show-files").onclick = () => showPanel(Boolean(byId("files").hidden));
  for (const id of ["pick-files", "pick-folder"]) listenToPicker(id, (files) => addFiles(files).catch(report));
  listenToPicker("pick-dem", (files) => useDem(demAmong(files, { insist: true })).then(reopen, report));
  listenForDrops((files) => files.then(addFiles).catch(report));
  byId("remove-dem").onclick = () => useDem(undefined).then(reopen);
  menu.onchange = () => openPass(products.get(menu.value), dem);
  watch(["activity"], () => {
    // After files that could not be read, the menu goes back to the pass that is still on show.
    if (state.activity.kind === "failed") menu.value = keyOf(state.shown?.source.product);
  });
}

async function addFiles(picked: PickedFiles): Promise<void> {
  showPanel(true);
  const grid = demAmong(picked);
  const added = new Map([...picked].filter(([, file]) => file !== grid?.label));
  for (const [path, file] of added) allFiles.set(path, file);
  const found = productsAmong(added, allFiles);
  if (found.length === 0 && !grid) throw nothingUsable(picked);
  if (found.length === 0) return useDem(grid).then(reopen);
  offer(found);
  try {
    if (grid) await useDem(grid);
  } finally {
    // A wrong grid is reported, but does not hold up the product that came with it.
    openPass(found[0], dem);
  }
}

function offer(found: Product[]): void {
  for (const product of found) products.set(keyOf(product), product);
  menu.replaceChildren(menu.options[0]);
  for (const key of [...products.keys()].sort()) menu.add(new Option(key, key));
  menu.value = keyOf(found[0]);
}

/** Throws, and keeps the DEM that it had, if the files are no radius grid. */
async function useDem(files: DemFiles | undefined): Promise<void> {
  if (files) await readDem(files);
  dem = files;
  byId("dem-name").textContent = dem?.image.name ?? "";
  byId("dem-choice").hidden = !dem;
}

/** The simulated pass keeps its own invented planet. */
function reopen(): void {
  const product = products.get(menu.value);
  if (product) openPass(product, dem);
}

function keyOf(product: Product | undefined): string {
  return product ? product.paths.folder + product.paths.stem : "";
}

function showPanel(shown: boolean): void {
  byId("files").hidden = !shown;
  byId("show-files").ariaExpanded = String(shown);
  if (shown) scrollTo({ top: 0 });
}
