import { VERSION } from "../../src/core/version.js";
import { byId } from "../shared/ui/dom.js";
import { showAddress } from "../shared/ui/store.js";
import { choose } from "./actions.js";
import { queryOf } from "./address.js";
import { mountComparison } from "./comparison.js";
import { mountExplorer } from "./explorer/explorer.js";
import { mountFilesPanel } from "./files/files-panel.js";
import { mountInspector } from "./frame/inspector.js";
import { mountRadargram } from "./pass/radargram.js";
import { mountStatus } from "./pass/status.js";
import { mountToolbar } from "./pass/toolbar.js";
import { state, watch } from "./state.js";

/** A link that is copied after a change in the explorer opens on the explorer. */
function mountAddress(): void {
  let { conditions } = state;
  watch(["source", "method", "channel", "compare", "conditions"], () => {
    const address = new URL(location.href);
    address.search = String(queryOf({ ...state, scenario: state.source.scenario }));
    if (conditions !== state.conditions) address.hash = "explorer";
    conditions = state.conditions;
    showAddress(address.href);
  });
}

choose({});
mountAddress();
mountStatus();
mountFilesPanel();
mountToolbar();
mountRadargram();
mountInspector();
mountComparison();
mountExplorer();
byId("version").textContent = VERSION;
