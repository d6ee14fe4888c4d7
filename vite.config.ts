import { normalizePath, type Rolldown } from "vite";
import { defineConfig, type Plugin } from "vitest/config";

const SOURCE_FOLDER = normalizePath(`${import.meta.dirname}/src/`);

/** These replace modules. The rest share processes, and so load and compile the code once. */
const ISOLATED_TESTS = ["test/node/{cache,faulty-card}.test.ts", "test/node/run/gpu.test.ts"];

/**
 * Vitest reads an imported name through a getter at every use, which slows the numerics' loops. The source has no import
 * circles, so there each name can be bound once.
 */
const bindImportsOnce: Plugin = {
  name: "bind-imports-once",
  enforce: "post",
  apply: (_, { mode }) => mode === "test",
  transform(code, id) {
    if (!id.startsWith(SOURCE_FOLDER)) return undefined;
    const bind = (_: string, names: string, from: string, at: number): string =>
      `import * as module${at} from ${from}; const {${names.replaceAll(" as ", ": ")}} = module${at};`;
    return { code: code.replace(/^import \{([^}]*)\} from ("\.[^"]*");/gm, bind), map: null };
  },
};

/** Whether a module is `root`, or is loaded along with it. */
function isLoadedWith(root: string, id: string, modules: Rolldown.ChunkingContext): boolean {
  const importers = new Set([id]);
  for (const each of importers) for (const next of modules.getModuleInfo(each)?.importers ?? []) importers.add(next);
  return importers.has(SOURCE_FOLDER + root);
}

/**
 * Node takes a millisecond for each file, in every worker. So what a worker starts with is two files, not eighty: what
 * needs Node, and what a browser can load too.
 */
function chunkOf(id: string, modules: Rolldown.ChunkingContext): string | undefined {
  if (!isLoadedWith("node/run/process-batch.ts", id, modules)) return undefined;
  // `--version` and the help load neither.
  if (isLoadedWith("cli/main.ts", id, modules)) return undefined;
  return id.startsWith(`${SOURCE_FOLDER}node/`) ? "run" : "engine";
}

export default defineConfig({
  plugins: [bindImportsOnce],
  assetsInclude: ["**/*.wasm"],
  // Bundled and pruned: as packages, every worker would load d3's several hundred files, and all of the other two.
  ssr: { noExternal: [/^d3-/, "internmap", "fflate", "ml-matrix"] },
  build: {
    license: { fileName: "licences.md" },
    ssr: true,
    target: "node20",
    rolldownOptions: {
      input: {
        index: "src/index.ts",
        node: "src/node/index.ts",
        cli: "src/cli/main.ts",
        worker: "src/node/run/worker.ts",
        "survey-worker": "src/node/calibrate/survey-worker.ts",
      },
      output: {
        // One flat folder, so that every chunk finds the worker and the demo beside itself.
        chunkFileNames: "[name]-[hash].js",
        // V8 folds a `const` into the loops that use it, and not a `var`.
        topLevelVar: false,
        // The types carry the documentation, and every worker would read past it.
        comments: { jsdoc: false },
        codeSplitting: { groups: [{ name: chunkOf, debugName: "worker" }], includeDependenciesRecursively: false },
      },
    },
  },
  test: {
    pool: "forks",
    maxWorkers: "100%",
    setupFiles: "test/support/after-each-file.ts",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: "isolated", include: ISOLATED_TESTS } },
      {
        extends: true,
        test: { name: "shared", include: ["test/**/*.test.ts"], exclude: ISOLATED_TESTS, isolate: false },
      },
    ],
  },
});
