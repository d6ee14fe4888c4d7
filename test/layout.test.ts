import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** From the ground up: a folder imports only those before it. */
const LAYERS = [
  "core",
  "physics",
  "marsis",
  "kernels",
  "terrain",
  "correct",
  "io",
  "simulate",
  "studies",
  "node",
  "cli",
];

const sources = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => `src/${name.replaceAll("\\", "/")}`);

/** Type imports and lazy ones count too. */
const specifiersOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/(?:from|import)\s*\(?\s*"([^"]+)"/g)].map((match) => match[1]);

const imports = sources.flatMap((file) =>
  specifiersOf(file)
    .filter((specifier) => specifier.startsWith(".") && specifier.endsWith(".js"))
    .map((specifier) => [file, posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts")]),
);

function circlesAmong(edges) {
  const targets = new Map();
  for (const [from, to] of edges) if (from !== to) targets.set(from, (targets.get(from) ?? new Set()).add(to));
  const circles = [];
  const done = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) circles.push([...path.slice(path.indexOf(node)), node].join(" -> "));
    else if (!done.has(node)) {
      for (const next of targets.get(node) ?? []) visit(next, [...path, node]);
      done.add(node);
    }
  };
  for (const node of targets.keys()) visit(node, []);
  return circles;
}

const layerOf = (file) => LAYERS.indexOf(file.split("/")[1]);

test("the search for circles finds one", () => {
  expect(circlesAmong(["ab", "bc", "ca", "ad"].map((pair) => [...pair]))).toEqual(["a -> b -> c -> a"]);
});

test("every source file but the entry point is in a layer", () => {
  expect(sources.filter((file) => layerOf(file) < 0)).toEqual(["src/index.ts"]);
});

test("a layer imports only the layers below it", () => {
  expect(imports.length).toBeGreaterThan(sources.length);
  expect(imports.filter(([from, to]) => from !== "src/index.ts" && layerOf(to) > layerOf(from))).toEqual([]);
});

test("no files import each other in a circle", () => {
  expect(circlesAmong(imports)).toEqual([]);
});

test("no folders, at any depth, import each other in a circle", () => {
  expect(circlesAmong(imports.map((pair) => pair.map(posix.dirname)))).toEqual([]);
});

test("only node/ and cli/ import Node's modules, so that a browser runs the rest", () => {
  const portable = sources.filter((file) => layerOf(file) < LAYERS.indexOf("node"));
  expect(portable.filter((file) => specifiersOf(file).some((name) => name.startsWith("node:")))).toEqual([]);
});

test("the estimator knows nothing of the archive's bytes", () => {
  const readsBytes = (file) => /\.science\b|science-layout|pds\/spectra/.test(readFileSync(file, "utf8"));
  expect(readsBytes("src/marsis/pds/echoes.ts")).toBe(true);
  expect(sources.filter((file) => file.startsWith("src/correct/") && readsBytes(file))).toEqual([]);
});

test("each folder of test/ has its like in src/", () => {
  const folders = new Set(sources.map((file) => posix.dirname(file).replace("src", "test")));
  const tests = readdirSync("test", { recursive: true }).filter((name) => name.endsWith(".test.ts"));
  const strays = tests.filter((name) => !folders.has(posix.dirname(`test/${name.replaceAll("\\", "/")}`)));
  expect(strays.filter((name) => !name.startsWith("demo"))).toEqual([]);
});
