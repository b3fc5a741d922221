import { clamp, max, min } from '../../model/math.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { Held, type Guard } from '../supervisor/guard.js';
import { LONGEST_INTERVAL_S } from '../tuning.js';
import type { Forecast } from './forecast.js';
import { Search } from './search.js';
import type { Bound } from './side.js';
import { COLLAPSE, FLOWING_DELAYS, PULSE_SHARE } from './tuning.js';

/** The limit in one direction: the least of the ceiling, what a late charger or load may have, and what the horizon allows. */
export class LimitSolver {
  /** Outputs. */
  current_A = 0.5;
  power_W = 0.5;
  bound: Bound = 'notReady';
  private readonly late: Search;
  private readonly prompt: Search;

  constructor(
    readonly forecast: Forecast,
    private readonly filter: Filter,
    private readonly guard: Guard,
  ) {
    this.late = new Search(forecast, filter);
    this.prompt = new Search(forecast, filter);
  }

  /**
   * The side must be assessed, and the forecast anchored.
   * A charger or a load goes on with a limit until the next one reaches it, so the limit must hold for that long too.
   * A charger may run at the cell's rating, and a load at 1C or what it has been drawing. More than that is a pulse.
   */
  allowForDelay(): void {
    const { forecast, late, prompt, filter } = this;
    const { side } = forecast;
    const { settings, now } = filter;
    prompt.current_A = side.ceiling_A;
    prompt.bound = side.bound;
    if (settings.delay_s === 0) return;
    const interval_s = min(this.guard.state[Held.interval_s], LONGEST_INTERVAL_S);
    const flowing_A = max(side.sign * now.history[History.quick_A], 0);
    const flowing = clamp(flowing_A / settings.quiet_A, 0, 1);
    forecast.horizon_s = settings.delay_s * (1 + flowing * (FLOWING_DELAYS - 1)) + interval_s;
    const usual_A = max(flowing_A, side.rating.usual_A);
    const tested_A = (late.current_A = min(prompt.current_A, usual_A + PULSE_SHARE * (prompt.current_A - usual_A)));
    forecast.isLate = true;
    forecast.project();
    late.run();
    forecast.isLate = false;
    if (late.current_A === tested_A) return;
    prompt.current_A = max(late.current_A, usual_A + (late.current_A - usual_A) / PULSE_SHARE);
    prompt.bound = late.bound;
  }

  /** After `allowForDelay`, with the forecast projected to the horizon. */
  solve(): void {
    const { forecast, prompt } = this;
    const { side } = forecast;
    prompt.run();
    this.current_A = forecast.current_A = prompt.current_A;
    this.bound = prompt.bound;
    // A charger that is given power divides it by the typical cell's voltage, which is below the worst one's.
    forecast.voltage_V = prompt.voltage_V;
    if (side.sign < 0) forecast.evaluateTypical();
    else if (prompt.bound === 'surface' || prompt.bound === 'salt')
      forecast.voltage_V -= COLLAPSE * (prompt.voltage_V - side.aim_V);
    this.power_W = this.current_A * max(min(forecast.voltage_V, prompt.voltage_V), 0);
  }
}
