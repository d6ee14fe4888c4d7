// The chosen values of the steps that measure fading, absorption and reflectivity. Decibels are of power, two-way.

const subBands = {
  /** Of 66 kHz each. Further out the range window leaves under a fiftieth of the power. */
  count: 12,
  /** The window's end cuts the chirp with a fringe of about this width. */
  windowMarginSamples: 16,
  /** Fewer tell neither a slope nor a null. */
  minHeard: 5,
  /** Three Doppler filters in two groups of bins. */
  looks: 6,
  /** An echo with less power in a sub-band, over the noise, peaks under 7 dB, as noise alone can. */
  minSnr: 0.25,
  /** A passband changes the power by at most this share from one sub-band to the next, beyond its tilt. A null does more. */
  maxBend: 0.4,
} as const;

const field = {
  /** Models from orbit miss a third of the field at 120 km, and know nothing of the field that the solar wind induces. */
  modelError: { share: 0.3, nanotesla: 15 },
  /** Four fifths of Mars has under 50 nT. Fields up to the second leave patterns too broad to stand out as unexplained. */
  noModel: { sigmaNanotesla: 40, reachNanotesla: 400 },
  /** The field is sought this many sigmas around the model's, unless the pattern contradicts all of that. */
  reachSigmas: 4,
  /** Above the strongest crustal field at 120 km. */
  maxNanotesla: 1800,
  /** A cell is 3 degrees of the angle by day, which adds less than the speckle does. */
  cellNanotesla: 4,
  latticeDeg: 2.5,
  /** The mean change from frame to frame of the model's error. Crustal fields change over some 20 frames. */
  step: { nanotesla: 2, noModelNanotesla: 9, shareOfModelStep: 0.3, shareOfError: 0.06 },
  /** Lets a track leave a wrong turn of the pattern, and keeps one odd frame from deciding alone. */
  jumpChance: 1e-7,
  outlierChance: 1e-4,
  /** Speckle changes a sub-band's power by about this share from the next, and a band holds about 8 such changes apart. */
  speckle: { share: 0.2, freedoms: 8 },
  /** One frame's scatter of the bands' ratio and of a band's slope: from speckle, and from an unmeasured receiver too. */
  colourSigma: { calibrated: { db: 2.5, slopeDbPerMhz: 6 }, uncalibrated: { db: 6, slopeDbPerMhz: 12 } },
  /** The receiver's own leakage, and the sub-band's width, fill a null to this share. */
  nullDepth: 0.01,
  /** The ground and the passband bend every frame's spectrum alike, so a preference this faint must not add up. */
  indifferenceNats: 1,
  /** A pattern is unexplained where this many frames of nine leave so many times the speckle's variance. */
  unexplained: { frames: 3, reachFrames: 4, variances: 9, searchFrames: 20 },
  /** Below the first angle no null nears the band. The angle counts as measured when it is known this well. */
  plain: { fromDeg: 30, sigmaDeg: 10, sigmaShare: 0.15 },
  /** The scatter of the loss over whole turns of the pattern. */
  unknownFadingSigmaDb: 4,
} as const;

const absorption = {
  /** Mars's lower layer, made by X-rays, holds a fifth of the electrons and takes most of the day's absorption. */
  lowerLayer: { densityShare: 0.3, belowPeakMeters: 20e3, scaleHeightMeters: 8e3, fadesFromDeg: 70, goneAtDeg: 95 },
  /** The model's law in frequency is taken between these offsets from a band's centre, where the echo's energy is. */
  lawOffsetMhz: 0.15,
  /** Solar particles ionise the air near this altitude. Their layer's loss is stated at this frequency. */
  particleLayer: { altitudeMeters: 80e3, statedAtMhz: 3 },
  /** The lower the loss arises, the less it falls with frequency. Some 5 km change what a ratio stands for by this share. */
  lawShare: 0.1,
  /** Without a measurement: a dust storm triples the loss, and a particle event takes 10 dB or more at 3 MHz. */
  unmeasuredSigma: { modelShare: 2.5, particleDb: 7 },
  /** Dust changes over a hemisphere, and a particle event over some tens of frames. Each is a share of the model, or dB. */
  neutralDensity: { sigma: 3, step: 0.025 },
  particles: { sigma: 12, step: 0.25, noise: { start: 4, least: 0.5, minRobustWeight: 0.1 } },
  /** In sigmas. The field's error keeps its sign for some 25 frames, and the ground's colour for a province. */
  fadingError: { sigma: 1, step: 0.28 },
  colour: { sigma: 1, step: 0.03 },
  /** Roughness, and layers in the first 100 m, reflect the bands differently. This is an assumption. */
  groundColourDbPerMhz: 0.3,
  /** Speckle's scatter of one frame's ratio and slopes, until the track has shown its own. */
  speckle: { levelDb: 1.6, slopeDbPerMhz: 3.7 },
  noise: { start: 1, least: 0.3 },
  /** The ratio and both slopes see the same speckle, with correlations near 0.4, so each counts for less. */
  sharedSpeckle: 1.5,
  /** On most passes there is neither dust nor an event, and the model is right to this. A track's worst frame is the worst of many. */
  quiet: { chance: 0.8, chanceOfWorstFrame: 0.99, chanceIfDisturbed: 0.1, modelShare: 0.5, db: 0.05 },
  /** Where the lower band sinks into the noise, only its brightest frames are read, and the loss may be twice as much. */
  lostBand: { reachFrames: 3, shortfall: 1 },
  /** A frame counts as measured where both bands were heard within this many frames of it. */
  reachFrames: 24,
} as const;

const reflectivity = {
  /** Around the surface: wide enough for a faded echo, and short of a reflector 400 m down in ice. */
  gateSamples: { before: 5, after: 5 },
  /** A band of which the window received less of the power is left out. */
  minHeardShare: 0.85,
  referenceRangeMeters: 300e3,
  /** Speckle takes 2 dB from a frame, so the value is a mean over some 15 frames. */
  ground: { sigma: 100, step: 0.3 },
  /** What the cluttergram misses of the roughness lasts for a few frames. */
  roughness: { sigma: 1, step: 0.7 },
  speckleDb: 2.4,
  /** What stays of the roughness after that mean, with a fine DEM and without one. */
  roughnessSigmaDb: { simulated: 0.6, unknown: 4 },
} as const;

const gains = {
  /** The bands' gains differ by a few decibels. Absorption tilts the measured response by less than the second. */
  prior: { db: 5, slopeDbPerMhz: 2 },
  /** The model's error that all quiet passes share, as a share of it. */
  sharedModelShare: 0.5,
  /** Permittivities of 3 to 9, and roughness, spread the ground's mean power from pass to pass by this. */
  groundSigmaDb: 3,
  /** A pass that absorbs this many sigmas more than the rest say is in dust or an event. */
  disturbedSigmas: 2.5,
  minFrames: 12,
} as const;

const blackout = {
  /** Level ground stands about this far above the noise from the reference range. */
  nominalSnrDb: 35,
  /** Speckle does not hide an echo that is promised this strongly, nor a crater for this long. */
  promisedSnrDb: 22,
  minFrames: 4,
} as const;

export const LOSS_TUNING = { subBands, field, absorption, reflectivity, gains, blackout } as const;
