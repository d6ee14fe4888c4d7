// What the echoes demand of a track: three equations for each, in its delay, its delay slope and its delay curvature.
import { DOUBLE, Doubles } from "./arrays";
import { Chain, change, equationAt, exists, gradientOf, length, STATES, states } from "./chain-records";
import {
  CHANNELS,
  DELAY,
  DELAY_CURVATURE,
  DELAY_SLOPE,
  delayExcess,
  Echo,
  echoAt,
  LOG_SHARE,
  LOG_SLAB,
  openTrack,
  RELIEF,
  settings,
  TEC,
  TERMS,
  TrackSettings,
  trackFrameAt,
} from "./track-records";

/** Below the middle of the echo's passband, at it, and above it. */
const NODES = 3;
/** For each node: the ionosphere's delay's derivatives in the layer's three unknowns, and then that delay. */
const nodes = changetype<Doubles>(memory.data(NODES * STATES * DOUBLE, 16));
const NODE_DELAY = 3;

export function hasEcho(frame: i32, channel: i32): bool {
  return exists(equationAt(channel * TERMS, frame));
}

/** Gives each equation its gradient and its misfit, at the present states and at these offsets of the instrument. */
export function lineariseEchoes(chain: Chain, track: TrackSettings, offsets: Doubles): void {
  openTrack(chain, track);
  for (let channel = 0; channel < CHANNELS; channel++) {
    for (let frame = 0; frame < length; frame++) if (hasEcho(frame, channel)) linearise(frame, channel);
  }
  subtractOffsets(offsets);
}

function linearise(frame: i32, channel: i32): void {
  const echo = echoAt(frame, channel);
  for (let node = 0; node < NODES; node++)
    evaluateLayer(frame, echo.middleFrequencyMhz + (node - 1) * echo.nodeStepMhz, nodes.from(node * STATES));
  const delay = equationAt(channel * TERMS + DELAY, frame);
  const slope = equationAt(channel * TERMS + DELAY_SLOPE, frame);
  const curvature = equationAt(channel * TERMS + DELAY_CURVATURE, frame);
  for (let state = 0; state < NODE_DELAY; state++) {
    gradientOf(delay)[state] = delayThrough(echo, state);
    gradientOf(slope)[state] = slopeThrough(echo, state);
    gradientOf(curvature)[state] = curvatureThrough(echo, state);
  }
  // A higher surface answers earlier, at every frequency alike.
  gradientOf(delay)[RELIEF] = -1;
  const heightSamples = trackFrameAt(frame).demSamples + states[frame * STATES + RELIEF];
  delay.misfit = echo.delay - (delayThrough(echo, NODE_DELAY) - heightSamples);
  slope.misfit = echo.delaySlope - slopeThrough(echo, NODE_DELAY);
  curvature.misfit = echo.delayCurvature - curvatureThrough(echo, NODE_DELAY);
}

/** delay = TEC x its first-order delay x (1 + share x excess(X at the peak)), as in `layerDelaySamples`. */
function evaluateLayer(frame: i32, frequencyMhz: f64, node: Doubles): void {
  const layer = trackFrameAt(frame);
  const tec = states[frame * STATES + TEC];
  const perSquare = 1 / (frequencyMhz * frequencyMhz);
  const perTec = settings.samplesPerTecAt1Mhz * perSquare;
  const peakRatio = (settings.plasmaMhzSquaredPerTecOverSlab * max(tec, 0) * perSquare) / layer.slabMeters;
  const place = peakRatio * settings.excessStepsPerRatio;
  const step = i32(min(place, settings.excessSteps - 1));
  const rise = delayExcess[step + 1] - delayExcess[step];
  const excess = layer.share * (delayExcess[step] + (place - step) * rise);
  const growth = layer.share * rise * place;
  node[TEC] = perTec * (1 + excess + growth);
  node[LOG_SLAB] = -perTec * tec * growth;
  node[LOG_SHARE] = perTec * tec * excess;
  node[NODE_DELAY] = perTec * tec * (1 + excess);
}

// From one of the nodes' values to its three terms, as in `layerDispersion`.

function curvatureThrough(echo: Echo, value: i32): f64 {
  const bend = nodes[value] + nodes[2 * STATES + value] - 2 * nodes[STATES + value];
  return bend * (0.5 / (echo.nodeStepMhz * echo.nodeStepMhz));
}

function slopeThrough(echo: Echo, value: i32): f64 {
  return (nodes[2 * STATES + value] - nodes[value]) * (0.5 / abs(echo.nodeStepMhz));
}

function delayThrough(echo: Echo, value: i32): f64 {
  return nodes[STATES + value] + curvatureThrough(echo, value) * echo.meanSquareMhz2;
}

/** What an offset's delay curvature adds to the delay of an echo that fills only part of the band. */
export function delayPerCurvature(echo: Echo): f64 {
  return echo.middleMhz * echo.middleMhz + echo.meanSquareMhz2 - settings.bandMeanSquareMhz2;
}

/** Takes the instrument's offsets, or a change in them, from the misfits, as `offsetDispersion` applies them. */
export function subtractOffsets(offsets: Doubles): void {
  for (let channel = 0; channel < CHANNELS; channel++) {
    for (let frame = 0; frame < length; frame++) {
      if (!hasEcho(frame, channel)) continue;
      const echo = echoAt(frame, channel);
      const offset = offsets.from(i32(echo.band) * TERMS);
      const slope = offset[DELAY_SLOPE];
      const curvature = offset[DELAY_CURVATURE];
      equationAt(channel * TERMS + DELAY, frame).misfit -=
        offset[DELAY] + slope * echo.middleMhz + curvature * delayPerCurvature(echo);
      equationAt(channel * TERMS + DELAY_SLOPE, frame).misfit -= slope + 2 * curvature * echo.middleMhz;
      equationAt(channel * TERMS + DELAY_CURVATURE, frame).misfit -= curvature;
    }
  }
}

/** Takes the Gauss-Newton step, or as much of it as leaves each frame's layer near its linearisation. */
export function advanceTrack(chain: Chain, track: TrackSettings): void {
  openTrack(chain, track);
  for (let frame = 0; frame < length; frame++) {
    const state = states.from(frame * STATES);
    const step = change.from(frame * STATES);
    const damping = min(1, track.maxLogChange / max(abs(step[LOG_SLAB]), abs(step[LOG_SHARE])));
    for (let at = 0; at < STATES; at++) state[at] += damping * step[at];
    trackFrameAt(frame).slabMeters = Math.exp(state[LOG_SLAB]);
    trackFrameAt(frame).share = Math.exp(state[LOG_SHARE]);
  }
}
