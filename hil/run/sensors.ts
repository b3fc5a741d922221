import { sum } from '../../src/cells/curve.js';
import type { Reading } from '../link/device.js';
import { Random } from '../scenarios/random.js';
import type { Channel, Fault, Scenario } from '../scenarios/schema.js';
import type { Truth } from './reference.js';

type ChannelName = NonNullable<Fault['channel']>;

const WANDER_PERIOD_S = 47;

/** Turns the truth into what a device would read. */
export class Sensors {
  /** The faults that have struck so far. */
  readonly struck = new Set<Fault>();
  private readonly random: Random;
  private readonly lastRead = new Map<string, number>();
  private before: Truth | undefined;
  private lastDelivered_s: number | undefined;

  constructor(
    private readonly spec: NonNullable<Scenario['sensors']>,
    private readonly readings: 'cells' | 'extremes' | 'pack',
  ) {
    this.random = new Random(spec.seed ?? 1);
  }

  /** After a power cycle, the device does not know how long it was off. */
  forgetTime(): void {
    this.lastDelivered_s = undefined;
  }

  /** Nothing, if the whole sample is lost. */
  read(truth: Truth): Reading | undefined {
    const { time_s } = truth;
    const before = this.before ?? truth;
    this.before = truth;
    // The voltage is read a little before the current.
    const early = time_s > before.time_s ? Math.min(1, (this.spec.skew_s ?? 0) / (time_s - before.time_s)) : 0;
    const groups_V = truth.cells_V.map((now_V, i) => now_V + early * (before.cells_V[i] - now_V));
    const cells_V =
      this.readings === 'pack' ? [] : groups_V.map((value_V, i) => this.sense('voltage_V', value_V, time_s, i + 1));
    const reading = {
      dt_s: time_s - (this.lastDelivered_s ?? time_s),
      current_A: this.sense('current_A', truth.current_A, time_s),
      voltage_V: this.sense('voltage_V', sum(groups_V), time_s),
      temperature_C: this.sense('temperature_C', truth.sensor_C, time_s),
      cells_V: this.readings === 'extremes' ? [Math.min(...cells_V), Math.max(...cells_V)] : cells_V,
    };
    if (this.strikingFault(undefined, time_s)) return undefined;
    this.lastDelivered_s = time_s;
    return reading;
  }

  private strikingFault(channel: ChannelName | undefined, time_s: number, cell?: number): Fault | undefined {
    const striking = this.spec.faults?.find(({ from_s = 0, duration_s = Infinity, share = 1, ...fault }) => {
      const isAimed = fault.channel === channel && fault.cell === cell;
      return isAimed && time_s >= from_s && time_s < from_s + duration_s && this.random.uniform() < share;
    });
    if (striking) this.struck.add(striking);
    return striking;
  }

  private sense(name: ChannelName, value: number, time_s: number, cell?: number): number {
    const { noise = 0, offset = 0, gain = 0, wander = 0, deadBand = 0, quantum }: Channel = this.spec[name] ?? {};
    const drift = wander * Math.sin((2 * Math.PI * time_s) / WANDER_PERIOD_S);
    const analogue = value * (1 + gain) + offset + drift + noise * this.random.normal();
    const digital = quantum ? quantum * Math.round(analogue / quantum) : analogue;
    const key = `${name} ${cell}`;
    const fault = this.strikingFault(name, time_s, cell);
    if (fault) return fault.kind === 'dropout' ? NaN : (fault.value ?? this.lastRead.get(key) ?? digital);
    this.lastRead.set(key, Math.abs(digital) < deadBand ? 0 : digital);
    return this.lastRead.get(key)!;
  }
}
