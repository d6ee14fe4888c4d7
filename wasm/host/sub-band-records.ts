// What the splitting of echoes into sub-bands is told. src/kernels/cpu/sub-bands.ts explains the members.

@unmanaged
export class SubBandSettings {
  count: f64;
  firstGroup: f64;
  groupsEach: f64;
  firstOffsetMhz: f64;
  widthMhz: f64;
  minHeard: f64;
  minSnr: f64;
  maxBend: f64;
  earliestSample: f64;
  latestSample: f64;
  chirpSamplesPerMhz: f64;
  excessSteps: f64;
  excessStepsPerRatio: f64;
}

@unmanaged
export class SoundedTrace {
  band: f64;
  centreMhz: f64;
  sense: f64;
  gain: f64;
  turnsAt1Mhz: f64;
  plasmaMhzSquared: f64;
  share: f64;
  guessedSample: f64;
  guessedSamplesAt1Mhz: f64;
  guessedPlasmaMhzSquared: f64;
  guessedShare: f64;
}
