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
export const MISS_MEMORY_S = 25;
/** Volts: the most of such a miss that is remembered. More than this was the model's own swing. */
export const MOST_REMEMBERED_V = 0.3;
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
export const CHARGE_AIM_V = 0.004;
export const CHARGE_TRIP_V = -0.02;
/** C for each volt that the reading is inside its limit: safe on any knee, so no model can lock a battery out. */
export const TRICKLE_C_V = 0.1;
/** Share of the prompt resistance at 1C: the least that a further ampere can meet. */
export const LEAST_RESISTANCE = 0.25;

// Margins. A cell's looseness is the deviation of its polarisation: 0.01 if fitted, 0.1 if physical, 0.6 for a family.

/** Deviations: limits hold for a place this far on the worse side. A wide doubt has heavy tails, so it adds the second for each unit of SoC. */
export const PLACE_CAUTION = 0.9;
export const PLATEAU_CAUTION = 12;
export const MOST_PLACE_CAUTION = 3;
/** Deviations: the same for resistance. Most batteries are near their own file, so looseness adds the second. */
export const RESISTANCE_CAUTION = 0.05;
export const LOOSE_CAUTION = 2.7;
export const MOST_RESISTANCE_CAUTION = 2;
/** Deviations beyond that: for a late charger, and for how far a reading may be from the model at the true place. */
export const LATE_CAUTION = 1.15;
export const READING_CAUTION = 0.5;
/** Deviations of the errors for each ampere that a fit has measured. */
export const ERROR_CAUTION = 2;
/** Share of the voltage's room that a power does not count on, where salt or a surface is about to run out. */
export const COLLAPSE = 0.3;
/** Shares of the looseness: how much further than the model's the surfaces may move, and the same for a late charger. */
export const SURFACE_CAUTION = 1;
export const LATE_SURFACE_CAUTION = 2.5;
/** Share of a growth in resistance that is taken to have come with a loss of capacity, until that is known. */
export const WEAR_SHARE = 0.5;
/** A model that is looser than this may not know that salt runs out: its polarisation grows with each C above one. */
export const SALTED_LOOSENESS = 0.1;
/** Ratio: a current that is already flowing must be safe for this many delays, or a late charger would overshoot. */
export const FLOWING_DELAYS = 2.2;
/** Share of a pulse, beyond the usual current, that is taken to go on for the delay. It keeps the limit continuous. */
export const PULSE_SHARE = 0.05;
/** Share of an aged cell's added resistance that is put at the anode, since nothing shows where it lies. */
export const ANODE_SHARE = 0.5;
export const SURFACE_MARGIN = 0.001;
export const SALT_MARGIN = 0.02;
/** Share of the particles' room that is kept back: a hard pulse drains them unevenly, which a lumped model misses. */
export const ROOM_KEPT = 0.13;
