import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";
import { type Browser, chromium } from "playwright-core";
import { optionalDependencies } from "../../package.json";
import { tarEntries } from "../../src/node/swiftshader.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PACKED = join(ROOT, "node_modules", "@sparticuz", "chromium", "bin");
const UNPACKED = join(ROOT, "build", `test-chromium-${optionalDependencies["@sparticuz/chromium"]}`);
/** The libraries that a bare system lacks, the software GPU, and a font. */
const ARCHIVES = ["al2023.tar.br", "swiftshader.tar.br", "fonts.tar.br"];

const WEBGPU_FLAGS = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];
/** Drawing the page itself on a software GPU costs far more than drawing it without one. */
const PLAIN_DRAWING_FLAGS = [
  "--disable-gpu-compositing",
  "--disable-gpu-rasterization",
  "--disable-accelerated-2d-canvas",
];
const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-domain-reliability",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
  "--no-pings",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** A headless Chromium that calls nobody: the packaged one, or the one that CHROMIUM_PATH names. */
export function launchChromium({ webgpu }: { webgpu: boolean }): Promise<Browser> {
  const args = [
    "--font-render-hinting=none",
    ...PLAIN_DRAWING_FLAGS,
    ...QUIET_FLAGS,
    ...(webgpu ? WEBGPU_FLAGS : ["--disable-features=WebGPUService"]),
  ];
  if (process.env.CHROMIUM_PATH) return chromium.launch({ args, executablePath: process.env.CHROMIUM_PATH });
  if (process.platform !== "linux" || process.arch !== "x64") {
    throw new Error("The packaged Chromium runs only on Linux x86-64. Set CHROMIUM_PATH to a Chrome or Chromium.");
  }
  if (!existsSync(UNPACKED)) unpack();
  return chromium.launch({
    args,
    executablePath: join(UNPACKED, "chromium"),
    env: {
      ...process.env,
      LD_LIBRARY_PATH: join(UNPACKED, "lib"),
      FONTCONFIG_FILE: join(UNPACKED, "fonts.conf"),
      XDG_CACHE_HOME: UNPACKED,
    },
  });
}

/** The folder is renamed into place whole, so test files may do this side by side. */
function unpack(): void {
  mkdirSync(dirname(UNPACKED), { recursive: true });
  const staging = mkdtempSync(`${UNPACKED}-`);
  const inflate = (name: string): Buffer => brotliDecompressSync(readFileSync(join(PACKED, name)));
  writeFileSync(join(staging, "chromium"), inflate("chromium.br"), { mode: 0o755 });
  for (const [name, bytes] of ARCHIVES.flatMap((archive) => [...tarEntries(inflate(archive))])) {
    if (name.endsWith("/")) continue;
    mkdirSync(dirname(join(staging, name)), { recursive: true });
    writeFileSync(join(staging, name), bytes);
  }
  writeFileSync(
    join(staging, "fonts.conf"),
    '<fontconfig><dir prefix="relative">fonts</dir><cachedir prefix="xdg">font-cache</cachedir></fontconfig>',
  );
  try {
    renameSync(staging, UNPACKED);
  } catch (error) {
    rmSync(staging, { recursive: true });
    if (!existsSync(UNPACKED)) throw error;
  }
}
