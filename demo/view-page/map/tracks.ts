import { clamp } from "../../../src/core/numeric.js";
import type { Context2D, Size } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import type { Outline } from "../../../src/studies/browse/outline.js";
import type { FlatMap, Placement } from "./projections.js";

/** Beyond this many, lines would hide the ground and take seconds to draw. */
const MAX_STROKED_TRACKS = 300;
const TRACK_RGB = [24, 16, 64];
/** Of a pixel that is crossed by the usual number of tracks, at most. */
const USUAL_COVER = 0.4;
const ONE_TRACK_OPACITY = 0.6;
/** Of the pointer's reach: about the width of a drawn line. */
const SHARED_FRACTION = 0.2;

/** Adds a track to the context's path. */
export function traceTrack(context: Context2D, segments: Float32Array, { scale, x, y }: Placement): void {
  for (let i = 0; i < segments.length; i += 4) {
    const isJoined = segments[i] === segments[i - 2] && segments[i + 1] === segments[i - 1];
    if (!isJoined) context.moveTo(x + scale * segments[i], y + scale * segments[i + 1]);
    context.lineTo(x + scale * segments[i + 2], y + scale * segments[i + 3]);
  }
}

/** Fills a blank canvas: a few tracks as lines, and many as a shade that deepens where more of them pass. */
export function paintTracks(context: Context2D, tracks: Float32Array[], placement: Placement, density: number): void {
  if (tracks.length > MAX_STROKED_TRACKS) {
    context.putImageData(shadeOf(countCrossings(tracks, placement, context.canvas), context.canvas), 0, 0);
    return;
  }
  Object.assign(context, { strokeStyle: `rgba(${TRACK_RGB}, 0.8)`, lineCap: "round" });
  context.lineWidth = 1.4 * density;
  for (const segments of tracks) {
    context.beginPath();
    traceTrack(context, segments, placement);
    context.stroke();
  }
}

function countCrossings(tracks: Float32Array[], { scale, x, y }: Placement, { width, height }: Size): Uint16Array {
  const counts = new Uint16Array(width * height);
  for (const segments of tracks) {
    let lastPixel = -1;
    for (let i = 0; i < segments.length; i += 4) {
      const [startX, startY] = [x + scale * segments[i], y + scale * segments[i + 1]];
      const [runX, runY] = [scale * (segments[i + 2] - segments[i]), scale * (segments[i + 3] - segments[i + 1])];
      if (Math.max(startX, startX + runX) < 0 || Math.min(startX, startX + runX) >= width) continue;
      if (Math.max(startY, startY + runY) < 0 || Math.min(startY, startY + runY) >= height) continue;
      const steps = Math.ceil(Math.max(Math.abs(runX), Math.abs(runY), 1));
      for (let step = 0; step <= steps; step++) {
        const column = Math.floor(startX + (runX * step) / steps);
        const row = Math.floor(startY + (runY * step) / steps);
        const pixel = row * width + column;
        if (column < 0 || column >= width || row < 0 || row >= height || pixel === lastPixel) continue;
        counts[pixel]++;
        lastPixel = pixel;
      }
    }
  }
  return counts;
}

function shadeOf(counts: Uint16Array, { width, height }: Size): ImageData {
  const image = new ImageData(width, height);
  const usual = counts.reduce((sum, count) => sum + count, 0) / counts.length;
  const clear = Math.max(1 - ONE_TRACK_OPACITY, (1 - USUAL_COVER) ** (1 / usual));
  const opacities = Uint8Array.from({ length: 256 }, (_, count) => 230 * (1 - clear ** count));
  const [red, green, blue] = TRACK_RGB;
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < counts.length; i++) {
    pixels[i] = (opacities[Math.min(counts[i], 255)] << 24) | (blue << 16) | (green << 8) | red;
  }
  return image;
}

/**
 * The track that passes nearest to a point of the map, if any comes within `reach`, and those that lie so nearly on
 * it there that a pointer could not tell them apart. They keep the list's order.
 */
export function tracksAt(map: FlatMap, outlines: readonly Outline[], point: Point, reach: number): Outline[] {
  const distances = outlines.map((outline) => distanceTo(map.segmentsOf(outline), point));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  return least < reach ? outlines.filter((_, i) => distances[i] < least + SHARED_FRACTION * reach) : [];
}

function distanceTo(segments: Float32Array, { x, y }: Point): number {
  let least = Infinity;
  for (let i = 0; i < segments.length; i += 4) {
    const [offX, offY] = [x - segments[i], y - segments[i + 1]];
    const [runX, runY] = [segments[i + 2] - segments[i], segments[i + 3] - segments[i + 1]];
    const along = clamp((offX * runX + offY * runY) / (runX * runX + runY * runY || 1), 0, 1);
    least = Math.min(least, (offX - along * runX) ** 2 + (offY - along * runY) ** 2);
  }
  return Math.sqrt(least);
}
