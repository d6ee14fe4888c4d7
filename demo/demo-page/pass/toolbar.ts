import { METHODS } from "../../../src/correct/result.js";
import type { Format } from "../../../src/io/outputs.js";
import { CHANNELS } from "../../../src/marsis/instrument.js";
import { SCENARIOS, type ScenarioName } from "../../../src/simulate/scenarios.js";
import { createChoice } from "../../shared/ui/controls.js";
import { button, byId, saveFile } from "../../shared/ui/dom.js";
import { whole } from "../../shared/ui/format.js";
import { choose, chooseScenario, report } from "../actions.js";
import { drawnCorrection, type Shown, state, update, watch } from "../state.js";
import { runJob } from "../worker/client.js";
import { fileStemOf } from "./radargram.js";

const DOWNLOADS: readonly Format[] = ["csv", "png", "nc"];

/** The pass's name, the choice of scenario, channel and method, and the downloads. */
export function mountToolbar(): void {
  const markChannel = createChoice(
    byId("channel"),
    CHANNELS,
    (channel) => `F${channel + 1}`,
    (channel) => update({ channel }),
  );
  const markMethod = createChoice(byId("method"), METHODS, String, (method) => choose({ method }));
  for (const format of DOWNLOADS) byId("downloads").append(button(format, () => download(format).catch(report)));
  const scenarios = byId<HTMLSelectElement>("scenario");
  for (const name of Object.keys(SCENARIOS)) scenarios.add(new Option(name));
  scenarios.onchange = () => chooseScenario(scenarios.value as ScenarioName);
  watch(["source"], () => {
    scenarios.value = state.source.scenario ?? "";
  });
  watch(["channel"], () => markChannel(state.channel));
  watch(["shown"], showProduct);
  watch(["method"], () => markMethod(state.method));
}

function showProduct(): void {
  byId<HTMLFieldSetElement>("downloads").disabled = !state.shown;
  byId("simulated").hidden = !state.shown?.pass.simulated;
  if (!state.shown) return;
  const { pass, source } = state.shown;
  byId("pass-name").textContent = source.product ? pass.productId : `Scenario “${source.scenario}”`;
  byId("pass-facts").textContent = source.product
    ? `Orbit ${pass.orbit} · ${whole(pass.frameCount)} frames · ${demNameOf(state.shown)}`
    : `${whole(pass.frameCount)} frames · ${SCENARIOS[source.scenario].description}`;
}

/** The panel of files lists a mosaic's tiles. */
function demNameOf({ dem, source }: Shown): string {
  const files = source.ancillary?.dem?.length ?? 0;
  return dem ? `DEM ${files > 2 ? `of ${files} files` : dem.name}` : "no DEM";
}

async function download(format: Format): Promise<void> {
  if (!state.shown) return;
  const run = drawnCorrection(state.shown);
  const pass = { ...run.corrected.pass, stem: fileStemOf(run) };
  const { corrections, clutter } = state.shown;
  const corrected = { ...run.corrected, pass, clutter, uncorrected: corrections.none.corrected.radargram };
  for (const { name, bytes } of await runJob("encode", { corrected, format })) {
    saveFile(name, new Blob([bytes as Uint8Array<ArrayBuffer>]));
  }
}
