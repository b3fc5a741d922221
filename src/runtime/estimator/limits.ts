import { clamp, isWithin, max, min, square, ZERO_CELSIUS_K } from '../model/math.js';
import type { Model, Port } from '../model/model.js';
import { Memory, type Filter } from './filter.js';
import { Held, type Guard } from './guard.js';
import { Cov, State } from './kalman.js';
import type { Settings } from './settings.js';

export type Bound = 'notReady' | 'rating' | 'temperature' | 'voltage' | 'plating' | 'surface' | 'salt';

/** Magnitudes that can be held for the horizon, and what sets each. */
export interface PowerLimits {
  discharge_A: number;
  charge_A: number;
  discharge_W: number;
  charge_W: number;
  dischargeBound: Bound;
  chargeBound: Bound;
}

/** Limits lie on a ladder of currents, 1C (rung / RUNGS_TO_1C)^2, so no result depends on where its search began. */
const RUNGS_TO_1C = 512;
/** After this many secant steps the search only halves its bracket, which bounds the work. */
const SECANT_STEPS = 6;
/** The rating falls to zero over this span inside each temperature limit. */
const DERATING_K = 5;
/** Limits hold for a SoC and a voltage this many standard deviations on the worse side. */
const CAUTION = 2;
const PLATING_MARGIN_V = 0.002;
const SURFACE_MARGIN = 0.001;

/** The search in one direction, and where it last ended. */
class Direction {
  current_A = 0;
  power_W = 0;
  bound: Bound = 'notReady';
  rung = RUNGS_TO_1C;
  /** The fall of the margin from one rung to the next. */
  gradient_V = 1e-3;

  constructor(readonly sign: number) {}
}

/** Finds the largest currents that keep every margin positive at the end of the horizon. */
export class LimitSolver {
  /** Input of `solve`. */
  horizon_s = 0.5;
  readonly result: PowerLimits = {
    discharge_A: NaN,
    charge_A: NaN,
    discharge_W: NaN,
    charge_W: NaN,
    dischargeBound: 'notReady',
    chargeBound: 'notReady',
  };
  private readonly port: Port;
  private readonly discharge = new Direction(1);
  private readonly charge = new Direction(-1);

  constructor(
    private readonly model: Model,
    private readonly filter: Filter,
    private readonly guard: Guard,
    private readonly settings: Settings,
  ) {
    this.port = model.port;
  }

  solve(): PowerLimits {
    const { result, discharge, charge, port, filter, horizon_s } = this;
    if (filter.memory[Memory.isReady] && isWithin(horizon_s, 0, 1e7)) {
      port.dt_s = horizon_s;
      port.soc = filter.kalman.mean[State.soc];
      port.temperature_K = this.guard.state[Held.temperature_C] + ZERO_CELSIUS_K;
      this.model.project();
      this.search(discharge);
      this.search(charge);
    } else {
      discharge.current_A = discharge.power_W = charge.current_A = charge.power_W = 0;
      discharge.bound = charge.bound = 'notReady';
    }
    result.discharge_A = discharge.current_A;
    result.discharge_W = discharge.power_W;
    result.dischargeBound = discharge.bound;
    result.charge_A = charge.current_A;
    result.charge_W = charge.power_W;
    result.chargeBound = charge.bound;
    return result;
  }

  private search(direction: Direction): void {
    const { port, model, settings, filter } = this;
    const { mean: x, covariance: P } = filter.kalman;
    const { state: held } = this.guard;
    const { sign } = direction;
    const isCharge = sign < 0;

    const core_K = max(port.temperature_K - ZERO_CELSIUS_K - held[Held.temperature_C], 0);
    const aboveCold_K =
      held[Held.coldest_C] - (isCharge ? settings.minChargeTemperature_C : settings.minDischargeTemperature_C);
    const belowHot_K =
      (isCharge ? settings.maxChargeTemperature_C : settings.maxDischargeTemperature_C) - held[Held.hottest_C] - core_K;
    const derating = clamp(min(aboveCold_K, belowHot_K) / DERATING_K, 0, 1);
    const rated_A = derating * (isCharge ? settings.maxCharge_A : settings.maxDischarge_A);
    const limit_V = isCharge ? settings.maxVoltage_V : settings.minVoltage_V;

    // A SoC worse than estimated would come with a model error that explains the voltage measured,
    // so the shift tightens the margins inside the cell but leaves today's voltage as it is.
    const shift = -sign * CAUTION * Math.sqrt(P[Cov.zz]);
    const startSoc = x[State.soc] + shift;
    const error_V = x[State.restError] * port.restError_V + x[State.slowError];
    const offset_V = error_V - shift * filter.memory[Memory.slope_V];
    const added_ohm = max(x[State.growth], 0) * port.resistance_ohm;
    const socPerAmp = (this.horizon_s * (1 + x[State.fade])) / settings.capacity_As;
    const rung_A = settings.oneC_A / (RUNGS_TO_1C * RUNGS_TO_1C);

    // Rung `low` is known to hold and rung `high` to fail. The top rung is the rating itself.
    let low = 0;
    let high = Math.ceil(Math.sqrt(rated_A / rung_A)) + 1;
    let aim = direction.rung;
    let { gradient_V } = direction;
    let lastRung = 0;
    let lastMargin_V = 0;
    direction.current_A = direction.power_W = 0;
    direction.bound = derating < 1 ? 'temperature' : 'rating';
    for (let trial = 0; high - low > 1; trial++) {
      const rung = trial < SECANT_STEPS ? clamp(aim, low + 1, high - 1) | 0 : (low + high) >> 1;
      const magnitude_A = min(square(rung) * rung_A, rated_A);
      const current_A = (port.current_A = sign * magnitude_A);
      port.soc = startSoc - current_A * socPerAmp;
      model.evaluate();
      const voltage_V = port.voltage_V + offset_V - current_A * added_ohm;

      let margin_V = sign * (voltage_V - limit_V);
      let bound: Bound = 'voltage';
      const plating_V = port.anode_V - PLATING_MARGIN_V;
      if (isCharge && plating_V < margin_V) {
        margin_V = plating_V;
        bound = 'plating';
      }
      const surface_V = 20 * (port.surfaceRoom - SURFACE_MARGIN);
      if (surface_V < margin_V) {
        margin_V = surface_V;
        bound = 'surface';
      }
      if (port.saltRoom < margin_V) {
        margin_V = port.saltRoom;
        bound = 'salt';
      }

      if (margin_V >= 0) {
        low = rung;
        direction.current_A = magnitude_A;
        direction.power_W = magnitude_A * voltage_V;
      } else {
        high = rung;
        direction.bound = bound;
      }
      if (trial > 0) gradient_V = max((lastMargin_V - margin_V) / (rung - lastRung), 1e-9);
      aim = rung + margin_V / gradient_V;
      lastRung = rung;
      lastMargin_V = margin_V;
    }
    direction.rung = low;
    direction.gradient_V = gradient_V;
  }
}
