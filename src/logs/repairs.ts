// Faults that a log's own redundancy can put right.
import type { Sample } from './sample.js';

/** Sixteen bits of milliamperes, of 10 mA and of 100 mA. */
const WRAPS_A = [65.536, 655.36, 6553.6];

/** Finds a current that has wrapped around: it leaps by the whole range, and the voltage does not answer. */
export class Unwrapper {
  private last_A = NaN;
  private last_V = NaN;
  private peak_A = 0;

  /** `resistance_ohm` is the log's usual voltage step per ampere, or NaN. */
  constructor(private readonly resistance_ohm: number) {}

  apply(sample: Sample, voltage_V: number): void {
    const { current_A } = sample;
    if (Number.isNaN(current_A)) return;
    const change_A = current_A - this.last_A;
    this.peak_A = Math.max(this.peak_A, Math.abs(current_A));
    const range_A =
      Math.abs(change_A) > WRAPS_A[0] / 2 ? WRAPS_A.find((wrap_A) => this.peak_A <= wrap_A / 2) : undefined;
    if (range_A && Math.abs(change_A) > range_A / 2 && current_A * this.last_A <= 0) {
      const unwrapped_A = current_A - Math.sign(change_A) * range_A;
      const miss = (candidate_A: number): number => {
        const step_A = candidate_A - this.last_A;
        return Math.abs(this.resistance_ohm > 0 ? step_A + (voltage_V - this.last_V) / this.resistance_ohm : step_A);
      };
      // With no resistance to judge by, a voltage that jumps shows a real step.
      const isQuiet = this.resistance_ohm > 0 || Math.abs(voltage_V / this.last_V - 1) < 0.005;
      if (isQuiet && 3 * miss(unwrapped_A) < miss(current_A)) {
        sample.current_A = unwrapped_A;
        sample.isUnwrapped = true;
      }
    }
    this.last_A = sample.current_A;
    this.last_V = voltage_V;
  }
}

/** Learns whether a counter follows the current with one sign throughout, as a net ampere-hour counter does. */
export class CounterCheck {
  private last_As = NaN;
  private readonly agreeing = { withIt: 0, against: 0, neither: 0 };
  private counted_As = 0;
  private integrated_As = 0;

  add(sample: Sample): void {
    const change_As = sample.counter_As - this.last_As;
    const passed_As = sample.current_A * sample.dt_s;
    this.last_As = sample.counter_As;
    if (!(Math.abs(passed_As) > 0) || Number.isNaN(change_As)) return;
    this.counted_As += change_As;
    this.integrated_As += passed_As;
    // Compared over stretches, since a counter moves in steps.
    if (Math.abs(this.integrated_As) < 60 * Math.abs(sample.current_A)) return;
    const ratio = this.counted_As / this.integrated_As;
    this.agreeing[Math.abs(Math.abs(ratio) - 1) > 0.2 ? 'neither' : ratio > 0 ? 'withIt' : 'against']++;
    this.counted_As = this.integrated_As = 0;
  }

  /** 1 or -1 if the counter can be trusted, and 0 if not. */
  get sign(): number {
    const { withIt, against, neither } = this.agreeing;
    return Math.abs(withIt - against) > 2 * (Math.min(withIt, against) * 4 + neither) ? Math.sign(withIt - against) : 0;
  }
}

/** Finds charge that passed between two rows without showing in their currents. */
export class UnloggedCharge {
  private last_As = NaN;
  private last_A = NaN;

  /** `sign` turns the counter to discharge positive. Differences below `least_As` are let pass. */
  constructor(
    private readonly sign: number,
    private readonly least_As: number,
    private readonly most_A: number,
  ) {}

  apply(sample: Sample): void {
    const { counter_As, current_A, dt_s } = sample;
    const counted_As = this.sign * (counter_As - this.last_As);
    const missing_As = counted_As - current_A * dt_s;
    // Logging may have switched anywhere between the two rows' currents.
    const isExplained = missing_As * (counted_As - this.last_A * dt_s) <= 0;
    const isReset = Math.abs(counter_As) <= 1.1 * Math.abs(current_A * dt_s) + this.least_As / 10;
    const isPossible = Math.abs(counted_As) < this.most_A * dt_s;
    if (Math.abs(missing_As) > this.least_As && isPossible && !isExplained && !isReset) sample.unlogged_As = missing_As;
    this.last_As = counter_As;
    this.last_A = current_A;
  }
}
