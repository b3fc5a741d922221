// The tuned constants of the limits. They were set against the P2D: see docs/validation.md.

// Readings

/** Volts: a cell can read anything between these. Outside them is a broken wire or a placeholder. */
export const LEAST_READING_V = 0.5;
export const MOST_READING_V = 6;
/** Seconds: the longest for which a reading is set aside, and for which a battery may go unwatched. */
export const LONGEST_ASIDE_S = 10;
export const LONGEST_UNWATCHED_S = 120;
/** Seconds: readings of one sample may be this far apart in time. */
export const APART_S = 4;
/** Seconds: a reading that was worse than the model's fades in this time. */
export const MISS_MEMORY_S = 10;
/** Seconds: a cell's lead over the others is held for this long, as a balancer may hide it, and then fades as long. */
export const LEAD_MEMORY_S = 60;

// Ceilings

/** Seconds: a limit takes this long to recover from zero to the rating. */
export const RECOVERY_S = 20;
/** Kelvin: the rating falls to zero over this span inside each temperature limit. */
export const DERATING_K = 5;
/** Volts inside each rating: where the limit aims, and where a reading makes it zero. A charger may hold its voltage. */
export const DISCHARGE_AIM_V = 0.015;
export const DISCHARGE_TRIP_V = 0.005;
export const CHARGE_AIM_V = 0.002;
export const CHARGE_TRIP_V = -0.02;
/** Share of the prompt resistance at 1C: the least that a further ampere can meet. */
export const LEAST_RESISTANCE = 0.25;

// Margins

/** Deviations: limits hold for a place on the curve, and a resistance, this far on the worse side. */
export const PLACE_CAUTION = 2;
export const RESISTANCE_CAUTION = 0.4;
/** Deviations: how far a reading may be from the model at the true place, and the band of a count that is unchecked. */
export const READING_TOLERANCE = 1;
export const BLIND_CAUTION = 3;
/** Ratio: a current that is already flowing must be safe for this many delays, or a late charger would overshoot. */
export const FLOWING_DELAYS = 2;
/** Share of an aged cell's added resistance that is put at the anode, since nothing shows where it lies. */
export const ANODE_SHARE = 0.5;
export const PLATING_MARGIN_V = 0.001;
export const SURFACE_MARGIN = 0.001;
/** Share of the particles' room that is kept back: a hard pulse drains them unevenly, which a lumped model misses. */
export const ROOM_KEPT = 0.13;
