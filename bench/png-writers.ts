// Our PNG writer against fast-png, on the picture of a pass.
// Usage: node scripts/run.js bench/png-writers.ts PICTURE.png
import { readFileSync } from "node:fs";
import { convertIndexedToRgb, decode, encode } from "fast-png";
import { indexColours } from "../src/io/plot/palette.js";
import { renderPalettePng } from "../src/io/plot/png.js";
import { nodeSurfaces } from "../src/node/canvas.js";

const REPEATS = 20;

const picture = decode(readFileSync(process.argv[2] ?? "docs/images/pass.png"));
const rgb = convertIndexedToRgb(picture);
const pixels = new Int32Array(rgb.length / 3).map(
  (_, i) => 0xff000000 | rgb[3 * i] | (rgb[3 * i + 1] << 8) | (rgb[3 * i + 2] << 16),
);

function ours(): Promise<Uint8Array> {
  return renderPalettePng({ ...nodeSurfaces, rasterise: async () => new Uint8Array(pixels.buffer) }, picture, () => {});
}

async function fastPng(): Promise<Uint8Array> {
  const { width, height } = picture;
  const lines = new Uint8Array((width + 1) * height);
  const rgb = indexColours(new Uint8Array(pixels.buffer), picture, [], lines);
  const data = new Uint8Array(pixels.length);
  for (let y = 0; y < height; y++) data.set(lines.subarray(y * (width + 1) + 1, (y + 1) * (width + 1)), y * width);
  const palette = Array.from({ length: rgb.length / 3 }, (_, i) => [...rgb.subarray(3 * i, 3 * i + 3)]);
  return encode({ width, height, data, channels: 1, palette }, { zlib: { level: 1 } });
}

for (const [name, write] of Object.entries({ ours, "fast-png at its fastest": fastPng })) {
  const { length } = await write();
  const start = process.cpuUsage();
  for (let i = 0; i < REPEATS; i++) await write();
  const { user, system } = process.cpuUsage(start);
  console.log(`${name}: ${((user + system) / 1e3 / REPEATS).toFixed(0)} ms of CPU, ${length} bytes`);
}
