// Scores the product on simulated passes. A whole run rewrites the tables and the picture of `PAGE`.
import { readFile } from "node:fs/promises";
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { writeFilesAtomically } from "../src/node/atomic-write.js";
import { openBackend } from "../src/node/backend.js";
import { type Effort, QUICK, scenarioSweep, sweepsOf, THOROUGH } from "./validation/cases.js";
import { drawFigure } from "./validation/figure.js";
import { imperfectInstrumentTable } from "./validation/imperfect.js";
import { lossTables } from "./validation/losses.js";
import { type ScoredSweep, scoreSweep } from "./validation/run.js";
import { resultTables } from "./validation/tables.js";

const PAGE = "docs/reference/validation.md";
const PICTURE = "docs/images/validation.png";
const MARKER = "<!-- `npm run validate` writes all that follows. -->";
const PARTS = ["losses", "instrument", "methods"] as const;
type Part = (typeof PARTS)[number];

const command = new Command("npm run validate --")
  .addArgument(new Argument("[backend]").choices(["auto", "gpu", "cpu"]).default("cpu"))
  .option("--seed <n>", "the first seed, from which all passes and instruments follow", seedOf, 101)
  .addOption(new Option("--only <part>", "print one part, and write nothing").choices(PARTS))
  .option("--quick", "print the scores of fewer and shorter passes, and write nothing")
  .parse();
const { seed, only, quick } = command.opts<{ seed: number; only?: Part; quick?: boolean }>();
const effort: Effort = { ...(quick ? QUICK : THOROUGH), firstSeed: seed };
const introduction = only || quick ? undefined : await readIntroduction();

const backend = await openBackend(command.processedArgs[0]);
const sweeps: ScoredSweep[] = [];
const tablesOf: Record<Part, () => Promise<string>> = {
  losses: () => lossTables(backend, effort),
  instrument: () => imperfectInstrumentTable(backend, effort),
  methods: async () => {
    for (const sweep of sweepsOf(effort)) sweeps.push(await scoreSweep(sweep, backend));
    return resultTables([...sweeps, await scoreSweep(scenarioSweep(effort), backend)]);
  },
};
const sections = [`Measured on the \`${backend.kind}\` back end, with \`--seed ${seed}\`.`];
for (const part of only ? [only] : PARTS) {
  console.error(`Scoring: ${part}`);
  sections.push(await tablesOf[part]());
}
backend.dispose();

const tables = `${sections.join("\n\n")}\n`;
if (introduction !== undefined) {
  await writeFilesAtomically([
    { path: PAGE, content: `${introduction}${MARKER}\n\n${tables}` },
    { path: PICTURE, content: await drawFigure(sweeps) },
  ]);
  console.error(`Wrote ${PAGE} and ${PICTURE}.`);
}
// Dawn keeps the event loop alive.
process.stdout.write(tables, () => process.exit(0));

function seedOf(text: string): number {
  if (/^\d{1,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number of at most eight digits.");
}

async function readIntroduction(): Promise<string> {
  const [before, after] = (await readFile(PAGE, "utf8")).split(MARKER);
  return after === undefined ? command.error(`${PAGE} lacks the line ${MARKER}`) : before;
}
