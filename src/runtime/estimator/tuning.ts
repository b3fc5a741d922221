// The filter's constants. They were set on the training logs and on simulated drives: see docs/model.md.

/** Standard deviations at the start. */
export const WIDEST_SOC_SIGMA = 0.3;
export const FADE_SIGMA = 0.02;
export const GROWTH_SIGMA = 0.1;

/** Variances added per second, or per unit of SoC passed. */
export const SOC_NOISE_PER_S = 1e-11;
export const SOC_NOISE_PER_SOC = 1e-6;
export const FADE_NOISE_PER_SOC = 2e-6;
export const GROWTH_NOISE_PER_SOC = 0.15;
/** Corrections that keep pulling one way suggest another capacity, and open its variance by this factor. */
export const FADE_NOISE_PER_PULL = 1;
/** The current offset wanders by its own standard deviation in this time, or in the second while the pull is strong. */
export const OFFSET_DRIFT_S = 1e6;
export const PULLED_OFFSET_DRIFT_S = 10;
export const STRONG_PULL = 0.1;
/** Samples further apart than this miss part of a changing load: this share of each change, squared. */
export const SPARSE_S = 2;
export const ALIASING = 0.8;

/** The model's slow error is forgotten over this time, and over this much net travel in SoC. */
export const ERROR_MEMORY_S = 120;
export const ERROR_MEMORY_SOC = 0.2;
/** Weights on the cell's stated errors. */
export const REST_WEIGHT = 0.5;
export const SLOW_WEIGHT = 1.3;
/** Until the branch of hysteresis is known, SoC is known no better than this many half gaps allow. */
export const BRANCH_WEIGHT = 3;
/** The curve may be out by this much SoC. Up to this slope that is an error of voltage, and beyond it one of lag. */
export const CURVE_SHIFT = 0.003;
export const STEEP_V = 2;
export const KNEE_SHIFT = 0.005;
/** The surface's slow lag may be out by this share of itself. */
export const LAG_ERROR = 0.12;
/** Samples within this time share their fast error, so together they count as one. */
export const FAST_ERROR_S = 6;
/** Current and voltage are not read at one instant, so a miss of a step's whole drop, and a little more, is no outlier. */
export const SKEW = 1.3;
/** The slope is a secant over at least this span, smoothed over this time: its jitter is no information. */
export const SLOPE_SPAN = 0.02;
export const SLOPE_MEMORY_S = 50;
/** Less sure than this, the filter takes the flatter of the slopes to either side, and looks out for a knee. */
export const UNSURE = 0.015;
/** An innovation this far beyond its noise may come from a knee that the slope does not show yet. */
export const FAR_V = 0.02;

/** An innovation beyond five standard deviations is an outlier, until this many come in a row. */
export const GATE = 25;
export const DOUBTS_TO_REOPEN = 5;
/** So large a miss, so soon after the first sample, casts as much doubt on that one. */
export const WILD_V = 0.5;
export const UNCONFIRMED_S = 10;
/** An offset above the first rate is a fault of the sensor, and one above the second is not believed. */
export const FAULTY_OFFSET_C = 0.15;
export const MOST_OFFSET_C = 2.5;
/** Squared innovations count as scatter beyond the first multiple of their variance, and by at most the second. */
export const SCATTER_FROM = 6;
export const SCATTER_MOST = 10;
/** A lone outlier is a glitch, and a long run of them a real change: only this many after the first count. */
export const SCATTERING_DOUBTS = 2;
export const SCATTER_MEMORY_S = 200;
/** Scatter may come from a wrong current, whose error lasts about this long. */
export const UNSEEN_LOAD_S = 30;

/** A slow error beyond this multiple of its variance that came with scatter came suddenly: SoC takes it up in this time. */
export const STRAIN_FROM = 7;
export const SUDDEN_V2 = 5e-6;
export const STRAIN_S = 30;

/** What changes slowly is brought up to date this often, and at every sample for a while after the first. */
export const REVIEW_S = 4;
export const EAGER_S = 30;
