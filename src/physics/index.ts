// The formulary as the library offers it. docs/explanation/physics.md gives the equations and conventions.
export { type AbsorptionForm, absorptionDb } from "./absorption.js";
export { type Atmosphere, DEFAULT_ATMOSPHERE } from "./atmosphere.js";
export {
  type ChapmanLayer,
  chapmanDensityPerM3,
  chapmanProfile,
  chapmanTecPerM2,
  layerAtZenithAngle,
} from "./chapman.js";
export { circularIndex, differentialDelaySeconds } from "./circular-modes.js";
export {
  atmosphericCollisions,
  type CollisionFormula,
  type CollisionProfile,
  melnikCollisionHz,
  schunkCollisionHz,
} from "./collisions.js";
export { PLASMA_CONSTANT } from "./constants.js";
export { type FaradayForm, faradayFading, faradayRad } from "./faraday.js";
export { chapmanIncidence } from "./incidence.js";
export { groupDelaySeconds, type PhaseSeries, phaseRad, phaseSeries, seriesPhaseRad } from "./phase.js";
export {
  criticalDensityPerM3,
  gyroRatio,
  plasmaFrequencyHz,
  plasmaRatio,
  refractiveIndex,
  refractiveIndexThirdOrder,
} from "./plasma.js";
export { type DensityMoments, densityMoments, type Profile, tabulatedProfile, tecPerM2 } from "./profile.js";
export { REFERENCE_IONOSPHERES, type ReferenceIonosphere } from "./reference-ionospheres.js";
