// The voltage that the worst cell would reach: what it reads now, and the change that the model gives from there.
import { clamp, max, min, ZERO_CELSIUS_K } from '../../model/math.js';
import { innermost, type Model } from '../../model/model.js';
import { History, Signal } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { GROWTH, LOCAL_GROWTH, QUICK, SLOW } from '../filter/states.js';
import { Held } from '../supervisor/guard.js';
import { OVERRUN, QUICK_S, SLOW_S, START_C } from '../tuning.js';
import type { Lookout } from './lookout.js';
import type { Margins } from './margins.js';
import { Heeded, type Side } from './side.js';
import { LEAST_RESISTANCE } from './tuning.js';

/** The worst cell's place is sought to within this much SoC. */
const PLACE_STEP = 5e-4;
const DISTRUST = 0.2;

export class Forecast {
  /** Inputs of `project` and `evaluate`: a current in this side's direction, held for a time. */
  horizon_s = 0.5;
  current_A = 0.5;
  /** Input of `project`: whether that time is a late charger's. */
  isLate = false;
  /** Output of `evaluate`. */
  voltage_V = 0.5;
  /** Output of `locate`: the worst cell's place on the curve. */
  place = 0.5;
  /** How much nearer to the limit that cell is than the model: in SoC, in volts, and the most that doubt may make it. */
  private shift = 0.5;
  private lead_V = 0.5;
  private mostLead_V = 0.5;
  /** The model's present voltage. */
  private model_V = 0.5;
  /** What the states add to the model's voltage, but for the prompt drop, and what the readings add to that. */
  private steady_V = 0.5;
  private offset_V = 0.5;
  /** The present current, if it is in this side's direction. */
  private present_A = 0.5;
  /** From `project`: the resistance that the states add, what they add with no current, and the lag for a rise of current. */
  private added_ohm = 0.5;
  private relaxed_V = 0.5;
  private lag_per_A = 0.5;
  /** Hysteresis and heat change neither a slope nor a surface's room. */
  private readonly core: Model;

  constructor(
    readonly side: Side,
    readonly margins: Margins,
    private readonly filter: Filter,
    private readonly lookout: Lookout,
  ) {
    this.core = innermost(filter.model);
  }

  /**
   * Finds the worst place that both the count and the readings allow. The margins must be those of the place, and the
   * model evaluated at the present, where it stays.
   */
  locate(): void {
    const { side, filter, margins, lookout } = this;
    const { sign, state } = side;
    const { port } = filter;
    const x = filter.kalman.mean;
    const model_V = (this.model_V = port.voltage_V);
    this.present_A = max(sign * port.current_A, 0);
    this.steady_V = filter.added_V - (x[GROWTH] + x[LOCAL_GROWTH]) * filter.now.signals[Signal.drop_V];
    this.shift = side.shift + margins.caution * (side.cautiousShift - side.shift) + margins.shift;
    // A current that is not read may be hiding this much of the voltage.
    const hidden_A = lookout.guard.state[Held.blind_s] > 0 ? START_C * filter.settings.oneC_A : 0;
    // The limits remember the worst reading. A best guess does not, or one bad sample would move what is shown.
    const worst_V = state[Heeded.miss_V] + state[Heeded.lead_V] + hidden_A * port.resistance_ohm;
    const likely_V = side.freshMiss_V + min(state[Heeded.lead_V], side.expectedLead_V);
    const lead_V = (this.lead_V = margins.caution > 0 ? worst_V : likely_V);
    // Doubt alone takes the model no more than halfway to the limit, from where it would be with no opposing current.
    const opposed_V = (this.present_A - sign * port.current_A) * port.resistance_ohm;
    this.mostLead_V = lead_V + clamp((sign * (model_V - side.aim_V) - opposed_V - lead_V) / 2, 0, margins.tolerance_V);
    if (side.isRead) this.agreeWithReading();
    this.place = clamp(port.soc - sign * this.shift, -1, 2);
  }

  /** After `locate`: ties the model at that place to the reading. */
  anchor(): void {
    const { side } = this;
    const { port, model } = this.filter;
    port.soc = this.place;
    model.evaluate();
    this.offset_V = side.isRead ? this.model_V - port.voltage_V - side.sign * this.lead_V : 0;
  }

  /** Looks `horizon_s` ahead. Later evaluations hold their current for that long. */
  project(): void {
    const { filter, horizon_s, margins } = this;
    const { port } = filter;
    const x = filter.kalman.mean;
    const { history } = filter.now;
    port.dt_s = horizon_s;
    filter.seat();
    port.temperature_K = this.lookout.guard.state[Held.temperature_C] + ZERO_CELSIUS_K;
    filter.model.project();
    const quick = x[QUICK] * (margins.quickly = horizon_s / (horizon_s + QUICK_S));
    const slow = x[SLOW] * (margins.slowly = horizon_s / (horizon_s + SLOW_S));
    const growth = (margins.growth = max(x[GROWTH] + x[LOCAL_GROWTH] + quick + slow, LEAST_RESISTANCE - 1));
    this.added_ohm = port.resistance_ohm * growth;
    this.relaxed_V = port.resistance_ohm * (quick * history[History.quick_A] + slow * history[History.slow_A]);
    this.lag_per_A = port.lag_per_A * Math.sqrt(horizon_s / (horizon_s + port.lagTime_s));
    margins.ofPulse(this.isLate);
  }

  /** In place of `project`, takes the one that the other side has just made. The two must share their margins. */
  adopt(other: Forecast): void {
    this.horizon_s = other.horizon_s;
    this.added_ohm = other.added_ohm;
    this.relaxed_V = other.relaxed_V;
    this.lag_per_A = other.lag_per_A;
  }

  /** V = model(place - travel - further (travel + lag), I) + offset - I (added + crowding) - (I - I_now) rising */
  evaluate(): void {
    const { filter, current_A, margins, side } = this;
    const { port, settings } = filter;
    const { sign } = side;
    const travel = (current_A * this.horizon_s * filter.knots.stretch) / settings.capacity_As;
    const lag = this.lag_per_A * max(current_A - max(sign * filter.now.history[History.surface_A], 0), 0);
    port.current_A = sign * current_A;
    port.soc = this.place - sign * (travel + margins.further * (travel + lag));
    filter.model.evaluate();
    const crowded_ohm = margins.crowding_ohm * max(current_A / settings.oneC_A - 1, 0);
    const added_ohm = this.added_ohm + side.growth * port.resistance_ohm + crowded_ohm;
    const drop_V = current_A * added_ohm + max(current_A - this.present_A, 0) * margins.rising_ohm;
    this.voltage_V = port.voltage_V + this.steady_V + this.offset_V + this.relaxed_V - sign * drop_V;
  }

  /** Leaves in the port the room that the surfaces would have with no current. */
  findRestingRoom(): void {
    const { core } = this;
    const { port } = core;
    port.current_A = this.side.sign * 1e-9;
    port.soc = this.place;
    if (core.findRoom) core.findRoom();
    else core.evaluate();
  }

  /** The least that the typical cell may reach under that charging current. */
  evaluateTypical(): void {
    const { filter, current_A } = this;
    const { port, knots } = filter;
    port.current_A = -current_A;
    port.soc = knots.place + (current_A * this.horizon_s * knots.stretch) / filter.settings.capacity_As;
    filter.model.evaluate();
    const doubted_ohm = min(this.margins.rising_ohm, (port.resistance_ohm + this.added_ohm) / 2);
    this.voltage_V = port.voltage_V + this.steady_V + this.relaxed_V + current_A * (this.added_ohm - doubted_ohm);
  }

  /** Moves `shift` no further than it must for the model there to be within tolerance of the reading. */
  private agreeWithReading(): void {
    const { shift, core } = this;
    const { port } = core;
    const toward = -this.side.sign;
    port.socSpan = toward * (shift || 1e-9);
    core.differentiate();
    const rise_V = shift * port.slope_V;
    // The further a reading is from the model, the less the count can say that it is at the better end of its tolerance.
    const { lead_V, mostLead_V } = this;
    const least_V = lead_V - this.margins.tolerance_V + this.margins.caution * max(lead_V, 0) * DISTRUST;
    const target_V = min(max(rise_V, least_V), mostLead_V);
    let near = rise_V > target_V ? (target_V > 0 ? 0 : -1) : shift;
    let far = rise_V < target_V ? max((toward < 0 ? port.soc : 1 - port.soc) + OVERRUN, shift) : shift;
    while (far - near > PLACE_STEP) {
      const middle = 0.5 * (near + far) || 1e-9;
      port.socSpan = toward * middle;
      core.differentiate();
      if (middle * port.slope_V > target_V) far = middle;
      else near = middle;
    }
    this.shift = near;
  }
}
