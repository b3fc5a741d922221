// One large prismatic LFP cell. It shares no curve, parameter or code with the estimator's models.

export interface Wear {
  capacity_Ah: number;
  /** Over a new cell's. */
  resistance: number;
}

/** Rated at 280 Ah. */
export const NEW_CELL: Wear = { capacity_Ah: 289, resistance: 1 };
export const AGED_CELL: Wear = { capacity_Ah: 232, resistance: 1.6 };

/** Two percent a month. */
export const SELF_DISCHARGE_A = 0.008;

/** The graphite's stoichiometry when empty, and the charge that would fill it. Lost lithium leaves it less full. */
const EMPTY_GRAPHITE = 0.003;
const GRAPHITE_AH = 340;
/** Large cells rest at 3.29 and 3.33 V on the two plateaus, which is this far above the published potentials. */
const PLATEAU_SHIFT_V = 0.02;

/** At 25 C and half full, with the busbars. */
const SERIES_OHM = 0.3e-3;
const RELAXATIONS = [
  { time_s: 15, resistance_ohm: 0.08e-3 },
  { time_s: 180, resistance_ohm: 0.12e-3 },
  { time_s: 1800, resistance_ohm: 0.15e-3 },
  { time_s: 14400, resistance_ohm: 0.2e-3 },
];
/** Resistances and the surface's lag double for each such drop in temperature. */
const DOUBLING_K = 20;
/** The particles' surface trails the mean by this much SoC at 1C. */
const LAG_AT_1C = 0.06;
const LAG_S = 700;

/** Hysteresis is the mean of play operators, each crossed by this much SoC, so minor loops nest and close. */
const PLAY_WIDTHS = [0.01, 0.04, 0.1, 0.25];

/** The top knee rises this far at 100 %, over this much SoC. Charging builds it, and it fades with time. */
const KNEE_V = 0.27;
const KNEE_WIDTH = 0.004;
const KNEE_BUILD_SOC = 0.002;
const KNEE_FADE_S = 7200;

/** Safari and Delacourt 2011, for the graphite of an LFP cell. */
function graphite_V(x: number): number {
  const steps_V =
    0.6875 * Math.tanh((x + 0.0117) / 0.0529) +
    0.044 * Math.tanh((x - 0.1958) / 0.1088) +
    0.0175 * Math.tanh((x - 0.5692) / 0.0875) +
    0.1978 * Math.tanh((x - 1.0571) / 0.0854);
  return 0.6379 + 0.5416 * Math.exp(-305.5309 * x) - steps_V;
}

/** The plateau of Afshar et al. 2017, and the part of the top knee that does not relax. */
function phosphate_V(soc: number): number {
  return 3.4077 - 0.0142 * (1 - soc) + 0.035 * Math.exp((soc - 1) / 0.012) + PLATEAU_SHIFT_V;
}

export class HomeCell {
  voltage_V = NaN;
  private lag = 0;
  private knee = 0;
  private readonly relaxing_V = RELAXATIONS.map(() => 0);
  /** From -1 after discharge to 1 after charge. */
  private readonly plays = PLAY_WIDTHS.map(() => -1);

  constructor(
    private readonly wear: Wear,
    public soc: number,
  ) {
    this.step(0, 0, 25);
  }

  step(dt_s: number, current_A: number, temperature_C: number): void {
    const { wear, relaxing_V, plays } = this;
    const gained = (-(current_A + SELF_DISCHARGE_A) * dt_s) / (3600 * wear.capacity_Ah);
    const soc = (this.soc += gained);
    const slowness = wear.resistance * 2 ** ((25 - temperature_C) / DOUBLING_K);
    const scale = slowness * (1 + 0.8 * Math.exp(-soc / 0.12) + 0.3 * (soc - 0.5) ** 2);
    const approach = (time_s: number): number => 1 - Math.exp(-dt_s / time_s);

    let drop_V = current_A * SERIES_OHM * scale;
    RELAXATIONS.forEach(({ time_s, resistance_ohm }, k) => {
      drop_V += relaxing_V[k] += (current_A * resistance_ohm * scale - relaxing_V[k]) * approach(time_s);
    });
    this.lag += ((LAG_AT_1C * slowness * current_A) / wear.capacity_Ah - this.lag) * approach(LAG_S);

    let branch = 0;
    PLAY_WIDTHS.forEach((width, k) => {
      plays[k] = Math.min(Math.max(plays[k] + (2 * gained) / width, -1), 1);
      branch += plays[k] / plays.length;
    });
    const halfGap_V = 0.018 - 0.008 * soc;

    if (gained > 0) this.knee += (1 - this.knee) * (1 - Math.exp(-gained / KNEE_BUILD_SOC));
    this.knee -= this.knee * approach(KNEE_FADE_S);

    const surface = soc - this.lag;
    const open_V = phosphate_V(surface) - graphite_V(EMPTY_GRAPHITE + (surface * wear.capacity_Ah) / GRAPHITE_AH);
    const knee_V = this.knee * KNEE_V * Math.exp((surface - 1) / KNEE_WIDTH);
    this.voltage_V = open_V + knee_V + branch * halfGap_V - drop_V;
  }
}
