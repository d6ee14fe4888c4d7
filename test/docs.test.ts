import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { expect, it } from "vitest";
import { VERSION } from "../src/core/version.js";
import * as library from "../src/index.js";
import * as nodeLibrary from "../src/node/index.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const README = join(ROOT, "README.md");
const PAGES = (readdirSync(join(ROOT, "docs"), { recursive: true }) as string[])
  .filter((name) => name.endsWith(".md"))
  .map((name) => join(ROOT, "docs", name));
const MANUAL = [README, ...PAGES].map((page) => readFileSync(page, "utf8")).join("\n");

function referenceOf(name: string): string {
  return readFileSync(join(ROOT, "docs", "reference", `${name}.md`), "utf8");
}

function proseOf(page: string): string {
  return readFileSync(page, "utf8").replace(/^```[\s\S]*?^```/gm, "");
}

/** Relative links and pictures, in Markdown or HTML. */
function linksOf(page: string) {
  const text = proseOf(page).replace(/`[^`\n]*`/g, "");
  return [...text.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)|(?:href|src)="([^"]+)"/gm)]
    .map((match) => match[1] ?? match[2] ?? match[3])
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = decodeURI(link).split("#");
      return { link, target: path ? join(dirname(page), path) : page, anchor };
    });
}

/** As GitHub makes them: a repeated heading is numbered from 1. */
function anchorsOf(page: string): string[] {
  const slugs = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/\]\([^)]*\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function reachedFromReadme(clicks: number): Set<string> {
  const reached = new Set([README]);
  for (let click = 0; click < clicks; click++) {
    for (const page of [...reached].filter((path) => path.endsWith(".md") && existsSync(path))) {
      for (const { target } of linksOf(page)) reached.add(target);
    }
  }
  return reached;
}

it("every relative link leads to a file, and every anchor to a heading", () => {
  const broken = [README, ...PAGES].flatMap((page) =>
    linksOf(page)
      .filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)))
      .map(({ link }) => `${page.slice(ROOT.length)}: ${link}`),
  );
  expect(broken).toEqual([]);
});

it("every page, and the code of the main formulas, is within two links of the README", () => {
  const code = ["physics/chapman", "physics/absorption", "kernels/series-factors", "correct/fit/error-budget"].map(
    (name) => join(ROOT, "src", `${name}.ts`),
  );
  const reached = reachedFromReadme(2);
  expect([...PAGES, ...code].filter((path) => !reached.has(path))).toEqual([]);
});

it("equations are written so that Markdown leaves them whole", () => {
  // Outside a fence, Markdown drops a backslash before punctuation, and takes * and most _ for emphasis.
  const fragile = (text: string) =>
    (text.replace(/`[^`\n]*`/g, "").match(/\$[^$]*\$/g) ?? []).filter((math) =>
      /\$\$|\\[^a-zA-Z]|[*\n]|\W_/.test(math),
    );
  expect(fragile("$a\\,b$ $$c$$ $P^*$ $(M)_T$ $\\tau_0$")).toEqual(["$a\\,b$", "$$", "$$", "$P^*$", "$(M)_T$"]);
  expect([README, ...PAGES].flatMap((page) => fragile(proseOf(page)))).toEqual([]);
});

it("the reference has every flag of every command, and the manual names no others", async () => {
  const program = new Command();
  // main.ts runs when it is imported, so its table of commands is read as text.
  const table = readFileSync(join(ROOT, "src/cli/main.ts"), "utf8").matchAll(/import\("\.\/(\w+)\.js"\)\)\.(\w+)/g);
  for (const [, file, add] of table) (await import(`../src/cli/${file}.ts`))[add](program);
  expect(program.commands.length).toBeGreaterThan(10);
  const flagsOf = (command: Command) => command.options.map(({ long }) => long);
  const flagsIn = (text: string): string[] => text.match(/(?<![\w-])--[a-z][a-z-]*/g) ?? [];
  const pageOf = { slurm: "correct", info: "correct", demo: "view", doctor: "gpu", simulate: "simulator" };
  const missing = program.commands.flatMap((command) => {
    const page = referenceOf(pageOf[command.name()] ?? command.name());
    const named = flagsIn(page + (page.includes("find.md#selecting-frames") ? referenceOf("find") : ""));
    return flagsOf(command)
      .filter((flag) => !named.includes(flag))
      .map((flag) => `${command.name()} ${flag}`);
  });
  expect(missing).toEqual([]);

  const ofOtherPrograms =
    "--help --seed --silent --include --device --nv --disable-wasm-trap-handler --wasm-max-mem-pages";
  const known = ["--version", ...program.commands.flatMap(flagsOf), ...ofOtherPrograms.split(" ")];
  expect(flagsIn(MANUAL).filter((flag) => !known.includes(flag))).toEqual([]);
});

it("the reference has every export, and the manual names only exports and scripts that exist", () => {
  const exported = Object.keys({ ...library, ...nodeLibrary });
  const page = referenceOf("library");
  expect(exported.filter((name) => !new RegExp(`\\b${name}\\b`).test(page))).toEqual([]);
  const listed = page.slice(page.indexOf("## The other exports")).match(/^\|.*/gm).slice(2);
  const named = listed.flatMap((row) => [...row.replace(/^\|[^|]*/, "").matchAll(/`(\w+)`/g)].map(([, name]) => name));
  expect(named.filter((name) => !exported.includes(name))).toEqual([]);

  const formulas = readFileSync(join(ROOT, "docs/explanation/physics.md"), "utf8").matchAll(/`([a-z]+[A-Z]\w*)`/g);
  expect([...formulas].map(([, name]) => name).filter((name) => !(name in library.physics))).toEqual([]);

  const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect([...MANUAL.matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name).filter((name) => !scripts[name])).toEqual(
    [],
  );
});

it("the citation is of this version", () => {
  expect(readFileSync(join(ROOT, "CITATION.cff"), "utf8")).toContain(`\nversion: ${VERSION}\n`);
});
