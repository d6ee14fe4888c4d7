import { defineConfig } from "vitest/config";

/** These mock nothing and open no GPU, so they share processes, and load and compile the code once. */
const STATELESS_TESTS = [
  "test/{core,demo,physics,marsis,io,simulate,studies}/**/*.test.ts",
  "test/docs.test.ts",
  "test/correct/{calibrate,instrument,losses}/*.test.ts",
  "test/correct/{damage,echo-power,hard-cases}.test.ts",
  "test/kernels/chain.test.ts",
  "test/terrain/{geotiff,megdr,mosaic}.test.ts",
];

export default defineConfig({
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
      },
    },
  },
  test: {
    pool: "forks",
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: "isolated", include: ["test/**/*.test.ts"], exclude: STATELESS_TESTS } },
      { extends: true, test: { name: "stateless", include: STATELESS_TESTS, isolate: false } },
    ],
  },
});
