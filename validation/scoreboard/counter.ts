// What a shunt does: count charge against the rating, and reset when the battery looks charged.
import type { Gauge } from '../tracks.js';
import { LONGEST_STEP_S, type Battery } from './run.js';

/** The battery must look charged for this long. A bus's charger stops 30 s after the voltage is reached. */
const CHARGED_S = 20;

export class Counter implements Gauge {
  readonly socSigma = 0;
  /** How often it has found the battery full. */
  resets = 0;
  private charged_s = 0;

  constructor(
    private readonly battery: Pick<Battery, 'series' | 'rated_Ah' | 'charged' | 'hole_s'>,
    public soc: number,
  ) {}

  step(dt_s: number, current_A: number, voltage_V: number): void {
    const { series, rated_Ah, charged, hole_s = LONGEST_STEP_S } = this.battery;
    if (dt_s > hole_s || Number.isNaN(current_A)) return;
    this.soc = Math.min(Math.max(this.soc - (current_A * dt_s) / (3600 * rated_Ah), 0), 1);

    const looksCharged =
      voltage_V >= series * charged.cell_V && current_A <= 0 && -current_A <= charged.tail_C * rated_Ah;
    const wasCharged = this.charged_s >= CHARGED_S;
    this.charged_s = looksCharged ? this.charged_s + dt_s : 0;
    if (this.charged_s < CHARGED_S) return;
    this.soc = 1;
    if (!wasCharged) this.resets++;
  }
}
