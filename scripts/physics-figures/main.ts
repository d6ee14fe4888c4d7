// Redraws the seven figures of docs/explanation/physics.md.
// Usage: npm run figures:physics -- FIELD_MODEL [FOLDER]
import { join } from "node:path";
import { IonofocusError } from "../../src/core/errors.js";
import { writeFileAtomically } from "../../src/node/atomic-write.js";
import { renderPng } from "../../src/node/canvas.js";
import { loadFieldModel } from "../../src/node/model-files.js";
import { fieldFigure } from "./field.js";
import {
  absorptionFigure,
  echoFigure,
  faradayFigure,
  modeDelayFigure,
  profileFigure,
  tecFigure,
} from "./propagation.js";

async function redraw(fieldModelPath?: string, folder: string = join("docs", "images", "physics")): Promise<void> {
  if (!fieldModelPath) {
    const advice = "Run: npm run figures:physics -- FIELD_MODEL [FOLDER]";
    throw new IonofocusError({ code: "usage", found: "the map needs a file of field coefficients", advice });
  }
  const figures = {
    "1-profiles": profileFigure(),
    "2-tec": tecFigure(),
    "3-absorption": absorptionFigure(),
    "4-echo": echoFigure(),
    "5-mode-delay": modeDelayFigure(),
    "6-faraday": faradayFigure(),
    "7-crustal-field": fieldFigure(await loadFieldModel(fieldModelPath)),
  };
  for (const [name, { size, draw }] of Object.entries(figures)) {
    const path = join(folder, `${name}.png`);
    await writeFileAtomically(path, await renderPng(size, draw));
    console.log(`Wrote ${path}`);
  }
}

await redraw(...process.argv.slice(2)).catch((error) => {
  if (!(error instanceof IonofocusError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
});
