// Where the truth comes from: the built-in P2D, or a recording of another one.
import { capacity_As } from '../../src/cells/balance.js';
import type { Cell } from '../../src/cells/schema.js';
import { InputError } from '../../src/files/errors.js';
import { readLog } from '../../src/logs/open.js';
import { checkVoltageUnit } from '../../src/logs/plausibility.js';
import type { Limits } from '../link/device.js';
import type { TrueLimit } from '../p2d/control.js';
import type { Scenario } from '../scenarios/schema.js';

export interface Truth {
  time_s: number;
  current_A: number;
  /** Of each series position. */
  cells_V: number[];
  cellSocs: number[];
  /** The temperature where the device's sensor is. */
  sensor_C: number;
  soc: number;
  anode_V: number;
  /** Whether the current was bound to keep to the device's limits. */
  isObeying: boolean;
}

export interface PowerCycle {
  snapshot: 'kept' | 'lost' | 'corrupt';
}

export interface Reference {
  /** Each moment in turn. `limits` gives what the device last allowed. */
  moments(limits: () => Limits): Iterable<Truth | PowerCycle>;
  trueLimit?(horizon_s: number, sign: 1 | -1, rated_A: number): TrueLimit;
}

/** The plant could not do what the scenario asked. */
export class PlantStopped extends Error {}

/** SoC is the recording's own column if it has one, and otherwise counted from the scenario's start. */
export async function recordedReference(scenario: Scenario, cell: Cell): Promise<Reference> {
  const { recording, soc: start, temperature_C = 25 } = scenario.plant;
  const likelyPositive = { direction: 'discharge', reason: 'as simulators write it' } as const;
  const { log, samples } = await readLog(recording!, {
    extras: ['soc?', 'anode_V?'],
    likelyPositive,
    capacity_As: capacity_As(cell),
  });
  checkVoltageUnit(log, 1);
  const isPercent = samples.some((sample) => sample.extras[0] > 1.5);
  let counted = start;
  const truths = samples.map(({ line, time_s, dt_s, current_A, voltage_V, extras, ...sample }): Truth => {
    if (!(dt_s >= 0) || Number.isNaN(current_A + voltage_V)) {
      throw new InputError(
        `${log.name} line ${line}: a reference needs a rising time, a current and a voltage in every row.`,
      );
    }
    counted -= (current_A * dt_s) / capacity_As(cell);
    const soc = Number.isNaN(extras[0]) ? counted : extras[0] / (isPercent ? 100 : 1);
    const sensor_C = Number.isNaN(sample.temperature_C) ? temperature_C : sample.temperature_C;
    return {
      time_s: time_s - samples[0].time_s,
      current_A,
      cells_V: [voltage_V],
      cellSocs: [soc],
      sensor_C,
      soc,
      anode_V: extras[1],
      isObeying: false,
    };
  });
  return { moments: () => truths };
}
