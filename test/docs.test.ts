import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { VERSION } from "../src/core/version.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const README = join(ROOT, "README.md");
const PAGES = (readdirSync(join(ROOT, "docs"), { recursive: true }) as string[])
  .filter((name) => name.endsWith(".md"))
  .map((name) => join(ROOT, "docs", name));

function proseOf(page: string): string {
  return readFileSync(page, "utf8").replace(/^```[\s\S]*?^```/gm, "");
}

/** Relative links and pictures, in Markdown or HTML. */
function linksOf(page: string) {
  const text = proseOf(page).replace(/`[^`\n]*`|\$\$[\s\S]*?\$\$/g, "");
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

it("the citation is of this version", () => {
  expect(readFileSync(join(ROOT, "CITATION.cff"), "utf8")).toContain(`\nversion: ${VERSION}\n`);
});
