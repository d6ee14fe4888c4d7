import { button, byId, element } from "../../shared/ui/dom.js";
import { openPass, report } from "../actions.js";
import { state, update, watch } from "../state.js";
import { runJob } from "../worker/client.js";
import type { Ancillary, Product } from "../worker/source.js";
import { listenForDrops, listenToPicker, type PickedFiles } from "./picking.js";
import { ancillaryAmong, demAmong, joinedToWaiting, missingFiles, nothingUsable, productsAmong } from "./sorting.js";

const ANCILLARY_NAMES: Readonly<Record<keyof Ancillary, string>> = { dem: "DEM", calibration: "Calibration" };

const menu = byId<HTMLSelectElement>("product");
const allFiles: PickedFiles = new Map();
const products = new Map<string, Product>();
let ancillary: Ancillary = {};

/** Takes the user's files, and lets them choose among the products there. */
export function mountFilesPanel(): void {
  byId("show-files").onclick = () => showPanel(Boolean(byId("files").hidden));
  for (const id of ["pick-files", "pick-folder"]) listenToPicker(id, (files) => addFiles(files).catch(report));
  // Whatever is picked as a DEM goes to the DEM's reader, which can say best what is wrong with it.
  listenToPicker("pick-dem", async (files) =>
    change({ dem: (await demAmong(files)) ?? [{ file: [...files.values()][0] }] }),
  );
  listenForDrops((files) => files.then(addFiles).catch(report));
  menu.onchange = () => open(products.get(menu.value));
  watch(["activity"], () => {
    if (!state.awaited && ["failed", "done"].includes(state.activity.kind)) returnToShown();
  });
}

/** The menu names the pass on show, and holds its files even if unreadable ones of the same name came after them. */
function returnToShown(): void {
  const product = state.shown?.source.product;
  if (product) products.set(keyOf(product), product);
  menu.value = keyOf(product);
}

async function addFiles(picked: PickedFiles): Promise<void> {
  showPanel(true);
  const extras = await ancillaryAmong(picked);
  const added = joinedToWaiting(picked, [...products.values()]);
  for (const [path, file] of added) allFiles.set(path, file);
  const found = await productsAmong(added, allFiles);
  if (found.length === 0 && Object.keys(extras).length === 0) throw await nothingUsable(picked);
  if (found.length === 0) return change(extras);
  offer(found);
  // A wrong grid is reported, but does not hold up the product that came with it.
  await adopt(extras).finally(() => open(found[0]));
}

/** A product that lacks a file waits for it, and the last pass stays on show. */
function open(product: Product | undefined): void {
  const awaited = product ? missingFiles(product.paths) : [];
  if (awaited.length > 0) update({ awaited, problem: undefined });
  else openPass(product, ancillary);
}

function offer(found: Product[]): void {
  for (const product of found) products.set(keyOf(product), product);
  menu.replaceChildren(menu.options[0]);
  for (const key of [...products.keys()].sort()) menu.add(new Option(key, key));
  menu.value = keyOf(found[0]);
}

/** Changes the ancillary files, and corrects the user's product again with them. */
function change(changes: Ancillary): void {
  const product = products.get(menu.value);
  adopt(changes).then(() => (product ? open(product) : update({ problem: undefined })), report);
}

/** Throws, and keeps the files that it had, if the new ones cannot be read. */
async function adopt(changes: Ancillary): Promise<void> {
  await runJob("checkAncillary", changes);
  ancillary = { ...ancillary, ...changes };
  const rows = (Object.keys(ANCILLARY_NAMES) as (keyof Ancillary)[]).flatMap((kind) => {
    const name = ancillary[kind]?.map(({ file }) => file.name).join(", ");
    const remove = button("Remove", () => change({ [kind]: undefined }));
    return name ? [element("p", {}, ANCILLARY_NAMES[kind], element("span", {}, name), remove)] : [];
  });
  byId("chosen").replaceChildren(byId("product-choice"), ...rows);
}

function keyOf(product: Product | undefined): string {
  return product ? product.paths.folder + product.paths.stem : "";
}

function showPanel(shown: boolean): void {
  byId("files").hidden = !shown;
  byId("show-files").ariaExpanded = String(shown);
  if (shown) scrollTo({ top: 0 });
}
