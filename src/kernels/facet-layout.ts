// What the host, the shaders and the WebAssembly share of the facet sum. All three read this file, so it holds plain numbers.

/** A footprint is a frame's share of the ground. Its record holds these floats, with lengths in metres. */
export const FIRST_VERTEX = 0;
/** Of facets. A ring of vertices lies around them, so a row has two vertices more. A multiple of 4. */
export const FACET_COLUMNS = 1;
export const FACET_ROWS = 2;
export const ROW_SPACING = 3;
/** The first vertex's place, along and across the track from below the spacecraft, on the reference sphere. */
export const FIRST_ALONG = 4;
export const FIRST_ACROSS = 5;
/** Above the reference sphere, as the vertices' heights are. */
export const SPACECRAFT_HEIGHT = 6;
/** The range whose echo falls in the middle of the 512 samples. */
export const MIDDLE_RANGE = 7;
/** From here on, a gain for each row of facets. */
export const ROW_GAINS = 8;
export const MAX_FACET_ROWS = 88;
export const FOOTPRINT_FLOATS = 96;
export const MAX_FACET_COLUMNS = 1024;

export const REFERENCE_RADIUS_METERS = 3_396_000;
/** Across the track: the cell of MOLA's finest global grid. Farther apart, their echoes would not overlap. */
export const FACET_METERS = 463;
/** A vertex below this is a hole in the DEM, and gives no echo. */
export const LOWEST_GROUND_METERS = -1e5;

/**
 * A facet seen at an angle t from its normal returns (1 + t^2 / v)^-2 / v. This is geometric optics, with slopes that
 * have longer tails than a Gaussian's. v = LEVEL_SLOPE_VARIANCE + ROUGHNESS_GAIN * (the change of t from one facet to
 * the next)^2: ground that is rough at the DEM's scale is taken to be rough below it too. The first term is about the
 * angle of a Fresnel zone, which no echo can be narrower than. Valid for t up to about 0.3.
 */
export const LEVEL_SLOPE_VARIANCE = 4.9e-5;
export const ROUGHNESS_GAIN = 6;

/** Echoes are added in bins of delay, and then spread by the compressed pulse, which reaches 5 samples either way. */
export const BINS_PER_SAMPLE = 4;
export const PULSE_TAPS = 40;

/**
 * The answer for a footprint is 512 powers, then these floats about the nearest facet: its row and its column among
 * the vertices, which are 0 where there is none. Of two facets that tie, it may be either.
 */
export const NEAREST_FLOATS = 4;
