// The voltage that the worst cell would reach: what it reads now, and the change that the model gives from there.
import { abs, clamp, max, min, square, ZERO_CELSIUS_K } from '../../model/math.js';
import { Reported, type Belief } from '../filter/belief.js';
import { History, Signal } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { BIAS, DETAIL, ERROR, FIRST_BRANCH, GROWTH, HYSTERESIS, LOCAL_GROWTH, QUICK, SLOW } from '../filter/states.js';
import { entry, packed } from '../kalman/kalman.js';
import { Held, type Guard } from '../supervisor/guard.js';
import { OVERRUN, QUICK_S, SLOW_S, START_C } from '../tuning.js';
import type { Lookout } from './lookout.js';
import { Heeded, type Side } from './side.js';
import * as tuning from './tuning.js';

/** The worst cell's place is sought to within this much SoC. */
const PLACE_STEP = 5e-4;

export class Forecast {
  /** Inputs of `project` and `evaluate`: a current in this side's direction, held for a time. */
  horizon_s = 0.5;
  current_A = 0.5;
  /** Output of `evaluate`. */
  voltage_V = 0.5;
  /** Output of `anchor`: the worst cell's place on the curve. */
  place = 0.5;
  /** What `anchor` adds to the model's voltage, and the present current in this side's direction. */
  private offset_V = 0.5;
  private present_A = 0.5;
  /** From `project`: the resistance that the states add, its margin, and what they add with no current. */
  private added_ohm = 0.5;
  private margin_ohm = 0.5;
  private relaxed_V = 0.5;

  /** With a caution of 1 it allows for what is not known. With 0 it is the best guess. */
  constructor(
    readonly side: Side,
    private readonly caution: number,
    private readonly filter: Filter,
    private readonly guard: Guard,
    private readonly belief: Belief,
    private readonly lookout: Lookout,
  ) {}

  /** Finds the worst place that both the count and the readings allow. The model must be evaluated at the present. */
  anchor(): void {
    const { side, filter, caution } = this;
    const { sign, state } = side;
    const { port, model, now, knots } = filter;
    const { mean: x, covariance: P } = filter.kalman;
    const { signals } = now;
    const place = (port.soc = clamp(knots.place, -1, 2));
    model.evaluate();
    const model_V = port.voltage_V;
    this.present_A = sign * port.current_A;
    const isLost = this.lookout.isVoltageLost();
    // A current that is not read may be hiding this much of the voltage.
    const hidden_A = this.guard.state[Held.blind_s] > 0 ? caution * START_C * filter.settings.oneC_A : 0;
    const lead_V = state[Heeded.miss_V] + state[Heeded.lead_V] + hidden_A * port.resistance_ohm;

    knots.assess();
    const socVariance = square(this.belief.state[Reported.socSigma]);
    const sigma = Math.sqrt(socVariance + knots.variance + max(P[packed(DETAIL, DETAIL)], 0));
    const doubt = side.cautiousShift - side.shift + (isLost ? tuning.BLIND_CAUTION : tuning.PLACE_CAUTION) * sigma;
    let shift = side.shift + caution * doubt;
    if (!isLost) {
      const variance_V2 =
        square(filter.settings.voltageSigma_V) +
        P[packed(BIAS, BIAS)] +
        P[packed(ERROR, ERROR)] +
        P[packed(HYSTERESIS, HYSTERESIS)] * square(signals[Signal.branch]) +
        P[packed(FIRST_BRANCH, FIRST_BRANCH)] * square(signals[Signal.unknownBranch_V]) +
        P[packed(QUICK, QUICK)] * square(signals[Signal.quickDrop_V]) +
        P[packed(SLOW, SLOW)] * square(signals[Signal.slowDrop_V]);
      const tolerance_V = tuning.READING_TOLERANCE * Math.sqrt(max(variance_V2, 0));
      // Doubt alone takes the model no more than halfway to the limit.
      const most_V = lead_V + clamp((sign * (model_V - side.aim_V) - lead_V) / 2, 0, tolerance_V);
      port.socSpan = -sign * (shift || 1e-9);
      model.differentiate();
      const rise_V = shift * port.slope_V;
      const target_V = clamp(rise_V, lead_V - tolerance_V, most_V);
      let near = rise_V > target_V ? (target_V > 0 ? 0 : -1) : shift;
      let far = rise_V < target_V ? max((sign > 0 ? place : 1 - place) + OVERRUN, shift) : shift;
      while (far - near > PLACE_STEP) {
        const middle = (near + far) / 2 || 1e-9;
        port.socSpan = -sign * middle;
        model.differentiate();
        if (middle * port.slope_V > target_V) far = middle;
        else near = middle;
      }
      shift = near;
    }
    this.place = port.soc = clamp(place - sign * shift, -1, 2);
    model.evaluate();
    const steady_V = filter.added_V - (x[GROWTH] + x[LOCAL_GROWTH]) * signals[Signal.drop_V];
    this.offset_V = steady_V + (isLost ? 0 : model_V - port.voltage_V - sign * lead_V);
  }

  /** Looks `horizon_s` ahead. Later evaluations hold their current for that long. */
  project(): void {
    const { filter, horizon_s } = this;
    const { port } = filter;
    const { mean: x, covariance: P } = filter.kalman;
    const { history } = filter.now;
    port.dt_s = horizon_s;
    filter.place();
    port.temperature_K = this.guard.state[Held.temperature_C] + ZERO_CELSIUS_K;
    filter.model.project();
    const { resistance_ohm } = port;
    const quickly = horizon_s / (horizon_s + QUICK_S);
    const slowly = horizon_s / (horizon_s + SLOW_S);
    const growth = x[GROWTH] + x[LOCAL_GROWTH] + quickly * x[QUICK] + slowly * x[SLOW];
    this.added_ohm = resistance_ohm * (max(growth, tuning.LEAST_RESISTANCE - 1) + this.side.growth);
    this.relaxed_V =
      resistance_ohm * (quickly * x[QUICK] * history[History.quick_A] + slowly * x[SLOW] * history[History.slow_A]);
    const variance =
      P[packed(GROWTH, GROWTH)] +
      P[packed(LOCAL_GROWTH, LOCAL_GROWTH)] +
      2 * P[entry(GROWTH, LOCAL_GROWTH)] +
      square(quickly) * P[packed(QUICK, QUICK)] +
      square(slowly) * P[packed(SLOW, SLOW)];
    const margin = this.caution * tuning.RESISTANCE_CAUTION * Math.sqrt(max(variance, 0));
    this.margin_ohm = resistance_ohm * min(margin, 1 + growth);
  }

  /** V = model(place - I h / Q, I) + offset - I added - |I - I_now| margin */
  evaluate(): void {
    const { filter, current_A } = this;
    const { port } = filter;
    const { sign } = this.side;
    port.current_A = sign * current_A;
    port.soc = this.place - (port.current_A * this.horizon_s * filter.knots.stretch) / filter.settings.capacity_As;
    filter.model.evaluate();
    const drop_V = current_A * this.added_ohm + abs(current_A - max(this.present_A, 0)) * this.margin_ohm;
    this.voltage_V = port.voltage_V + this.offset_V + this.relaxed_V - sign * drop_V;
  }

  /** The same for the typical cell, as the filter has it. */
  evaluateTypical(): void {
    const { filter, side } = this;
    const { port, now } = filter;
    const x = filter.kalman.mean;
    const current_A = (port.current_A = side.sign * this.current_A);
    port.soc = filter.knots.place - (current_A * this.horizon_s * filter.knots.stretch) / filter.settings.capacity_As;
    filter.model.evaluate();
    const steady_V = filter.added_V - (x[GROWTH] + x[LOCAL_GROWTH]) * now.signals[Signal.drop_V];
    const added_ohm = this.added_ohm - side.growth * port.resistance_ohm;
    this.voltage_V = port.voltage_V + steady_V + this.relaxed_V - current_A * added_ohm;
  }
}
