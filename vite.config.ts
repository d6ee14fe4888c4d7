import { defineConfig } from "vitest/config";

export default defineConfig({
  assetsInclude: ["**/*.wasm"],
  build: {
    ssr: true,
    target: "node20",
    rolldownOptions: {
      input: {
        index: "src/index.ts",
        node: "src/node/index.ts",
        cli: "src/cli/main.ts",
        worker: "src/node/run/worker.ts",
      },
      // One flat folder, so that every chunk finds the worker and the demo beside itself.
      output: { chunkFileNames: "[name]-[hash].js" },
    },
  },
  test: { include: ["test/**/*.test.ts"], pool: "forks", testTimeout: 120_000, hookTimeout: 120_000 },
});
