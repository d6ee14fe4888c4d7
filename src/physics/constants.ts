// CODATA 2018.
export const SPEED_OF_LIGHT_METERS_PER_SECOND = 299_792_458;
const ELEMENTARY_CHARGE_COULOMBS = 1.602176634e-19;
const ELECTRON_MASS_KG = 9.1093837015e-31;
const VACUUM_PERMITTIVITY_FARADS_PER_METER = 8.8541878128e-12;

/** K = e^2 / (4 pi^2 eps0 m) = 80.616 m^3/s^2: the plasma frequency squared, for one electron in a cubic metre. */
export const PLASMA_CONSTANT: number =
  ELEMENTARY_CHARGE_COULOMBS ** 2 / (4 * Math.PI ** 2 * VACUUM_PERMITTIVITY_FARADS_PER_METER * ELECTRON_MASS_KG);

/** e / (2 pi m), in Hz/T: an electron's gyrofrequency in a field of one tesla. */
export const GYROFREQUENCY_HZ_PER_TESLA: number = ELEMENTARY_CHARGE_COULOMBS / (2 * Math.PI * ELECTRON_MASS_KG);

export const MARS_MEAN_RADIUS_METERS = 3_389_500;

/** 20 / ln 10 = 8.686. */
export const DB_PER_NEPER: number = 20 / Math.LN10;
/** Of a power. */
export const DB_PER_E_FOLD: number = 10 / Math.LN10;
export const RADIANS_PER_DEGREE: number = Math.PI / 180;
export const TESLA_PER_NANOTESLA = 1e-9;
export const METERS_PER_KM = 1e3;
export const HZ_PER_MHZ = 1e6;
export const SECONDS_PER_MICROSECOND = 1e-6;
