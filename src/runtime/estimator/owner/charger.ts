// What a charger is told: the voltage to hold, and when the charge is complete.
import { clamp, max, min, zeros } from '../../model/math.js';
import type { Filter } from '../filter/filter.js';
import { Heeded, type Side } from '../limits/side.js';
import type { Guard } from '../supervisor/guard.js';
import type { FullCharge } from '../supervisor/full.js';
import { LASTING_S, TAIL_C } from '../tuning.js';

export const enum Charging {
  /** For how long the battery has seemed full. */
  full_s,
  /** The time spent at the top since the battery last fell below REBULK_SOC. */
  absorbed_s,
  /** By how much the voltage is lowered for the highest cell's sake, for each cell. */
  lowered_V,
  count,
}

/** LFP is full far below its maximum, and lasts longer if it is not held there. */
const LFP_ABSORPTION_V = 3.5;
const LFP_FLOAT_V = 3.375;
/** LFP that takes little current at this voltage is full, whatever its charger is set to. */
const LFP_FULL_V = 3.42;
/** A charger's voltage may be this far under its setting. */
const SETTING_V = 0.03;
const ABSORPTION_S = 1800;
const REBULK_SOC = 0.95;
/** A cell of LFP that leads by this much is on its knee alone. */
const ALONE_V = 0.1;
/** A lowered voltage recovers at this rate, or in about this time if that is quicker. */
const RECOVERY_V_S = 5e-4;
const RECOVERY_S = 180;

export class Charger {
  readonly state = zeros(Charging.count);
  /** One cell's voltages. Above the last, a full battery is being kept full. */
  readonly absorption_V: number;
  readonly float_V: number;
  readonly keeping_V: number;
  /** Inputs from a pack: its cells in series, and their mean voltage less the typical one's. */
  series = 1;
  meanLead_V = 0;
  /** Inputs of `take`: the battery is known to be full, and the share of its usable charge that is left. */
  isFull = false;
  usable = 0.5;
  /** Output of `publish`: the whole battery's charge voltage. */
  voltage_V = 0.5;
  private readonly isLfp: boolean;

  constructor(
    private readonly filter: Filter,
    private readonly guard: Guard,
    private readonly side: Side,
    fullCharge: FullCharge,
  ) {
    const { absorption_V, float_V, charge } = filter.settings;
    const isLfp = (this.isLfp = fullCharge.isLfp);
    this.absorption_V = absorption_V || max(min(isLfp ? LFP_ABSORPTION_V : 9, charge.voltage_V), float_V || 0);
    this.float_V = float_V || min(isLfp ? LFP_FLOAT_V : 9, this.absorption_V);
    this.keeping_V = max(this.float_V, isLfp ? LFP_FLOAT_V : charge.voltage_V) - SETTING_V;
  }

  /** Takes a sample with a usable voltage. Leaves in `isFull` whether the voltage shows a full battery too. */
  take(): void {
    const { state, guard, side, series, isLfp } = this;
    const { settings, port, now } = this.filter;
    const { dt_s, voltage_V } = guard;
    const highest_V = side.state[Heeded.reading_V];
    const charge_A = max(-guard.steady_A, 0);
    const drop_V = charge_A * port.resistance_ohm * now.growth;
    const isTail = charge_A < TAIL_C * settings.oneC_A;
    // A pack is full when its first cell is.
    const top_V = isLfp ? LFP_FULL_V : side.aim_V - SETTING_V / 2;
    const isTop = isTail && voltage_V + side.state[Heeded.lead_V] > top_V + (isLfp ? 2 : 0.5) * drop_V;
    state[Charging.full_s] = this.isFull || isTop ? state[Charging.full_s] + dt_s : 0;
    this.isFull = state[Charging.full_s] >= LASTING_S;
    if (this.isFull || (isTail && voltage_V > this.absorption_V - SETTING_V / 3)) state[Charging.absorbed_s] += dt_s;
    else if (this.usable < REBULK_SOC && voltage_V < this.float_V - SETTING_V) state[Charging.absorbed_s] = 0;
    if (!(side.worst_V > 0)) return;

    // The pack may rise as far as the highest cell may, times the cells that would rise with it. If that cell is
    // alone, it also takes what the others give back as the current tapers.
    const most_V = settings.charge.voltage_V;
    const room_V = (isLfp ? (this.absorption_V + most_V) / 2 : most_V) - highest_V;
    const onKnee_V = min(side.state[Heeded.lead_V], highest_V - LFP_FLOAT_V);
    const staying = isLfp ? (clamp(onKnee_V / ALONE_V, 0, 1) * (series - 1)) / series : 0;
    const safe_V = voltage_V + this.meanLead_V + room_V - staying * (max(room_V, 0) + drop_V);
    const lowered_V = this.absorption_V - max(safe_V, settings.discharge.voltage_V);
    const spare_V = state[Charging.lowered_V] - lowered_V;
    const regained_V = max(RECOVERY_V_S, spare_V / RECOVERY_S) * dt_s;
    state[Charging.lowered_V] = max(lowered_V + max(spare_V - regained_V, 0), 0);
  }

  publish(): void {
    const { state, absorption_V } = this;
    const stage_V = state[Charging.absorbed_s] >= ABSORPTION_S ? this.float_V : absorption_V;
    this.voltage_V = this.series * min(stage_V, absorption_V - state[Charging.lowered_V]);
  }
}
