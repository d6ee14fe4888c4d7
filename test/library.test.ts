import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { CLI_PATH } from "./support/cli.js";
import { scratchFolder } from "./support/scratch.js";

it("the manual's program calibrates, corrects, writes, loads and plots, run as the manual says", async () => {
  const manual = readFileSync("docs/reference/library.md", "utf8");
  const [, program, commands] = /```js\n(\/\/ reprocess\.mjs.*?)```.*?```sh\n(.*?)```/s.exec(manual);
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(process.cwd(), join(cwd, "node_modules", "ionofocus"));
  writeFileSync(join(cwd, "reprocess.mjs"), program);

  let printed = "";
  for (const line of commands.trim().split("\n")) {
    const [command, ...args] = line.split(" ");
    const start = { ionofocus: [CLI_PATH], node: [] }[command];
    printed = (await promisify(execFile)(process.execPath, [...start, ...args], { cwd })).stdout;
  }

  expect(printed).toMatch(
    /middle frame: \d\.\d\de\+1[345] .*100 of 100 frames are good.*calibration calibration\.json/s,
  );
  const endings = readdirSync(join(cwd, "results")).map((name) => name.replace(/^e_\d+_ss3_trk_cmp_m/, ""));
  expect(endings.sort()).toEqual([".nc", ".png", "_iono.csv", "calibration.json", "figure.pdf"]);
  expect(readFileSync(join(cwd, "results", "figure.pdf"), "latin1")).toMatch(/^%PDF/);
});
