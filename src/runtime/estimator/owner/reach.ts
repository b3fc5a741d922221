// How much more charge a steady current can move before the worst cell meets a voltage.
import { clamp, max } from '../../model/math.js';
import type { Filter } from '../filter/filter.js';
import { CAPACITY } from '../filter/states.js';
import type { Forecast } from '../limits/forecast.js';
import { OVERRUN } from '../tuning.js';

/** The halvings of the range. They leave a hundredth of it, across which the voltage is taken to be straight. */
const HALVINGS = 7;
/** With no time ahead there would be no polarisation, and the result would swing from one search to the next. */
const LEAST_AHEAD = 0.02;

export class Reach {
  /** Inputs. */
  current_A = 0.5;
  limit_V = 0.5;
  /** In nominal capacities: the last result as the input, and then the new one. */
  charge = 0.5;

  constructor(
    private readonly forecast: Forecast,
    private readonly filter: Filter,
  ) {}

  /** The model must be evaluated at the present. */
  find(): void {
    const { forecast, filter, current_A } = this;
    const { knots, settings } = filter;
    const { sign } = forecast.side;
    forecast.margins.ofPlace(!forecast.side.isRead);
    forecast.locate();
    forecast.anchor();
    const start = forecast.place;
    // The polarisation is what will have built up by the end, as last foreseen.
    forecast.horizon_s = ((this.charge + LEAST_AHEAD) * settings.capacity_As) / current_A;
    forecast.current_A = current_A;
    forecast.project();
    const foreseen = (this.charge + LEAST_AHEAD) * knots.stretch;
    let near = 0;
    let far = max((sign > 0 ? start : 1 - start) + OVERRUN, 0);
    let near_V = 0;
    let far_V = 0;
    for (let k = 0; k < HALVINGS; k++) {
      const middle = (near + far) / 2;
      forecast.place = start - sign * (middle - foreseen);
      forecast.evaluate();
      const margin_V = sign * (forecast.voltage_V - this.limit_V);
      if (margin_V > 0) {
        near = middle;
        near_V = margin_V;
      } else {
        far = middle;
        far_V = margin_V;
      }
    }
    const travel = near + (far - near) * clamp(near_V / (near_V - far_V), 0, 1);
    knots.place = start;
    knots.invert();
    const from = knots.charge;
    knots.place = start - sign * travel;
    knots.invert();
    this.charge = clamp(sign * (from - knots.charge), 0, 2 + filter.kalman.mean[CAPACITY]);
  }
}
