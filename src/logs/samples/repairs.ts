// Faults that a log's own redundancy can put right.
import type { LogPosition, Sample } from '../sample.js';

/** Sixteen bits of milliamperes, of 10 mA and of 100 mA. */
const WRAPS_A = [65.536, 655.36, 6553.6];
const MOST_TURNS = 2;
/** A voltage that changes by this share between two rows was misread. */
const GLITCH = 0.5;

function rangeHolding(current_A: number): number {
  return WRAPS_A.find((range_A) => Math.abs(current_A) <= range_A / 2) ?? NaN;
}

/** A leap from near one end of a 16-bit range to near the other. */
export function mayBeWrap(from_A: number, to_A: number): boolean {
  const [least_A, most_A] = [Math.min(Math.abs(from_A), Math.abs(to_A)), Math.max(Math.abs(from_A), Math.abs(to_A))];
  return from_A * to_A < 0 && WRAPS_A.some((range_A) => least_A > range_A / 4 && most_A <= range_A / 2);
}

/** Finds a current that has wrapped around: it leaps by the whole range, and the voltage does not answer. */
export class Unwrapper {
  private last_A: number;
  private last_V: number;
  /** The smallest that holds every current so far. */
  private range_A = WRAPS_A[0];
  /** Once it has, any row may: a step of the whole range does not show in the current at all. */
  private hasWrapped = false;

  /** `resistance_ohm` is the log's usual voltage step per ampere, or NaN. */
  constructor(
    private readonly resistance_ohm: number,
    after?: LogPosition,
  ) {
    this.last_A = after?.current_A ?? NaN;
    this.last_V = after?.voltage_V ?? NaN;
  }

  apply(sample: Sample, voltage_V: number): void {
    const { current_A } = sample;
    if (Number.isNaN(current_A)) return;
    const change_A = current_A - this.last_A;
    if (Math.abs(current_A) > this.range_A / 2) this.range_A = rangeHolding(current_A);
    const { range_A } = this;
    const isLeap = Math.abs(change_A) > range_A / 2 && current_A * this.last_A <= 0;
    // A pulse from rest to beyond the range makes a smaller leap, which only the voltage can tell from a real one.
    const isPulse = this.resistance_ohm > 0 && Math.abs(current_A) > range_A / 4 && change_A / current_A > 0.75;
    if (isLeap || isPulse || this.hasWrapped) {
      const expected_A = this.expected(voltage_V, isLeap);
      const turns = Math.round((expected_A - current_A) / range_A);
      const unwrapped_A = current_A + turns * range_A;
      const isBetter = 3 * Math.abs(unwrapped_A - expected_A) < Math.abs(current_A - expected_A);
      if (isBetter && Math.abs(turns) <= (this.hasWrapped ? MOST_TURNS : 1)) {
        sample.current_A = unwrapped_A;
        sample.isUnwrapped = this.hasWrapped = true;
      }
    }
    this.last_A = sample.current_A;
    this.last_V = voltage_V;
  }

  /** The current that the change of voltage calls for, or NaN. */
  private expected(voltage_V: number, isLeap: boolean): number {
    const change = Math.abs(voltage_V / this.last_V - 1);
    if (!(change < GLITCH)) return this.hasWrapped && isLeap ? this.last_A : NaN;
    if (this.resistance_ohm > 0) return this.last_A - (voltage_V - this.last_V) / this.resistance_ohm;
    // With no resistance to judge by, a voltage that jumps shows a real step.
    return change < 0.005 ? this.last_A : NaN;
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
  private last_As: number;
  private last_A: number;

  /** `sign` turns the counter to discharge positive. Differences below `least_As` are let pass. */
  constructor(
    private readonly sign: number,
    private readonly least_As: number,
    private readonly most_A: number,
    after?: LogPosition,
  ) {
    this.last_As = after?.counter_As ?? NaN;
    this.last_A = after?.current_A ?? NaN;
  }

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
