/** The values that decide what counts as a reflector. Lags are in samples after the surface's echo, 0.71 us each. */
export const PICKING = {
  /** A frame whose surface is weaker than this many times the noise has nothing to measure from. */
  leastSurfaceSnr: 5,
  /** 143 us, or 12 km of ice. The lags before the surface must stay free, as they show the side lobes. */
  mostLag: 200,
  /** An echo's main lobe has ended this far from its peak, so its flanks begin here. */
  lobeSamples: 3,
  /** A side lobe's twin may be stronger than it by this factor, since ripple of gain and of phase add on one side. */
  twinMargin: 2,
  /** A null of the fading splits an echo; with the sign wrongly restored, the outer lobe is this many splits away. */
  splitsReach: 1.5,
  /** 15 dB: what ground of loss tangent 0.01 takes from one band more than from the next, down to 4 km and back, is 13. */
  bandsMargin: 32,

  /** Speckle of six looks passes this contrast in one sample of twenty. Below it a sample counts against a reflector. */
  evenContrast: 2,
  /** The most that one frame counts for a reflector, so that a bright spot, as of a crater, cannot make one. */
  mostEvidence: 1.25,
  /** The most that one frame counts against it, so that it is followed through a few frames of fading. */
  leastEvidence: -0.7,
  /** For a step in delay of one sample between frames. It grows as the square. */
  stepCost: 0.15,
  /** A slope of 2 degrees in ice, at the usual 5 km between frames. */
  mostStep: 3,
  /** What a reflector must gather: eight frames at least. It also ends where it has lost this much. */
  neededEvidence: 9,

  link: {
    /** A path that misses no more frames than this at a time is one fragment. */
    mostSkipFrames: 1,
    /** About as far as the search follows a reflector that it cannot see. */
    mostGapFrames: 15,
    /** How much one reflector's slope, in samples a frame, and its power change from a fragment to the next. */
    slopeSigma: 0.4,
    powerSigmaDb: 4,
    /** Two fragments of one reflector pass this chi squared once in a hundred times. */
    mostMisfit: 11,
  },

  /** Frames to each side that set a pick's scatter, and judge it against the cluttergram. */
  neighbours: 4,
  /** A DEM misses the finest relief, so the terrain may echo this much more than its cluttergram. */
  clutterMarginDb: 6,
  /** How far the surface's echo may lie from the ground below the spacecraft, on gentle terrain. */
  surfaceSigmaSamples: 0.5,
} as const;
