import { isBetween } from '../../model/math.js';
import type { Belief } from '../filter/belief.js';
import type { Filter } from '../filter/filter.js';
import type { Guard } from '../supervisor/guard.js';
import { Forecast } from './forecast.js';
import type { Lookout } from './lookout.js';
import { Margins } from './margins.js';
import type { Bound } from './side.js';
import { LimitSolver } from './solver.js';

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

/** The limits in both directions. Finding them changes no state. */
export class Limits {
  /** Input of `solve`. */
  horizon_s = 0.5;
  private readonly result: PowerLimits = {
    discharge_A: NaN,
    charge_A: NaN,
    discharge_W: NaN,
    charge_W: NaN,
    dischargeBound: 'notReady',
    chargeBound: 'notReady',
  };
  private readonly margins: Margins;
  private readonly discharge: LimitSolver;
  private readonly charge: LimitSolver;

  constructor(
    filter: Filter,
    guard: Guard,
    belief: Belief,
    private readonly lookout: Lookout,
  ) {
    const margins = (this.margins = new Margins(1, filter, belief));
    this.discharge = new LimitSolver(new Forecast(lookout.discharge, margins, filter, lookout), filter, guard);
    this.charge = new LimitSolver(new Forecast(lookout.charge, margins, filter, lookout), filter, guard);
  }

  /** The model must be evaluated at the present. */
  solve(isReady: boolean): PowerLimits {
    const { result, horizon_s, discharge, charge, lookout } = this;
    if (!isReady || lookout.isAllLost() || !isBetween(horizon_s, 0, 1e7)) {
      result.discharge_A = result.discharge_W = result.charge_A = result.charge_W = 0;
      result.dischargeBound = result.chargeBound = 'notReady';
      return result;
    }
    lookout.review();
    lookout.discharge.assess();
    lookout.charge.assess();
    this.margins.ofPlace(!lookout.discharge.isRead);
    discharge.forecast.locate();
    charge.forecast.locate();
    discharge.forecast.anchor();
    charge.forecast.anchor();
    discharge.allowForDelay();
    charge.allowForDelay();
    discharge.forecast.horizon_s = horizon_s;
    discharge.forecast.project();
    charge.forecast.adopt(discharge.forecast);
    discharge.solve();
    charge.solve();
    result.discharge_A = discharge.current_A;
    result.discharge_W = discharge.power_W;
    result.dischargeBound = discharge.bound;
    result.charge_A = charge.current_A;
    result.charge_W = charge.power_W;
    result.chargeBound = charge.bound;
    return result;
  }
}
