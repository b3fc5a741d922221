// Takes the P2D through a scenario's steps, as a charger or a load would.
import { hasLadder, ladderOf } from '../../src/cells/reduce/pack.js';
import type { Cell } from '../../src/cells/schema.js';
import { InputError } from '../../src/files/errors.js';
import type { Sample } from '../../src/logs/sample.js';
import type { Limits } from '../link/device.js';
import { stepAtPower, stepAtVoltage, trueLimit, type TrueLimit } from '../p2d/control.js';
import { Rig } from '../p2d/rig.js';
import { drive } from '../scenarios/drive.js';
import { readScenarioLog } from '../scenarios/logs.js';
import { Random } from '../scenarios/random.js';
import type { LeafStep, Scenario } from '../scenarios/schema.js';
import { leafSteps, writtenSteps } from '../scenarios/steps.js';
import { PlantStopped, type PowerCycle, type Reference, type Truth } from './reference.js';

type TimedStep = Extract<LeafStep, { duration_s: number }>;

function buildRig({ plant, pack = {} }: Scenario, cell: Cell): Rig {
  const ladder = hasLadder(pack) ? ladderOf(pack) : undefined;
  const parallel = ladder?.sizes.length ?? 1;
  const change = (i: number) => {
    const own = { ...plant, ...plant.cells?.[i] };
    // Equal parallel cells are one larger cell.
    return { ...own, size: (own.size ?? 1) * (ladder?.sizes[i % parallel] ?? pack.parallel ?? 1) };
  };
  return new Rig(cell, { ...plant, series: pack.series, parallel, wiring: ladder, change });
}

async function readProfile({ file, reading }: Extract<LeafStep, { do: 'profile' }>): Promise<Sample[]> {
  const { samples } = await readScenarioLog(file, "the step's reading", reading, { needsVoltage: false });
  const bad = samples.find(({ dt_s, current_A }) => !(dt_s >= 0) || Number.isNaN(current_A));
  if (!bad && samples.some(({ dt_s }) => dt_s > 0)) return samples;
  throw new InputError(
    `${file} line ${(bad ?? samples[0])?.line ?? 1}: a profile needs a rising time and a current in every row.`,
  );
}

/** The mean of a stepwise current over each interval asked for in turn. */
function averager(pieces: Iterator<[duration_s: number, current_A: number], never>): (dt_s: number) => number {
  let [left_s, current_A] = [0, 0];
  return (dt_s) => {
    let charge_As = 0;
    for (let wanted_s = dt_s; wanted_s > 1e-9;) {
      if (left_s <= 1e-9) [left_s, current_A] = pieces.next().value;
      const taken_s = Math.min(left_s, wanted_s);
      charge_As += current_A * taken_s;
      left_s -= taken_s;
      wanted_s -= taken_s;
    }
    return charge_As / dt_s;
  };
}

export class Program implements Reference {
  readonly origin = 'the built-in P2D';
  private readonly rig: Rig;
  private readonly random: Random;

  private constructor(
    private readonly scenario: Scenario,
    cell: Cell,
    private readonly profiles: Map<LeafStep, Sample[]>,
  ) {
    this.rig = buildRig(scenario, cell);
    this.random = new Random((scenario.sensors?.seed ?? 1) + 1000);
  }

  static async create(scenario: Scenario, cell: Cell): Promise<Program> {
    const profiles = new Map<LeafStep, Sample[]>();
    for (const step of writtenSteps(scenario.steps)) {
      if (step.do === 'profile') profiles.set(step, await readProfile(step));
    }
    return new Program(scenario, cell, profiles);
  }

  trueLimit(horizon_s: number, sign: 1 | -1, rated_A: number): TrueLimit {
    return trueLimit(this.rig, horizon_s, sign, rated_A);
  }

  *moments(limits: () => Limits): Generator<Truth | PowerCycle> {
    const { rig, scenario } = this;
    yield this.truth(false);
    for (const step of leafSteps(scenario.steps)) {
      if (step.do === 'temperature') {
        for (const cell of rig.cells) cell[scenario.plant.thermal ? 'ambient_C' : 'temperature_C'] = step.temperature_C;
      } else if (step.do === 'powerCycle') {
        this.check(rig.step(step.off_s, step.current_A ?? 0) && rig.step(0, 0));
        yield { snapshot: step.snapshot };
        yield this.truth(false);
      } else {
        yield* this.timed(step, limits);
      }
    }
  }

  private *timed(step: TimedStep, limits: () => Limits): Generator<Truth> {
    const { rig, scenario } = this;
    const { interval_s = 1 } = scenario;
    const jitter_s = scenario.sensors?.jitter_s ?? 0;
    const demand = averager(this.pieces(step));
    const isObeying = 'obey' in step && step.obey === true;
    const { untilSoc = NaN, untilVoltage_V = NaN, untilCurrent_A = NaN } = step.do === 'rest' ? {} : step;
    const [socSide, voltageSide] = [Math.sign(rig.soc - untilSoc), Math.sign(rig.voltage_V - untilVoltage_V)];
    for (let left_s = step.duration_s; left_s > 1e-6;) {
      const dt_s = Math.min(interval_s + this.random.uniform(-jitter_s, jitter_s), left_s);
      const allowed = limits();
      const obeyed = (wanted: number, unit: 'A' | 'W'): number =>
        isObeying
          ? Math.min(Math.max(wanted, -allowed[`charge_${unit}`] || 0), allowed[`discharge_${unit}`] || 0)
          : wanted;
      if (step.do === 'voltage') this.check(stepAtVoltage(rig, dt_s, step.voltage_V));
      else if (step.do === 'power') this.check(stepAtPower(rig, dt_s, obeyed(step.power_W, 'W')));
      else this.check(rig.step(dt_s, obeyed(demand(dt_s), 'A')));
      left_s -= dt_s;
      yield this.truth(isObeying);
      const isCrossed = socSide * (rig.soc - untilSoc) <= 0 || voltageSide * (rig.voltage_V - untilVoltage_V) <= 0;
      if (isCrossed || (Math.abs(rig.current_A) < untilCurrent_A && step.duration_s - left_s > 5 * interval_s)) return;
    }
  }

  private *pieces(step: TimedStep): Generator<[number, number], never> {
    if (step.do === 'drive') for (const share of drive(step.seed ?? 1)) yield [1, share * step.peak_A];
    for (;;) {
      if (step.do !== 'profile') yield [step.duration_s, step.do === 'current' ? step.current_A : 0];
      else for (const { dt_s, current_A } of this.profiles.get(step)!) yield [dt_s, current_A * (step.scale ?? 1)];
    }
  }

  private check(isGoing: boolean): void {
    if (!isGoing) throw new PlantStopped(`the plant stopped at ${this.rig.time_s.toFixed(0)} s: ${this.rig.stopped}.`);
  }

  private truth(isObeying: boolean): Truth {
    const { rig } = this;
    const { ambient_C, cell } = rig.cells[0];
    const outer = cell.thermal
      ? cell.thermal.skinToAmbient_K_W / (cell.thermal.skinToAmbient_K_W + cell.thermal.coreToSkin_K_W)
      : 1;
    const rise = { core: 1, skin: outer, ambient: 0 }[
      this.scenario.plant.thermal ? (this.scenario.device?.sensor ?? 'core') : 'core'
    ];
    const cellSocs = rig.groupSocs;
    return {
      time_s: rig.time_s,
      current_A: rig.current_A,
      cells_V: rig.groups.map((group) => group.voltage_V),
      cellSocs,
      sensor_C: ambient_C + rise * (rig.temperature_C - ambient_C),
      soc: cellSocs.reduce((total, soc) => total + soc) / cellSocs.length,
      anode_V: rig.anode_V,
      isObeying,
    };
  }
}
