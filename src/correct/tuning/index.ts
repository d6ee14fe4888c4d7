import type { Unknown } from "../../kernels/cpu/chain.js";
import { SAMPLES_PER_MICROSECOND } from "../../marsis/units.js";

// Every value of the estimator that was chosen, and not derived, in the order of docs/explanation/method.md. Delays and heights are
// in samples (107 m), frequencies in MHz, and TEC in 1e15 m^-2. The kernels' own are in src/kernels/layout.ts.

const stretches = {
  /** Fixed, and not the back end's batch size, so that results depend on neither. */
  maxFrames: 1024,
} as const;

const interference = {
  /** Lines are taken to keep their frequencies for about four minutes. */
  blockFrames: 256,
  /** Their 60 spectra average the noise down to 0.6 dB. */
  sampledTraces: 20,
  /** A false line costs time but does no harm, as each trace's own amplitude is what is subtracted. */
  detectionSigmas: 4.2,
  /** A line is judged against the bins at these distances on both sides, just beyond its main lobe. */
  surroundingBins: { nearest: 2, farthest: 5 },
  /** The bins to each side that count in a line's frequency. They hold nine tenths of its energy. */
  fitReachBins: 3,
  /** Those that are cleared of it before the next is sought, or its skirts would be found as lines. */
  clearedReachBins: 16,
  /** Parabolas through ever closer points, as a tone's peak is a parabola only near its top. */
  refiningStepsBins: [0.4, 0.15, 0.04],
} as const;

const ground = {
  /** Coarser cells than these, of 3.7 km, hide the slopes from which the first echo comes. */
  maxSimulatedCellDeg: 1.01 / 16,
  /** The fine grid has to reach this far all round, 15 km, or its own edge would be timed. */
  fineReachDeg: 0.25,
  /** Stands in for the noise, 50 dB down, by which a real echo is judged. */
  floorShare: 1e-5,
} as const;

const bandCodes = {
  /** The frames to each side of a change that show how the delay moves by itself. */
  reachFrames: 6,
  /** How late or early a code is looked for. Beyond, a whole run is taken to be miscoded. */
  maxLagFrames: 32,
  /** Odds of 20 to 1, as a natural logarithm. Real changes of band are favoured by 1,000 to 1 or more. */
  logOdds: 3,
  /** Damage is the exception. With a narrower majority nothing says which code is right. */
  minMajority: 0.6,
  /** However smooth a few frames are, the ground may move a delay this much in the next. */
  minScatterSamples: 0.7,
  /** The share of the step that a first-order TEC from a few echoes can miss. */
  stepError: 0.25,
  /** One echo in a hundred is mistimed, by anything up to a hundred samples. */
  strayDensity: 1e-4,
} as const;

/** A day-side layer of Mars: its TEC over its peak density, and the share of its TEC that lies in the main peak. */
const typicalLayer = { slabMeters: 55e3, share: 0.9 } as const;

const acquisition = {
  /** The coarse search runs on one frame in this many. The rest start from the fit between them. */
  anchorSpacingFrames: 8,
  /** Twice the greatest TEC reported at Mars. */
  maxTec: 30,
  /** The likeliest first: of two layers with like templates, the first is kept. */
  slabsMeters: [typicalLayer.slabMeters, 35e3, 90e3, 22e3, 160e3],
  /** Any layer's template lies this close to one in the bank (rms), well within the reach of the focus search. */
  spacingSamples: 2.5,
  /** Layers are tried this much more finely than they are kept. */
  trialsPerSpacing: 8,
  /** A sub-band that arrives this much later than the carrier is mostly outside the receive window. */
  latestSamples: 150,
  /** The bank goes on until even the band's top has this delay slope, so that a band half cut off is recognised. */
  topOfBand: { offsetMhz: 0.25, maxDelaySlope: 330 },
} as const;

const measurement = {
  /** A step of either term of the phase spoils the focus about equally, by 0.5 dB. */
  focusStepTurns: { quadratic: 1.4, cubic: 6 },
  /**
   * Each grid is centred on the best of the one before: its quadratic and cubic points, and their spacing in steps.
   * `wide` spans the templates' spacing, and `narrow` the error of a fit along the track.
   */
  focusGrids: {
    wide: [
      { quadratics: 9, cubics: 1, steps: 1 },
      { quadratics: 1, cubics: 7, steps: 1 },
      { quadratics: 3, cubics: 3, steps: 0.6 },
      { quadratics: 3, cubics: 3, steps: 0.5 },
    ],
    narrow: [
      { quadratics: 5, cubics: 1, steps: 0.7 },
      { quadratics: 1, cubics: 3, steps: 0.7 },
    ],
  },
  /** The last grid is 3 x 3, and close enough for the score to be a parabola across it. */
  stencilSteps: 0.4,
  /** Three nodes this far apart give a smooth curve the slope and curvature that a Hann-weighted echo shows. */
  nodeSpacingMhz: 0.27,
  /** With more delay slope, in samples/MHz, the band is spread over more than the whole window. */
  maxDelaySlope: 520,
  /** An interference line leaves clicks where the window cuts it off, and a search can focus those too. */
  windowMarginSamples: 40,
} as const;

/** What is expected of one unknown before any echo is seen. Steps are only starting points: each pass teaches its own. */
export interface Prior extends Required<Omit<Unknown, "prior">> {
  value: { mean: number; sigma: number };
}

/** Mars has 30 km of relief. */
const anyHeight = { mean: 0, sigma: 200 };

const priors = {
  /** Patches of precipitation are a few frames long, so the TEC may take a large step, but never a free one. */
  tec: {
    memory: 1,
    step: { fixed: 0.02, share: 0.004 },
    noise: { start: 9, least: 0.01, minRobustWeight: 0.1 },
    value: { mean: 0, sigma: 30 },
  },
  /** The layer's shape shows only by day, and changes with the solar zenith angle, over hundreds of frames. */
  logSlab: {
    memory: 1,
    step: { fixed: 0.01, share: 0 },
    noise: { start: 1, least: 0.04, minRobustWeight: 1 },
    value: { mean: Math.log(typicalLayer.slabMeters), sigma: 0.4 },
  },
  logShare: {
    memory: 1,
    step: { fixed: 0.005, share: 0 },
    noise: { start: 1, least: 1, minRobustWeight: 1 },
    value: { mean: Math.log(typicalLayer.share), sigma: 0.15 },
  },
  /** The DEM's error is forgotten within a few frames. It starts out distrusted, so that the echoes speak first. */
  reliefOnDem: { memory: 0.75, step: { fixed: 0.6, share: 0 }, noise: { start: 100, least: 0.1 }, value: anyHeight },
  reliefWithoutDem: { memory: 1, step: { fixed: 1, share: 0 }, noise: { start: 10, least: 0.05 }, value: anyHeight },
} as const satisfies Record<string, Prior>;

/** Rounds of Gauss-Newton. Each weighs the outliers anew; once they have settled, the noise is learnt too. */
export interface Rounds {
  settling: number;
  learning: number;
}

const fit = {
  /** The anchors start far from the solution. Later fits start at the one before. */
  firstRounds: { settling: 4, learning: 2 },
  laterRounds: { settling: 1, learning: 3 },
  /** A prior on a value is spread over this many frames, as neighbours are no independent evidence for it. */
  priorFrames: 100,
  /** The delay grows steeply near the plasma frequency, so a step of the shape's logarithms is held to this. */
  maxLogChange: 0.25,
  /** The kernels' variances are right to within about ten times. */
  echoNoise: { start: 1, least: 0.1 },
  /** A residual beyond this many sigmas counts as an outlier, and loses its weight. */
  outlierSigmas: 3,
  /** With less robust weight an echo lies over 4 sigmas from the fit, and no longer follows it. */
  followingWeight: 0.5,
  /** With less it lies over 6 sigmas away, and is rejected. */
  rejectedWeight: 0.25,
  /** A noise's scale is learnt from this many frames to each side, which gives it to a quarter. */
  noiseWindowFrames: 16,
  /** How many residuals' worth a local scale takes from the whole stretch, and that from the nominal 1. */
  borrowedResiduals: 1,
} as const;

const refinement = {
  /** A trace is measured again where the fading, once measured, proves to have moved its leading edge by more than speckle does. */
  staleLeadSamples: 0.2,
  /** A fit this far under the DEM may have followed a buried reflector. */
  buriedSamples: 6,
} as const;

const offsets = {
  /**
   * A band that nobody has measured. Its delay is known to 1.5 us. A receiver's filter a megahertz wide has a group
   * delay of the order of a microsecond, and that can rise or peak anywhere in the band.
   */
  unmeasuredSigma: { delay: 1.5 * SAMPLES_PER_MICROSECOND, delaySlope: 5, delayCurvature: 35 },
  /** Settings that the echoes contradict are given this many times an unmeasured band's sigmas. */
  widening: 3,
  /** They count as contradicted at odds of 400 to 1. This is the natural logarithm. */
  contradictionLogOdds: 6,
  /** Smaller offsets than these are within what terrain and an odd profile can do, however sure they seem. */
  notable: { delay: 1.5, delaySlope: 3, delayCurvature: 12 },
  /**
   * A track counts as this many frames. A joint fit lets every frame's noise pull the same way on what they share (the
   * incidental parameter problem), and over hundreds of frames that faint pull would outvote any prior.
   */
  independentFrames: 20,
} as const;

const instrumentCheck = {
  /** Of each band pair: enough to show an offset, at a small part of a stretch's cost. */
  sampleFrames: 32,
  /** A fit that leaves the settings less sure than this, as the natural logarithm of the odds, is cross-checked. */
  confirmedLogOdds: -11,
  /** In the right sense nearly all echoes follow the fit. */
  minFollowingShare: 0.75,
  /**
   * Of so many echoes of a band, those vote on its sense whose delay slope the instrument could not give. The vote
   * counts where its margin is no chance, and its majority clear.
   */
  senseVote: { echoes: 48, slopeSigmas: 2.2, marginSigmas: 2.8, minMajority: 0.8 },
  /** Less ripple than this throws its paired echoes over 20 dB down. So many echoes measure it to a fifth of that. */
  ripple: { echoes: 192, minRad: 0.15, minSigmas: 4 },
  /**
   * A step between the channels' timing lasts longer than a crater or a fade, so this many frames to each side must show
   * it. It is at least a tick of the window's clock, and leaves the two sides' scatter no overlap.
   */
  timingStep: { reachFrames: 16, minSamples: 0.5, minScatters: 3 },
} as const;

/** A band's response, from the spectra of its gated echoes. */
const response = {
  /** Neighbouring frames see the same ground, so they go into a fold of the jackknife together. */
  foldRunFrames: 8,
  /** Ripple throws paired echoes both ways, while clutter only trails. The taper keeps the knots apart. */
  gate: { leadSamples: 26, taperSamples: 6 },
  /** Nearer the plasma frequency, the layer's own shape would pass for ripple. */
  maxPeakRatio: 0.5,
  /** What arrives nearer the window's ends is partly cut off. */
  windowMarginSamples: 8,
  /** A mirror's echo counts this much more than a wholly diffuse one, at most. */
  maxWeight: 10,
  /** Further out the range window leaves under a twentieth of the echo, and the gate's leakage takes over. */
  measuredMhz: 0.44,
  /** Where nothing is measured, a step from knot to knot is taken for zero, give or take this. */
  unmeasuredStep: { gainDb: 0.8, phaseRad: 0.3 },
  /** What the ground's own colour and the gate leave, however many echoes there are. */
  minSigma: { gainDb: 0.15, phaseRad: 0.015 },
  /** The absorption that is divided out comes from a model atmosphere, good to about this share. */
  absorptionError: 0.5,
} as const;

const errorBudget = {
  /** Clutter and fading bias a measurement as well as scatter it. This much of the scatter is taken to be systematic. */
  systematicShare: 0.5,
  /** What a profile unlike the fitted layer leaves unexplained, as a share of the terms beyond the first order. */
  shapeError: 0.005,
  /** However steady a misfit is, this share of it may still be a bias and not the instrument. */
  minScatterShare: 0.02,
  /**
   * The echoes dispute the DEM where, by themselves, they would move the surface by half a kilometre and so many sigmas.
   * Two bands can overrule it, so with them a dispute that is left is likelier the instrument's doing.
   */
  demConflict: { samples: 5, oneBandSigmas: 2, twoBandSigmas: 3 },
  /**
   * How much of the change that the echoes alone prefer enters the sigma, by its size in sigmas. An ordinary instrument
   * can make it 2, so up to there it is held to a half, which twice the sigma still reaches.
   */
  demChange: { sigmas: [0.5, 1.5, 2, 3], shares: [0, 0.5, 0.5, 1] },
  /** Two bands check the DEM for the frames this far around them. Fewer frames with two bands could be chance. */
  demCheck: { reachFrames: 128, minFrames: 8 },
  /** Across more frames in which only one band follows the fit, a straight line says nothing of the TEC. */
  maxUncheckedFrames: 8,
  /** The fit spreads a step of the TEC over about this many frames. */
  stepFrames: 5,
} as const;

const series = {
  /** The widths (standard deviations) of the Gaussian layers from which the search starts. */
  widthsMeters: [8e3, 11e3, 15e3, 20e3, 25e3, 30e3],
  /** Beyond this X at the peak, the terms after the third make a tenth of the dispersion. */
  maxPeakRatio: 0.45,
  /** How far the last grid reaches to each side, as each term's delay of the band's centre: the gaps that the starts leave. */
  reachSamples: [0.5, 2, 0.5],
} as const;

const contrast = {
  /** Each grid is centred on the best of the one before. Steps are in turns of the quadratic term. */
  grids: [
    { count: 15, step: 1.5 },
    { count: 5, step: 0.4 },
    { count: 5, step: 0.1 },
  ],
} as const;

const levels = {
  /** An eighth of a frame: long enough to average the noise, and short enough for several to hold no echo. */
  blockSamples: 64,
  /** Echoes raise some blocks. The window's zero padding, which a strong correction gathers, lowers others. */
  noiseRank: 3,
  /** The surface is timed by its leading edge, and a rough one peaks up to this much later. What is later still is buried. */
  surfaceReachSamples: 2,
} as const;

const flags = {
  /** Noise alone peaks near 7 dB, and a search that sharpens it can reach 10. */
  noEchoDb: 8,
  weakEchoDb: 11,
  /** Where a method could measure nothing in an echo this strong, the fault is not the echo's. */
  clearEchoDb: 15,
  /** With the plasma frequency nearer the carrier, the phase hangs on the exact shape of the layer's peak. */
  outOfFocus: { withinMhz: 0.4, visibleEchoDb: 10 },
  /** A TEC less certain than this says no more than the solar zenith angle does. */
  usefulSigma: { share: 0.05, tec: 0.25 },
  /** A TEC this far below zero is no noise. */
  negativeSigmas: 3,
} as const;

const warnings = {
  /** Fewer frames could all lie in one crater, or under one odd ionosphere. */
  minFrames: 100,
  maxPoorFitShare: 0.25,
  /** Four fifths of the surface lying this far to one side of the DEM is no crater. */
  demOffset: { meters: 200, share: 0.8 },
} as const;

export const TUNING = {
  stretches,
  interference,
  ground,
  bandCodes,
  typicalLayer,
  acquisition,
  measurement,
  priors,
  fit,
  refinement,
  offsets,
  instrumentCheck,
  response,
  errorBudget,
  series,
  contrast,
  levels,
  flags,
  warnings,
} as const;
