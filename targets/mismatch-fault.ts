// A lasting mismatch as a fault of a live battery, by replay's rule.
import { MismatchRun, SENSOR_CAUSES } from '../src/logs/checks/mismatch.js';
import type { Gauge } from '../src/runtime/index.js';
import type { Source } from './input-faults.js';

export class MismatchFault {
  private readonly run = new MismatchRun();
  private isSaid = false;

  constructor(private readonly source: Source) {}

  /** Takes the gauge's last step. A stored sample counts, but the warning waits for a live one. */
  watch(gauge: Gauge, dt_s: number, isLive: boolean): void {
    this.run.add(gauge.status, dt_s > 0 ? dt_s : 0, gauge.soc);
    if (this.isSaid || !isLive || !this.run.isLasting()) return;
    this.isSaid = true;
    this.source.warn(this.texts()[0]);
  }

  /** The fault in words, while it lasts. */
  texts(): string[] {
    if (!this.run.isLasting()) return [];
    return [
      `"${this.source.voltage.name}" has not followed the cell's model for ten minutes, so the estimates may be off. ` +
        `Likely causes are ${SENSOR_CAUSES}, a wrong temperature, or a wrong cell, capacity or number in series.`,
    ];
  }
}
