// The tuned constants of the filter and its supervisor. They were set on the scoreboard: see docs/validation.md.
// What differs from one cell to another is in the cell's `uncertainty` and `error`. Travel is net charge, in capacities.

// Priors, as standard deviations

/** SoC: of a guess that comes without one. */
export const GUESS_SIGMA = 0.3;
/** Ratio: how much further from its rating a worn battery's capacity may be than a healthy one's. */
export const WORN_RATIO = 6.5;
/** SoC on the model's curve: where its error along SoC is a state. They are dense at the knees. */
export const KNOTS = [0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.88, 0.965, 1];
/** SoC: knots this far apart are out alike. */
export const WARP_LENGTH = 0.6;
/** Share of the polarisation's deviation: that of the prompt resistance from one SoC or temperature to the next. */
export const LOCAL_SHARE = 0.25;
/** Share of the surface's lag: its deviation, for each time over that the model's errors have been widened. */
export const LAG_ERROR = 0.12;

// Process noise

/** SoC for each root of travel: the count's own random error. */
export const COUNT_NOISE = 0.001;
/** Share of each squared change of current: the variance of what sampling misses of a restless load. */
export const ALIASING = 0.2;
/** Seconds: the sensor's offset wanders by its own deviation in this time. */
export const OFFSET_DRIFT_S = 1e7;
/** Seconds: how long a current that the sensor does not show keeps its value. */
export const UNSEEN_MEMORY_S = 3e4;
/** Shares of the cell's, for each root of travel: capacity and resistance age. */
export const CAPACITY_NOISE = 0.005;
export const GROWTH_NOISE = 0.04;
/** Travel: how far the error of the prompt resistance, and those of polarisation and hysteresis, carry. */
export const LOCAL_MEMORY = 0.2;
export const POLARISATION_MEMORY = 2;
/** Travel: how far the curve's fine detail carries, along SoC and in volts. */
export const DETAIL_MEMORY = 0.05;
export const ERROR_MEMORY = 0.01;
/** Seconds: at rest, the error in volts changes as the cell relaxes. */
export const ERROR_MEMORY_S = 3600;

// Sensitivities

/** Seconds: the lags of the polarisation that the model may lack. The second is also the load's memory, and the length of a start. */
export const QUICK_S = 40;
export const SLOW_S = 600;
/** Travel: from the middle to a branch, for the hysteresis that the model may lack. */
export const BRANCH_TRAVEL = 0.3;
/** Ratio: the most that the warp is taken to stretch or squeeze the curve, when linearising. */
export const MOST_STRETCH = 3;
/** Volts: a change of slope that moves the prediction by less than this, across SoC's deviation, is no evidence. */
export const FEATURE_V = 0.1;

/** Volts for each unit of SoC: a steeper curve is a knee. */
export const STEEP_V = 2;
/** Volts: the plateau of LFP lies between these. */
export const PLATEAU_FOOT_V = 3.2;
export const PLATEAU_TOP_V = 3.4;
/** Volts: below this, at a small current, LFP of any make is all but empty. */
export const KNEE_FOOT_V = 2.8;

// Measurements

/** Seconds, and travel: a window of samples ends after either. */
export const WINDOW_S = 20;
export const WINDOW_TRAVEL = 0.005;
/** Seconds: samples within this time share their noise. */
export const NOISE_MEMORY_S = 6;
/** Shares of a step's drop: current and voltage are not read at one instant. One is noise, the other is no outlier. */
export const STEP_ERROR = 0.3;
export const SKEW = 1.3;
/** Squared correlation: when the voltage follows the current less than this, the current's changes are noise. */
export const COHERENT = 0.5;
/** Share of the load: a current with more noise than this teaches little of resistance. */
export const CLEAR = 0.05;

// Hypotheses

/** Odds that a battery is near its rated capacity, and that its sensor's offset is small, before any evidence. */
export const HEALTHY_ODDS = 7;
export const SMALL_OFFSET_ODDS = 1;
/** Share of the offset's deviation: that of a small one. */
export const SMALL_OFFSET = 0.1;
/** Odds that a start under load, or at rest, follows a load like the one that comes after it. */
export const BUSY_ODDS = 7;
export const IDLE_ODDS = 0.1;
/** Shares: the deviation of the lag that such a load left, and of a 1C lag after a rest. */
export const INHERITED_ERROR = 0.12;
export const IDLE_LAG = 0.05;
/** SoC: the least deviation that LFP's voltage leaves if the file is not quite this cell's: on the plateau, and at a knee. */
export const PLATEAU_SIGMA = 0.15;
export const KNEE_SIGMA = 0.05;
/** Rate in C: a start under load may have the polarisation of this much current, unknown to the model. */
export const START_C = 0.35;

// The supervisor

/** Squared deviations: a voltage further out is an outlier. */
export const GATE = 25;
/** Seconds: what lasts this long, over two samples or more, is no glitch. */
export const LASTING_S = 4;
/** Odds that the charge has changed unseen: with no warning, and across a hole or in the first minute. */
export const JUMP_ODDS = 0.003;
export const HOLE_ODDS = 0.1;
/** Share of the polarisation: how far the model's error may jump, and its lag be out after a hole. */
export const ERROR_TAIL = 0.3;
/** Ratio: resistance may be this many of its deviations out, as with a bad contact. */
export const GROWTH_TAIL = 30;
/** Mean squared deviations: a model's errors are widened above the first, and above the second it is flagged. */
export const USUAL_MISFIT = 0.27;
export const MISMATCH = 3.3;
/** SoC: a cell's errors are widened until its curve is this uncertain, as the tightest family's is. */
export const LOOSEST_CURVE = 0.08;
/** Rate in C: a smaller current may be the sensor's noise, and is no load. */
export const QUIET_C = 0.03;
/** Rate in C: a charge that reaches the full voltage at less than this has filled the battery, to the second figure. */
export const TAIL_C = 0.12;
export const FULL_SIGMA = 0.006;
/** SoC: how far beyond full the count may run, and twice as far beyond empty, since the ends are no walls. */
export const OVERRUN = 0.04;

// The guard

/** Seconds: a longer interval is a hole, unless the one before was like it. Up to the second, the load is bridged. */
export const LONGEST_INTERVAL_S = 400;
export const LONGEST_BRIDGE_S = 1800;
/** Seconds: a missing current is replaced by the last one for this long, and then by zero. */
export const LONGEST_HOLD_S = 10;
/** Volts: a voltage that should have moved this far, and has not moved at all, is stuck. */
export const STUCK_V = 0.025;
/** Volts for each unit of SoC: no cell's voltage rises more slowly under charge. */
export const FLATTEST_V = 0.02;
/** Kelvin: a temperature that jumps further is doubted, and the limits follow it with this backlash. */
export const JUMP_K = 8;
export const BACKLASH_K = 1;

// Health

/** Shares: capacity and resistance count as learned once their deviations are below these. */
export const LEARNED_CAPACITY = 0.025;
export const LEARNED_RESISTANCE = 0.08;
