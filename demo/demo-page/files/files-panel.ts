import { DEFAULT_SCENARIO } from "../../../src/simulate/scenarios.js";
import { button, byId, element } from "../../shared/ui/dom.js";
import { chooseProduct, chooseScenario, report } from "../actions.js";
import { state, update, watch } from "../state.js";
import { runJob } from "../worker/client.js";
import type { Ancillary, Product } from "../worker/source.js";
import { listenForDrops, listenToPicker, type PickedFiles } from "./picking.js";
import { FileSorter, filesOf, missingFiles } from "./sorting.js";

type Kind = keyof Ancillary;

const KIND_NAMES: Readonly<Record<Kind, string>> = {
  dem: "DEM",
  calibration: "Calibration",
  fieldModel: "Field model",
};
const KINDS = Object.keys(KIND_NAMES) as Kind[];

const menu = byId<HTMLSelectElement>("product");
const sorter = new FileSorter();

/** Takes the user's files, whichever way they come, and lets them choose among the products there. */
export function mountFilesPanel(): void {
  byId("show-files").onclick = () => showPanel(Boolean(byId("files").hidden));
  for (const id of ["pick-files", "pick-folder", "pick-dem"])
    listenToPicker(id, (files) => addFiles(files).catch(report));
  listenForDrops((files) => files.then(addFiles).catch(report));
  menu.onchange = () => {
    const product = state.products.get(menu.value);
    if (product) open(product);
    else chooseScenario(DEFAULT_SCENARIO);
    showMenu();
  };
  watch(["products", "source"], showMenu);
  for (const kind of KINDS) mountRow(kind);
  watch(["ancillary", "source"], () => {
    byId("unused").hidden = state.source.product !== undefined || !KINDS.some((kind) => state.ancillary[kind]);
  });
}

function showMenu(): void {
  const keys = [...state.products.keys()].sort();
  menu.replaceChildren(menu.options[0], ...keys.map((key) => new Option(key, key)));
  menu.value = state.source.product ? keyOf(state.source.product) : "";
}

function mountRow(kind: Kind): void {
  const names = element("span");
  const remove = button("Remove", () => {
    menu.focus();
    sorter.forget(kind);
    use({ [kind]: undefined });
  });
  const row = element("p", {}, KIND_NAMES[kind], names, remove);
  byId("unused").before(row);
  watch(["ancillary"], () => {
    const files = state.ancillary[kind]?.flatMap(filesOf) ?? [];
    names.textContent = files.map(({ name }) => name).join(", ");
    row.hidden = files.length === 0;
  });
}

async function addFiles(picked: PickedFiles): Promise<void> {
  showPanel(true);
  const { products, ancillary, awaited } = await sorter.sort(picked);
  const { usable, failures } = await check(ancillary);
  update({ products: new Map([...state.products, ...products.map((each) => [keyOf(each), each] as const)]) });
  update({ problem: undefined, awaited: undefined });
  if (products.length > 0 || Object.keys(usable).length > 0) use(usable, products[0]);
  if (awaited.length > 0) update({ awaited: [...(state.awaited ?? []), ...awaited] });
  // A wrong file is reported, but does not hold up those that came with it.
  if (failures.length > 0) report(failures.join(" "));
}

async function check(ancillary: Ancillary): Promise<{ usable: Ancillary; failures: string[] }> {
  const usable: Ancillary = {};
  const failures: string[] = [];
  for (const kind of KINDS.filter((each) => ancillary[each])) {
    const one = { [kind]: ancillary[kind] };
    await runJob("checkAncillary", one).then(
      () => Object.assign(usable, one),
      (error: Error) => failures.push(error.message),
    );
  }
  return { usable, failures };
}

/** Changes the ancillary files, and corrects a product with them: a new one if it is whole, or else the chosen one. */
function use(change: Ancillary, product?: Product): void {
  update({ ancillary: { ...state.ancillary, ...change } });
  const isWhole = product !== undefined && missingFiles(product.paths).length === 0;
  if (!isWhole && state.source.product && Object.keys(change).length > 0) chooseProduct(state.source.product);
  if (product) open(product);
}

/** A product that lacks a file waits for it, and the last pass stays on show. */
function open(product: Product): void {
  const awaited = missingFiles(product.paths);
  if (awaited.length > 0) update({ awaited });
  else chooseProduct(product);
}

function keyOf({ paths }: Product): string {
  return paths.folder + paths.stem;
}

function showPanel(shown: boolean): void {
  byId("files").hidden = !shown;
  byId("show-files").ariaExpanded = String(shown);
  if (shown) scrollTo({ top: 0 });
}
