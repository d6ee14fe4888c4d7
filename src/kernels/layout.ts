// The sizes that the host, the shaders and the WebAssembly share. All three read this file, so it holds plain numbers.

/** The kernels keep these bins of each spectrum: the 1 MHz band and a little more. */
export const FIRST_KEPT_BIN = 64;
export const KEPT_BINS = 384;

/** The spectrogram: each sub-band's power against delay, in cells that cover the whole circular window. */
export const SUB_BANDS = 12;
export const DELAY_CELLS = 64;
/** Cells are whole numbers up to 255, with this mean. A point's echo with no noise peaks at 32 times the mean. */
export const SPECTROGRAM_MEAN = 8;
/** Of all bands together. A score, a template and a cell then fit one word. */
export const MAX_TEMPLATES = 16384;

/** Focusing works on sums of neighbouring bins, which keep 43 samples around the echo. */
export const BIN_GROUPS = 32;
/**
 * The least noise that the focus score assumes, as a share of the mean power. With much less, it would bend the phase
 * to steepen the echo's leading edge; with much more, to gather its tail.
 */
export const NOISE_FLOOR_SHARE = 0.04;
/** x^3 - this x, with x in MHz, leaves an echo where it is: three times the windowed band's variance. */
export const CUBIC_BALANCE = 0.06;
/** A flat score gives a large variance, not an infinite step. */
export const MIN_FOCUS_BEND = 0.02;
export const MAX_FOCUS_CORRELATION = 0.9;
/** How far beyond the last grid its parabola is believed, in its steps. */
export const MAX_NEWTON_STEPS = 2;

/** The most steady interference lines that are subtracted from a trace. Each is fitted in the bins around it. */
export const MAX_LINES = 24;
export const LINE_BINS = 16;
/** Where the members of `struct Line` begin, in floats, and its length. Its spectrum is first. */
export const LINE_CELLS_AT = 2 * KEPT_BINS;
export const LINE_TAPER_AT = LINE_CELLS_AT + 2 * LINE_BINS;
export const LINE_FIRST_BIN_AT = LINE_TAPER_AT + LINE_BINS;
export const LINE_FLOATS = LINE_FIRST_BIN_AT + 4;
/** The first fit is plain least squares. Each later one weighs the time cells by the misfit of the one before. */
export const LINE_FIT_ROUNDS = 4;
/** Far below the power of rounding to whole steps: it only keeps a misfit of zero from dividing. */
export const MIN_CELL_POWER = 1e-6;
/** Four bins hold a burst of interference when their power is this many times that of the bins around them. */
export const BURST_CONTRAST = 8;
/** In and beside a burst, bins with more than this many times the surrounding power are turned down in proportion. */
export const BURST_SKIRT_CONTRAST = 2;

/** Terms of the polynomial for a Chapman layer's phase. */
export const LAYER_TERMS = 10;

/** The power profile in which the surface is picked. */
export const PROFILE_SAMPLES = 128;
/** Most of it lies before the guess, which may be a bright reflector kilometres under the surface. */
export const LEAD_SAMPLES = 84;
/** The part of the profile that a measurement keeps, and how much of it lies before the guess. */
export const GATE_SAMPLES = 40;
export const GATE_LEAD_SAMPLES = 12;
export const NOISE_BLOCK_SAMPLES = 32;
/** A search can sharpen noise into a peak of 10 dB, so an echo that may lie anywhere must stand higher. */
export const SURE_SNR = 14;
/** Noise passes this many times its mean in one sample of 100,000. */
export const ABOVE_NOISE = 5.5;
/** The surface is the first echo within 12 dB of the brightest, which may be a buried reflector. */
export const STRONG_SHARE = 0.0625;
/** Within this reach of where the surface is expected, 20 dB below the brightest is enough. */
export const EXPECTED_REACH_SAMPLES = 3;
export const EXPECTED_SHARE = 0.01;
/** An echo that goes on rising for longer than this is clutter joining in. */
export const RISE_SAMPLES = 2;
/** A point's echo reaches a quarter of its peak power this long before the peak. */
export const EDGE_SHARE = 0.25;
export const EDGE_LEAD_SAMPLES = 1.4;
/** In samples squared; the second is that at an SNR of 1. */
export const CLUTTER_VARIANCE = 0.1;
export const NOISE_VARIANCE = 10;

/** On a GPU, the greatest real or imaginary part that a packed word holds. Its step is 2^16. */
export const PACKED_LIMIT = 2147000000;
/** On a GPU, the threads that share a trace in `compress`, and in the first half of the 512-point transform. */
export const TRACE_THREADS = 4;
/** That half takes the bins in this many columns. */
export const TRANSFORM_COLUMNS = 32;

/** The a1, a2, a3 search takes its candidates, and its nodes, this many at a time. */
export const SERIES_TILE = 8;

/** Keeps a square root real where a wave is cut off: WGSL promises nothing about NaN. */
export const MIN_INDEX_SQUARED = 1e-7;
/** A layer's absorption is a sum over this many slabs. */
export const ABSORPTION_SLABS = 48;
/** Collisions are tabulated from the ground up. Between steps, a straight line is within 0.1% of them. */
export const COLLISION_STEP_METERS = 500;
export const COLLISION_STEPS = 1024;
