import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { defineConfig, type Plugin } from "vite";

/** The font's licence asks to travel with it. */
const fontLicence: Plugin = {
  name: "font-licence",
  generateBundle() {
    const source = readFileSync(createRequire(import.meta.url).resolve("inter-ui/LICENSE.txt"));
    this.emitFile({ type: "asset", fileName: "font-licence.txt", source });
  },
};

export default defineConfig({
  // Relative addresses let the site stand under any path.
  base: "./",
  assetsInclude: ["**/*.wasm"],
  plugins: [fontLicence],
  worker: { format: "es" },
  build: { outDir: "../dist/demo", emptyOutDir: true, target: "es2023" },
});
