// The filter's constants. They were set on the training logs and on simulated drives: see docs/model.md.

/** Standard deviations at the start. */
export const WIDEST_SOC_SIGMA = 0.3;
export const FADE_SIGMA = 0.02;
export const GROWTH_SIGMA = 0.15;

/** Variances added per second, or per unit of SoC passed. */
export const SOC_NOISE_PER_S = 1e-11;
export const SOC_NOISE_PER_SOC = 1e-6;
export const FADE_NOISE_PER_SOC = 2e-6;
export const GROWTH_NOISE_PER_SOC = 0.09;
/** Corrections that keep pulling one way suggest another capacity, and open its variance by this factor. */
export const FADE_NOISE_PER_PULL = 0.5;
/** The current offset wanders by its own standard deviation in this time. */
export const OFFSET_DRIFT_S = 1e6;

/** The model's slow error is forgotten over this time, and over this much net travel in SoC. */
export const ERROR_MEMORY_S = 200;
export const ERROR_MEMORY_SOC = 0.2;
/** Weights on the cell's stated errors. */
export const REST_WEIGHT = 0.5;
export const SLOW_WEIGHT = 1.3;
/** Until the branch of hysteresis is known, SoC is known no better than this many half gaps allow. */
export const BRANCH_WEIGHT = 3;
/** The curve may be out by this much SoC, which matters where it is steep. */
export const CURVE_SHIFT = 0.005;
/** The surface's slow lag may be out by this share of itself. */
export const LAG_ERROR = 0.09;
/** Samples within this time share their fast error, so together they count as one. */
export const FAST_ERROR_S = 4;
/** Current and voltage are not read at one instant: this share of a step's drop may be missed. A start is no step. */
export const SKEW = 0.2;
/** The slope is a secant over at least this span, smoothed over this time: its jitter is no information. */
export const SLOPE_SPAN = 0.02;
export const SLOPE_MEMORY_S = 50;
/** Less sure than this, the filter takes the flatter of the slopes to either side. */
export const UNSURE = 0.015;

/** An innovation beyond five standard deviations is an outlier, until this many come in a row. */
export const GATE = 25;
export const DOUBTS_TO_REOPEN = 5;

/** The band adds what averaging cannot remove: a share of the model's error, a least voltage, and a least SoC. */
export const BIAS_SHARE = 0.3;
export const LEAST_BIAS_V = 0.016;
export const LEAST_SOC_SIGMA = 0.003;
/** It also adds this share of the net correction, which is forgotten over this travel and this time. */
export const PULL_SHARE = 0.2;
export const PULL_MEMORY_SOC = 0.3;
export const PULL_MEMORY_S = 3600;
/** Corrections count only once SoC's variance is below this. */
export const CLUELESS_VARIANCE = 0.01;
