// Runs benchmarks, and puts what each prints between its marks in `PAGE`.
// Usage: npm run bench:record [-- SCRIPT...], where a script is such as bench or bench:find.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";

const PAGE = "docs/reference/benchmarks.md";
const SECTION = /^<!-- (bench\S*) -->$.*?^<!-- end -->$/gms;

const scripts = [...readFileSync(PAGE, "utf8").matchAll(SECTION)].map(([, script]) => script);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : scripts;
const unknown = chosen.find((script) => !scripts.includes(script));
if (unknown) {
  console.error(`${PAGE} has no section for ${unknown}. It has ${scripts.join(", ")}.`);
  process.exit(2);
}

for (const script of chosen) {
  console.error(`Running ${script}`);
  const { status, stdout } = spawnSync("npm", ["run", "-s", script], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  console.log(stdout);
  if (status !== 0) {
    console.error(`${script} failed or missed its bar, so its section stays as it was.`);
    process.exitCode = 1;
    continue;
  }
  // Markdown would run plain lines together.
  const section = `<!-- ${script} -->\n\n${stdout.trim().replace(/^(?=[^|#\n])/gm, "- ")}\n\n<!-- end -->`;
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(SECTION, (old, name) => (name === script ? section : old)),
  );
  execFileSync("npx", ["biome", "format", "--write", PAGE]);
}
