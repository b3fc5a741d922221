// The one rule for a mismatch that lasts, in a log and in live samples.
import { Flag } from '../../runtime/index.js';

export const SENSOR_CAUSES = 'a current sensor that is stuck, reads 0 or has lost its sign';

const LASTING_S = 600;
/** A mismatch that clears for less than this has not ended. */
const PAUSE_S = 60;
/** Near empty and full the voltage is so steep that any model misses it. */
const LEAST_SOC = 0.1;
const MOST_SOC = 0.9;

/** The latest stretch in which the model kept missing the voltage. */
export class MismatchRun {
  duration_s = 0;
  /** The time since the last mismatched sample. */
  private clear_s = Infinity;

  /** Takes one sample. True if a new stretch begins with it. */
  add(status: number, dt_s: number, soc: number): boolean {
    if (!(status & Flag.mismatch) || soc < LEAST_SOC || soc > MOST_SOC) {
      this.clear_s += dt_s;
      return false;
    }
    const isNew = this.clear_s > PAUSE_S;
    if (isNew) this.duration_s = 0;
    else if (!(status & Flag.gap)) this.duration_s += dt_s;
    this.clear_s = 0;
    return isNew;
  }

  isLasting(): boolean {
    return this.duration_s >= LASTING_S && this.clear_s <= PAUSE_S;
  }
}
