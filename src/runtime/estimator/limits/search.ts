// The largest current in one direction that keeps every margin positive at the end of a horizon.
import { clamp, max, min, square } from '../../model/math.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { GROWTH } from '../filter/states.js';
import type { Forecast } from './forecast.js';
import type { Bound, Side } from './side.js';
import * as tuning from './tuning.js';

/** Limits lie on a ladder of currents, 1C (rung / RUNGS_TO_1C)^2, so no result depends on where its search began. */
const RUNGS_TO_1C = 512;
/** After this many secant steps the search only halves its bracket, which bounds the work. */
const SECANT_STEPS = 6;
/** More than any surface has. A fitted cell's range is somewhat wider than one. */
const AMPLE_ROOM = 2;

/** A surface's room beyond what is kept back, on the scale of the other margins. @inline */
function surfaceMargin_V(room: number, restingRoom: number): number {
  return 20 * (room - tuning.SURFACE_MARGIN - tuning.ROOM_KEPT * restingRoom);
}

/** @inline */
function trickle_A(side: Side, oneC_A: number): number {
  return clamp(side.spare_V, 0, side.isRead ? 1 : 0) * tuning.TRICKLE_C_V * oneC_A;
}

export class Search {
  /** Inputs, which `run` lowers and replaces if a margin binds. */
  current_A = 0.5;
  bound: Bound = 'notReady';
  /** Output: the worst cell's voltage at that current. */
  voltage_V = 0.5;
  /** Where the next search starts, and the fall of the margin there from one rung to the next. */
  private rung = Infinity;
  private gradient_V = 1e-3;

  constructor(
    private readonly forecast: Forecast,
    private readonly filter: Filter,
  ) {}

  /** The forecast must be anchored and projected. */
  run(): void {
    const { filter, forecast } = this;
    const { port, settings } = filter;
    const { side } = forecast;
    const { sign } = side;
    const most_A = this.current_A;
    const rung_A = settings.oneC_A / (RUNGS_TO_1C * RUNGS_TO_1C);

    // Rung `low` is known to hold and rung `high` to fail. The top rung is the ceiling itself.
    let low = 0;
    let high = Math.ceil(Math.sqrt(most_A / rung_A)) + 1;
    let aim = this.rung;
    let lastRung = 0;
    let lastMargin_V = 0;
    // The particles' room with no current. It takes a forecast of its own, so it is ample until that would matter.
    let restingRoom = AMPLE_ROOM;
    let isRoomKnown = false;
    this.current_A = this.voltage_V = 0;
    for (let trial = 0; high - low > 1; trial++) {
      const rung = trial < SECANT_STEPS ? clamp(aim, low + 1, high - 1) | 0 : (low + high) >> 1;
      const current_A = (forecast.current_A = min(square(rung) * rung_A, most_A));
      forecast.evaluate();
      const { voltage_V } = forecast;
      const { surfaceRoom, saltRoom, anode_V, loadShare } = port;
      // A model driven far beyond its range may turn back on itself.
      let margin_V = sign * voltage_V > (sign < 0 ? 0 : settings.highest_V) ? -1 : sign * (voltage_V - side.aim_V);
      let bound: Bound = 'voltage';
      if (!isRoomKnown && surfaceMargin_V(surfaceRoom, restingRoom) < margin_V) {
        forecast.findRestingRoom();
        restingRoom = max(port.surfaceRoom, 0);
        isRoomKnown = true;
      }
      const surface_V = surfaceMargin_V(surfaceRoom, restingRoom);
      if (surface_V < margin_V) {
        margin_V = surface_V;
        bound = 'surface';
      }
      if (saltRoom - tuning.SALT_MARGIN < margin_V) {
        margin_V = saltRoom - tuning.SALT_MARGIN;
        bound = 'salt';
      }
      // No model may refuse a trickle.
      if (!(margin_V > 1e-6) && current_A <= trickle_A(side, settings.oneC_A)) margin_V = 1e-6;
      // Plating for the length of a delay does little harm.
      if (sign < 0 && !forecast.isLate) {
        // A long charge, or a long and heavy discharge, leaves the anode uneven, which a lumped model cannot show.
        const mean_A = filter.now.history[History.slow_A];
        const anodeMargin_V = max(max(-mean_A, 0.6 * mean_A - 0.3 * settings.oneC_A), 0) * port.uneven_ohm;
        const anodeAdded_ohm =
          tuning.ANODE_SHARE * max(filter.kalman.mean[GROWTH] + side.growth - 0.1, 0) * port.resistance_ohm;
        const plating_V = anode_V - current_A * anodeAdded_ohm - anodeMargin_V;
        if (plating_V < margin_V) {
          margin_V = plating_V;
          bound = 'plating';
        }
      }
      if (loadShare > 1) {
        const spare = 1 - (current_A * loadShare) / side.rated_A;
        if (spare < margin_V) {
          margin_V = spare;
          bound = 'rating';
        }
      }

      if (margin_V >= 0) {
        low = rung;
        this.current_A = current_A;
        this.voltage_V = voltage_V;
      } else {
        high = rung;
        this.bound = bound;
      }
      if (trial > 0) this.gradient_V = max((lastMargin_V - margin_V) / (rung - lastRung), 1e-9);
      aim = rung + margin_V / this.gradient_V;
      lastRung = rung;
      lastMargin_V = margin_V;
    }
    // A ceiling that held is tried first, wherever it has moved to.
    this.rung = this.current_A === most_A ? Infinity : low;
  }
}
