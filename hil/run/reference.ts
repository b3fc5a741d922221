// Where the truth comes from: the built-in P2D, or a recording of another one.
import { basename } from 'node:path';
import { capacity_As } from '../../src/cells/balance.js';
import type { Cell } from '../../src/cells/schema.js';
import { InputError } from '../../src/files/errors.js';
import { checkVoltageUnit } from '../../src/logs/checks/plausibility.js';
import type { Limits } from '../link/device.js';
import type { TrueLimit } from '../p2d/control.js';
import { readScenarioLog } from '../scenarios/logs.js';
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
  /** Where the truth comes from, in words. */
  origin: string;
  /** Each moment in turn. `limits` gives what the device last allowed. */
  moments(limits: () => Limits): Iterable<Truth | PowerCycle>;
  trueLimit?(horizon_s: number, sign: 1 | -1, rated_A: number): TrueLimit;
}

/** The plant could not do what the scenario asked. */
export class PlantStopped extends Error {}

const SOC_TITLES = ['true_soc?', 'soc?', 'state of charge?'];

/** SoC is the recording's own column if it has one, and otherwise counted from the scenario's start. */
export async function recordedReference(scenario: Scenario, cell: Cell): Promise<Reference> {
  const { recording, reading, socColumn, soc: start, temperature_C = 25 } = scenario.plant;
  const { log, samples } = await readScenarioLog(recording!, 'plant.reading', reading, {
    extras: ['anode_V?', ...(socColumn === undefined ? SOC_TITLES : [socColumn])],
    capacity_As: capacity_As(cell),
  });
  checkVoltageUnit(log, 1);
  const socAt = log.layout.extras.findIndex((column, i) => i > 0 && column.index >= 0);
  const socTitle = log.layout.extras[socAt]?.title;
  const isPercent = socTitle?.includes('%') || samples.some((sample) => sample.extras[socAt] > 1.5);
  let counted = start;
  const truths = samples.map(({ line, time_s, dt_s, current_A, voltage_V, extras, ...sample }): Truth => {
    counted -= (current_A * dt_s) / capacity_As(cell);
    const soc = socAt < 0 ? counted : extras[socAt] / (isPercent ? 100 : 1);
    if (!(dt_s >= 0) || Number.isNaN(current_A + voltage_V + soc)) {
      throw new InputError(
        `${log.name} line ${line}: a reference needs a rising time and all its values in every row.`,
      );
    }
    const sensor_C = Number.isNaN(sample.temperature_C) ? temperature_C : sample.temperature_C;
    return {
      time_s: time_s - samples[0].time_s,
      current_A,
      cells_V: [voltage_V],
      cellSocs: [soc],
      sensor_C,
      soc,
      anode_V: extras[0],
      isObeying: false,
    };
  });
  const socSource = socTitle === undefined ? 'counted from plant.soc' : `from its column "${socTitle}"`;
  return { origin: `${basename(recording!)}, with SoC ${socSource}`, moments: () => truths };
}
