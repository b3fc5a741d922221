// One scenario on one device, in lock-step or paced by the clock.
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Battery } from '../../src/cells/reduce/index.js';
import type { Cell } from '../../src/cells/schema.js';
import { InputError } from '../../src/files/errors.js';
import { bundleFacts } from '../../targets/es5/facts.js';
import type { Connect } from '../devices/index.js';
import {
  Device,
  type Estimate,
  type Figures,
  type Hello,
  type Limits,
  type Reading,
  type Stats,
} from '../link/device.js';
import { DeviceFault, DeviceLost } from '../link/link.js';
import type { TrueLimit } from '../p2d/control.js';
import type { Fault, Scenario } from '../scenarios/schema.js';
import type { Setup } from './prepare.js';
import { PlantStopped, type PowerCycle, type Reference, type Truth } from './reference.js';
import { Sensors } from './sensors.js';

export interface Moment {
  truth: Truth;
  reading: Reading;
  estimate: Estimate;
  latency_ms: number;
}

export interface Probe {
  time_s: number;
  horizon_s: number;
  direction: 'discharge' | 'charge';
  promised: TrueLimit;
  true: TrueLimit;
}

/** A reply to LIMITS, after the sample of `moment`. */
export interface Asked {
  moment: Moment;
  limits: Limits;
  /** Whether it is for the horizon of that sample's own limits. */
  isRepeat: boolean;
  /** From a device that offers them, with each repeat. */
  figures?: Figures;
}

export interface Stretch extends Stats {
  steps: number;
}

/** All that happened in a run, however it ended. */
export interface RunRecord {
  scenario: Scenario;
  /** The plant's cell, and what the device was given. */
  cell: Cell;
  battery: Battery;
  /** Where the truth came from. */
  origin: string;
  hello?: Hello;
  moments: Moment[];
  /** Every moment of the plant, those that the device never saw included. */
  truths: Truth[];
  probes: Probe[];
  asked: Asked[];
  /** The sensor faults that struck a sample. */
  struck: Set<Fault>;
  /** The device's figures once it has warmed up, and at the end. */
  stats: Stats[];
  /** The last figures of each stretch between power cycles, since INIT clears them. */
  stretches: Stretch[];
  retries: number;
  missedDeadlines?: number;
  compared?: Truth[];
  /** Why the run ended early. */
  fault?: string;
  isDeviceLost?: boolean;
}

export interface RunOptions {
  connect: Connect;
  timeout_ms: number;
  /** Simulated seconds for each real one. Without it the run is in lock-step. */
  speed?: number;
}

const NO_POWER: Limits = { discharge_A: 0, charge_A: 0, discharge_W: 0, charge_W: 0 };
/** The heap is first read after this many samples, when the engine has made all that it keeps. */
const WARM_SAMPLES = 60;
/** Probes judge LIMITS while a charger obeys STEP, so the two are compared this often. */
const COMPARE_SAMPLES = 13;
const USUAL_HORIZON_S = 10;

class Run {
  private readonly sensors: Sensors;
  /** The last two limits given. A charger acts on the older, one sample late. */
  private limits = [NO_POWER, NO_POWER];
  private nextProbe_s: number;
  /** Which stretch between power cycles this is, and the number of samples before it. */
  private stretch = { index: 0, start: 0 };
  /** The real time at which the scenario's clock read zero. */
  private origin_ms = performance.now();

  constructor(
    private readonly record: RunRecord,
    private readonly reference: Reference,
    private readonly device: Device,
    private readonly speed: number | undefined,
  ) {
    const { scenario, battery } = record;
    this.sensors = new Sensors(scenario.sensors ?? {}, battery.pack?.readings ?? 'pack');
    record.struck = this.sensors.struck;
    this.nextProbe_s = scenario.probes?.every_s ?? Infinity;
    if (speed) record.missedDeadlines = 0;
  }

  async run(): Promise<void> {
    const { record, device } = this;
    await device.initialise(record.scenario.device ?? {});
    for (const moment of this.reference.moments(() => this.limits[0])) {
      if ('snapshot' in moment) await this.powerCycle(moment);
      else await this.sample(moment);
    }
    record.stats.push(await this.askStats());
  }

  private async askStats(): Promise<Stats> {
    const { record, stretch } = this;
    const stats = await this.device.stats();
    record.stretches[stretch.index] = { ...stats, steps: record.moments.length - stretch.start };
    return stats;
  }

  private async powerCycle({ snapshot }: PowerCycle): Promise<void> {
    const { device } = this;
    await this.askStats();
    this.stretch = { index: this.stretch.index + 1, start: this.record.moments.length };
    const saved = await device.save();
    await device.initialise({ ...this.record.scenario.device, soc: undefined });
    this.sensors.forgetTime();
    this.limits = [NO_POWER, NO_POWER];
    this.origin_ms = NaN;
    if (snapshot === 'lost') return;
    const middle = saved.length >> 1;
    const damaged = saved.slice(0, middle) + (saved[middle] === 'A' ? 'B' : 'A') + saved.slice(middle + 1);
    const isTaken = await device.restore(snapshot === 'kept' ? saved : damaged);
    if (isTaken !== (snapshot === 'kept')) {
      throw new DeviceFault(
        isTaken ? 'the device restored a corrupt snapshot.' : `the device refused its own snapshot: ${device.refusal}`,
      );
    }
  }

  private async sample(truth: Truth): Promise<void> {
    const { record, device, speed } = this;
    const { horizon_s = USUAL_HORIZON_S, interval_s = 1 } = record.scenario;
    record.truths.push(truth);
    const reading = this.sensors.read(truth);
    if (!reading) return;
    // A device in this process never waits, so signals need a turn now and then.
    if (record.moments.length % 256 === 0) await setImmediate();
    if (speed) await this.waitFor((1000 * truth.time_s) / speed);
    const sent_ms = performance.now();
    const estimate = await device.step(reading, horizon_s);
    const latency_ms = performance.now() - sent_ms;
    if (speed && latency_ms > (1000 * interval_s) / speed) record.missedDeadlines!++;
    this.limits = [this.limits[1], estimate];
    if (record.moments.push({ truth, reading, estimate, latency_ms }) === WARM_SAMPLES)
      record.stats.push(await this.askStats());
    if (record.moments.length % COMPARE_SAMPLES === 0) await this.askLimits(horizon_s);
    if (truth.time_s >= this.nextProbe_s) await this.probe(truth.time_s);
  }

  private async askLimits(horizon_s: number): Promise<Limits> {
    const { scenario, moments, asked } = this.record;
    const limits = await this.device.limits(horizon_s);
    const isRepeat = horizon_s === (scenario.horizon_s ?? USUAL_HORIZON_S);
    const figures = isRepeat && this.device.offers('figures') ? await this.device.figures(horizon_s) : undefined;
    asked.push({ moment: moments.at(-1)!, limits, isRepeat, figures });
    return limits;
  }

  /** If the bench itself is behind, the clock is moved: only the device's lateness is counted. */
  private async waitFor(due_ms: number): Promise<void> {
    const early_ms = this.origin_ms + due_ms - performance.now();
    if (early_ms > 0) await setTimeout(early_ms);
    else this.origin_ms = performance.now() - due_ms;
  }

  private async probe(time_s: number): Promise<void> {
    const { scenario, probes } = this.record;
    const { cell, pack } = this.record.battery;
    const { every_s } = scenario.probes!;
    // Probes that fell due while the device was off are not made up.
    this.nextProbe_s = every_s * (Math.floor(time_s / every_s) + 1);
    for (const horizon_s of new Set(scenario.probes!.horizons_s)) {
      const promised = await this.askLimits(horizon_s);
      for (const [direction, sign, rating] of [
        ['discharge', 1, 'maxDischarge_A'],
        ['charge', -1, 'maxCharge_A'],
      ] as const) {
        const rated_A = scenario.device?.[rating] ?? cell.ratings[rating] * (pack?.parallel ?? 1);
        probes.push({
          time_s,
          horizon_s,
          direction,
          promised: { current_A: promised[`${direction}_A`], power_W: promised[`${direction}_W`] },
          true: this.reference.trueLimit!(horizon_s, sign, rated_A),
        });
      }
    }
  }
}

function checkIdentity(scenario: Scenario, battery: Battery, { cellId, layout }: Hello): void {
  const wanted = bundleFacts(battery);
  if (cellId === wanted.cellId && layout === wanted.layout) return;
  throw new InputError(
    `${scenario.name}: the device has cell ${cellId} as ${layout}, but the scenario needs ${scenario.cell} ` +
      `(${wanted.cellId}) as ${wanted.layout}. Bundle that for the device, or run scenarios for its own cell.`,
  );
}

export async function runScenario(setup: Setup, options: RunOptions): Promise<RunRecord> {
  const { scenario, battery, plantCell, reference, comparison } = setup;
  const record: RunRecord = {
    scenario,
    cell: plantCell,
    battery,
    origin: reference.origin,
    moments: [],
    truths: [],
    probes: [],
    asked: [],
    struck: new Set(),
    stats: [],
    stretches: [],
    retries: 0,
  };
  let device: Device | undefined;
  try {
    device = await Device.greet(await options.connect(battery), options.timeout_ms);
    checkIdentity(scenario, battery, (record.hello = device.hello));
    await new Run(record, reference, device, options.speed).run();
    if (comparison) record.compared = [...comparison.moments(() => NO_POWER)].filter((moment) => 'soc' in moment);
  } catch (error) {
    if (!(error instanceof DeviceFault || error instanceof PlantStopped)) throw error;
    record.fault = error.message;
    record.isDeviceLost = error instanceof DeviceLost;
  } finally {
    record.retries = device?.link.retries ?? 0;
    await device?.link.close();
  }
  return record;
}
