// Every value of `calibrate` that was chosen, and not derived. Units are as in index.ts.

const sampling = {
  /** The frames that a calibration reads. More would not shrink the errors that all passes share. */
  maxFrames: 200_000,
  /** Of those, for the search for epochs. The rest are for measuring each epoch. */
  searchShare: 0.6,
  /** Enough of one product to show its ripple to a tenth of what twenty years change. */
  minProductFrames: 150,
  /** More of one product are no more independent evidence. */
  maxProductFrames: 1280,
  /** Each piece has systematic errors of its own, and this many frames are enough to fit well. */
  pieceFrames: 320,
  /** An epoch is measured on so many products in each band, whose grounds and ionospheres then average out. */
  productsPerBand: 8,
} as const;

const epochs = {
  /** A change is taken for real at these odds, as a natural logarithm: an archive offers thousands of places for one. */
  changeLogOdds: 12,
  /** The size of change that is looked for: a third of an unmeasured band's offsets, and the ripple of a real chirp. */
  change: { offsetShare: 1 / 3, phaseRad: 0.15, gainDb: 1 },
  /** What the ground and Faraday fading leave between the curves of sound passes, rms. */
  scatter: { phaseRad: 0.015, gainDb: 0.2 },
  /** A curve's sigma is mostly for the part of the band that was not heard, and this share of it does not average out. */
  systematicShare: 0.5,
  /** The range window leaves a band's ripple about so many independent values. */
  curveDegreesOfFreedom: 8,
  /** A product's vote on a sense is wrong less often than this says, and one clear vote must suffice for a change. */
  senseLogOdds: 20,
  /** A product is held against so many to each side: enough to share its bands, and too few to drift. */
  neighbours: 8,
  /** Solar events last days, and dust storms a few weeks. */
  maxEventDays: 30,
  /** Away from its span, an epoch's delays are as uncertain as unmeasured ones after this long. */
  driftDays: 3650,
} as const;

const solution = {
  /** After the search's fit with the default settings. One is enough, unless the instrument is far from those. */
  maxRounds: 3,
  /** A round that moves no band's response by more than this, rms, is the last: the next would move it by a fifth at most. */
  settled: { phaseRad: 0.3, gainDb: 0.5 },
  /** Fewer echoes leave the jackknife's folds empty. */
  minEchoes: 40,
  /** Dividing by a response this noisy would do as much harm as good. */
  maxPhaseSigmaRad: 0.15,
  /** Timing and focusing a rough surface err by about this much in every pass alike, so no number of passes removes it. */
  sharedSigma: { delay: 0.15, delaySlope: 0.15, delayCurvature: 1.5 },
  /** A few bands, with their constant TEC taken out, understate how far off a delay can be. */
  sigmaOverSpread: 1.5,
  /** The ground tilts a band by this much from pass to pass. More, toward the high frequencies, is absorption. */
  maxTiltDbPerMhz: 1.5,
} as const;

export const CALIBRATION_TUNING = { sampling, epochs, solution } as const;
