import { clamp, isBetween, max, min, square, ZERO_CELSIUS_K } from '../model/math.js';
import { Reported, type Belief } from './filter/belief.js';
import { History, Signal } from './filter/conditions.js';
import type { Filter } from './filter/filter.js';
import { GROWTH, LOCAL_GROWTH } from './filter/states.js';
import { Held, type Guard } from './supervisor/guard.js';
import { Mode, Watch, type Supervisor } from './supervisor/supervisor.js';
import { STEEP_V } from './tuning.js';

export type Bound =
  'notReady' | 'rating' | 'temperature' | 'voltage' | 'plating' | 'surface' | 'salt' | 'recovering' | 'sensor';

/** Magnitudes that can be held for the horizon, and what sets each. */
export interface PowerLimits {
  discharge_A: number;
  charge_A: number;
  discharge_W: number;
  charge_W: number;
  dischargeBound: Bound;
  chargeBound: Bound;
}

export const USUAL_HORIZON_S = 10;
/** After this long with no usable sample, nothing is promised. */
const LONGEST_UNCHECKED_S = 120;
/** Limits lie on a ladder of currents, 1C (rung / RUNGS_TO_1C)^2, so no result depends on where its search began. */
const RUNGS_TO_1C = 512;
/** After this many secant steps the search only halves its bracket, which bounds the work. */
const SECANT_STEPS = 6;
/** The rating falls to zero over this span inside each temperature limit. */
const DERATING_K = 5;
/** Limits hold for a SoC this many standard deviations on the worse side, and more on a plateau. */
const CAUTION = 0.9;
/** Nothing shows where an aged cell's added resistance lies, so this much of it is put at the anode. */
const ANODE_SHARE = 0.5;
/** On a cliff of the curve, the voltage limit allows for SoC moving this much with the next sample. */
const SOC_JITTER = 3e-4;
const PLATING_MARGIN_V = 0.001;
const SURFACE_MARGIN = 0.001;
/** A hard pulse drains the particles unevenly, which a lumped model misses: this share of their room is kept back. */
const ROOM_KEPT = 0.13;

/** Where the search in one direction last ended. */
class Hint {
  rung = RUNGS_TO_1C;
  /** The fall of the margin from one rung to the next. */
  gradient_V = 1e-3;
}

/** Finds the largest currents that keep every margin positive at the end of the horizon. */
export class LimitSolver {
  /** Input of `solve`. */
  horizon_s = 0.5;
  /** Inputs for a pack: how its emptiest, fullest and most resistive cells differ from the mean one. */
  lowestShift = 0;
  highestShift = 0;
  addedGrowth = 0;
  /** And how much further out their voltages were than the model puts them. */
  lowestMiss_V = 0;
  highestMiss_V = 0;
  readonly result: PowerLimits = {
    discharge_A: NaN,
    charge_A: NaN,
    discharge_W: NaN,
    charge_W: NaN,
    dischargeBound: 'notReady',
    chargeBound: 'notReady',
  };
  /** The search's own hint, and the other direction's. They change places after each search. */
  private readonly hint = new Hint();
  private readonly otherHint = new Hint();
  /** Input and outputs of `search`. The sign is 1 for discharge and -1 for charge. */
  private sign = 1;
  private current_A = 0;
  private power_W = 0;
  private bound: Bound = 'notReady';

  constructor(
    private readonly filter: Filter,
    private readonly guard: Guard,
    private readonly supervisor: Supervisor,
    private readonly belief: Belief,
  ) {}

  solve(): PowerLimits {
    const { result, filter, horizon_s } = this;
    const { port } = filter;
    const watch = this.supervisor.state;
    const isKnown = watch[Watch.mode] !== Mode.starting && watch[Watch.unchecked_s] <= LONGEST_UNCHECKED_S;
    if (!isKnown || !isBetween(horizon_s, 0, 1e7)) {
      result.discharge_A = result.discharge_W = result.charge_A = result.charge_W = 0;
      result.dischargeBound = result.chargeBound = 'notReady';
      return result;
    }
    port.dt_s = horizon_s;
    filter.place();
    port.temperature_K = this.guard.state[Held.temperature_C] + ZERO_CELSIUS_K;
    filter.model.project();
    this.sign = 1;
    this.search();
    result.discharge_A = this.current_A;
    result.discharge_W = this.power_W;
    result.dischargeBound = this.bound;
    this.sign = -1;
    this.search();
    result.charge_A = this.current_A;
    result.charge_W = this.power_W;
    result.chargeBound = this.bound;
    return result;
  }

  private search(): void {
    const { filter, sign, hint, otherHint } = this;
    const { port, model, settings } = filter;
    const { mean: x } = filter.kalman;
    const watch = this.supervisor.state;
    const { place, stretch } = filter.knots;
    const presentGrowth = x[GROWTH] + x[LOCAL_GROWTH];
    const error_V = filter.added_V - presentGrowth * filter.now.signals[Signal.drop_V];
    const { state: held } = this.guard;
    const isCharge = sign < 0;

    const core_K = max(port.temperature_K - ZERO_CELSIUS_K - held[Held.temperature_C], 0);
    const aboveCold_K =
      held[Held.coldest_C] -
      (isCharge ? settings.ratings.minChargeTemperature_C : settings.ratings.minDischargeTemperature_C);
    const belowHot_K =
      (isCharge ? settings.ratings.maxChargeTemperature_C : settings.ratings.maxDischargeTemperature_C) -
      held[Held.hottest_C] -
      core_K;
    const derating = clamp(min(aboveCold_K, belowHot_K) / DERATING_K, 0, 1);
    const rated_A = derating * (isCharge ? settings.charge.current_A : settings.discharge.current_A);
    const limit_V = isCharge ? settings.ratings.maxVoltage_V : settings.ratings.minVoltage_V;

    // Outliers in a row may be right, so the limit that they speak against heeds them.
    const { history } = filter.now;
    const isDoubted = watch[Watch.mode] === Mode.doubting && watch[Watch.mode_s] > 0;
    const doubted_V = isDoubted ? sign * min(sign * watch[Watch.innovation_V], 0) : 0;
    const doubted = doubted_V / (0.7 * max(history[History.slope_V], 0) + 0.05);
    const soc = (port.soc = clamp(place + doubted + (isCharge ? this.highestShift : this.lowestShift), -1, 2));
    port.current_A = sign * 1e-9;
    model.evaluate();
    const surfaceMargin = SURFACE_MARGIN + ROOM_KEPT * max(port.surfaceRoom, 0);
    // A SoC worse than estimated would come with a model error that explains the voltage measured, so the shift
    // tightens the margins but leaves today's voltage as it is. It stops short of the curve's end, which would show.
    const socSigma = this.belief.state[Reported.socSigma];
    const room = 0.8 * min(isCharge ? 1 - soc : soc, port.surfaceRoom);
    const shift = (port.socSpan = -sign * clamp(room, 1e-9, socSigma * min(CAUTION + 15 * socSigma, 2.5)));
    const startSoc = soc + shift;
    model.differentiate();
    const { slope_V } = port;
    // The filter takes in a window of samples at a time. Until it does, the limit that they speak against heeds them.
    const residual_V = sign * min(sign * watch[Watch.residual_V], 0);
    const offset_V = error_V + residual_V - shift * slope_V + (isCharge ? this.highestMiss_V : this.lowestMiss_V);
    const voltageMargin_V = SOC_JITTER * max(slope_V - STEEP_V, 0);
    // A long charge, or a long and heavy discharge, leaves the anode uneven, which a lumped model cannot show.
    const mean_A = history[History.slow_A];
    const anodeMargin_V =
      PLATING_MARGIN_V + max(max(-mean_A, 0.6 * mean_A - 0.3 * settings.oneC_A), 0) * port.uneven_ohm;
    const growth = max(max(presentGrowth, x[GROWTH]), 0) + this.addedGrowth;
    const added_ohm = growth * port.resistance_ohm;
    const anodeAdded_ohm = ANODE_SHARE * max(x[GROWTH] + this.addedGrowth - 0.1, 0) * port.resistance_ohm;
    const socPerAmp = (this.horizon_s * stretch) / settings.capacity_As;
    const rung_A = settings.oneC_A / (RUNGS_TO_1C * RUNGS_TO_1C);

    // Rung `low` is known to hold and rung `high` to fail. The top rung is the rating itself.
    let low = 0;
    let high = Math.ceil(Math.sqrt(rated_A / rung_A)) + 1;
    let aim = hint.rung;
    let { gradient_V } = hint;
    let lastRung = 0;
    let lastMargin_V = 0;
    this.current_A = this.power_W = 0;
    this.bound = derating < 1 ? 'temperature' : 'rating';
    for (let trial = 0; high - low > 1; trial++) {
      const rung = trial < SECANT_STEPS ? clamp(aim, low + 1, high - 1) | 0 : (low + high) >> 1;
      const magnitude_A = min(square(rung) * rung_A, rated_A);
      const current_A = (port.current_A = sign * magnitude_A);
      port.soc = startSoc - current_A * socPerAmp;
      model.evaluate();
      const voltage_V = port.voltage_V + offset_V - current_A * added_ohm;

      let margin_V = sign * (voltage_V - limit_V) - voltageMargin_V;
      // A model driven far beyond its range may turn back on itself.
      if (sign * voltage_V > (isCharge ? 0 : settings.highest_V)) margin_V = -1;
      let bound: Bound = 'voltage';
      const plating_V = port.anode_V + current_A * anodeAdded_ohm - anodeMargin_V;
      if (isCharge && plating_V < margin_V) {
        margin_V = plating_V;
        bound = 'plating';
      }
      const surface_V = 20 * (port.surfaceRoom - surfaceMargin);
      if (surface_V < margin_V) {
        margin_V = surface_V;
        bound = 'surface';
      }
      if (port.saltRoom < margin_V) {
        margin_V = port.saltRoom;
        bound = 'salt';
      }
      if (port.loadShare > 1 && 1 - (magnitude_A * port.loadShare) / rated_A < margin_V) {
        margin_V = 1 - (magnitude_A * port.loadShare) / rated_A;
        bound = 'rating';
      }

      if (margin_V >= 0) {
        low = rung;
        this.current_A = magnitude_A;
        this.power_W = magnitude_A * voltage_V;
      } else {
        high = rung;
        this.bound = bound;
      }
      if (trial > 0) gradient_V = max((lastMargin_V - margin_V) / (rung - lastRung), 1e-9);
      aim = rung + margin_V / gradient_V;
      lastRung = rung;
      lastMargin_V = margin_V;
    }
    if (this.highestShift > 1e-6 && isCharge) {
      // The power is that of a mean cell, which stays further from the voltage limit than the fullest.
      const current_A = (port.current_A = -this.current_A);
      port.soc = place - current_A * socPerAmp;
      model.evaluate();
      const mean_V = port.voltage_V + error_V - current_A * presentGrowth * port.resistance_ohm;
      this.power_W = min(this.power_W, this.current_A * mean_V);
    }
    if (this.power_W < 0) this.power_W = 0;
    hint.rung = otherHint.rung;
    hint.gradient_V = otherHint.gradient_V;
    otherHint.rung = low;
    otherHint.gradient_V = gradient_V;
  }
}
