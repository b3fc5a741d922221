// Logs in, a cell out.
import { setImmediate } from 'node:timers/promises';
import { parseCell } from '../cells/load.js';
import { reduceCell, type ModelOptions } from '../cells/reduce/index.js';
import { DEFAULT_ORDER } from '../cells/reduce/modes.js';
import { rounded } from '../cells/reduce/tabulate.js';
import { assumedRatings, CELL_FORMAT, CELL_VERSION, type FittedCell } from '../cells/schema.js';
import { InputError } from '../files/errors.js';
import { capacityDoubts, refuseShortReference } from './capacity.js';
import { coverage, firstResistance_ohm, showsHysteresis, temperatureKnots, undetermined } from './coverage.js';
import { fitHeat } from './heat.js';
import { refuseMisfit } from './misfit.js';
import { predict } from './predict.js';
import { Problem } from './problem.js';
import { countSteps, place, referenceSweep, sweepCurve, type Placed, type Sweep } from './recognise.js';
import type { TestRecord } from './record.js';
import { errorModel, type Residuals } from './residuals.js';
import { Unknowns } from './unknowns.js';

export interface FitOptions extends Omit<ModelOptions, 'sensor'> {
  name: string;
  description?: string;
  source?: string;
}

export interface FitResult {
  cell: FittedCell;
  residuals: Residuals[];
  /** The log that defines the capacity. */
  reference: string;
  isCapacityDoubted: boolean;
  temperatureRms_K: number | undefined;
}

const MOST_ITERATIONS = 16;
/** The first iterations weigh all rows alike, while the model is still far off. */
const ROUGH_ITERATIONS = 2;
const CONVERGED = 0.004;
const FEWEST_STEPS = 2;

function template(
  logs: Placed[],
  reference: Sweep,
  options: FitOptions,
): Omit<FittedCell, keyof ReturnType<Unknowns['cellKeys']> | 'error'> {
  const capacity_Ah = reference.charge_As / 3600;
  const covered = coverage(logs, capacity_Ah);
  const { model = '3rc', order = DEFAULT_ORDER[model], zones = 1 } = options;
  const ratings = assumedRatings(capacity_Ah);
  const voltage = sweepCurve(reference);
  const toTwentieth = (value_V: number, round: (x: number) => number): number => round(20 * value_V) / 20;
  return {
    format: CELL_FORMAT,
    version: CELL_VERSION,
    kind: 'fitted',
    name: options.name,
    description: options.description ?? `Fitted to ${logs.length} logs`,
    source: options.source ?? '',
    nominalCapacity_Ah: capacity_Ah,
    limits: {
      minVoltage_V: toTwentieth(voltage(1), Math.round),
      // A rested cell sits a little under the voltage that it was charged to.
      maxVoltage_V: toTwentieth(voltage(0) - 0.01, Math.ceil),
      ...ratings,
      maxDischarge_A: covered.current_A[1],
    },
    thermal: null,
    zones,
    capacity_Ah,
    model,
    order,
    entropic_V_K: { x: [0], y: [0] },
    covered,
    undetermined: [],
  };
}

/** Short numbers, for a readable file and a small bundle. */
function tidy(cell: FittedCell): FittedCell {
  const short = <Value>(value: Value, digits: number): Value =>
    JSON.parse(JSON.stringify(value), (_, inner: unknown) =>
      typeof inner === 'number' ? rounded(inner, digits) : inner,
    ) as Value;
  const ocv_V = short(cell.ocv_V, 6);
  return { ...short(cell, 3), capacity_Ah: rounded(cell.capacity_Ah, 5), error: short(cell.error, 2), ocv_V };
}

function residualsOf(cell: FittedCell, logs: Placed[], problem: Problem): Residuals[] {
  const { model } = reduceCell(cell);
  return logs.map((log) => {
    const shift = problem.socShift(log);
    return {
      log,
      soc: log.soc.map((soc) => soc + shift),
      model_V: predict(model, log, shift, [...log.rows.keys()]).voltage_V,
    };
  });
}

export async function fitCell(
  records: TestRecord[],
  options: FitOptions,
  progressed: (share: number) => void = () => {},
): Promise<FitResult> {
  const reference = referenceSweep(records);
  const logs = records.map((record) => place(record, reference));
  refuseShortReference(records, reference);
  const capacity_Ah = reference.charge_As / 3600;
  const resistance_ohm = firstResistance_ohm(logs, capacity_Ah);
  if (
    logs.reduce((total, log) => total + countSteps(log, reference.charge_As), 0) < FEWEST_STEPS ||
    !(resistance_ohm > 0)
  ) {
    throw new InputError(
      'No log shows the resistance. Add a pulse test, a GITT test or a drive: steps of C/5 or more, logged within 30 s.',
    );
  }
  const fixed = template(logs, reference, options);
  const voltage = sweepCurve(reference);
  const unknowns = new Unknowns({
    capacity_Ah,
    ocv: (soc) => voltage(1 - soc),
    resistance_ohm,
    temperatureKnots: temperatureKnots(logs, fixed.covered.temperature_C),
    hasHysteresis: showsHysteresis(logs, capacity_Ah),
    freeStarts: logs.filter((log) => !log.isAnchored).length,
    zones: fixed.zones,
  });
  const first = unknowns.cellKeys(unknowns.start);
  const noError = { rest_V: { x: [0], y: [0] }, slow_ohm: first.ohmic_ohm, fast_ohm: first.ohmic_ohm };
  const problem = new Problem(unknowns, { ...fixed, ...first, error: noError }, logs);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    progressed(iteration / MOST_ITERATIONS);
    // Lets a signal through.
    await setImmediate();
    if (iteration >= ROUGH_ITERATIONS) problem.reweigh();
    if (problem.improve() < CONVERGED && iteration > ROUGH_ITERATIONS + 2) break;
  }

  const cell = tidy(problem.cell());
  const residuals = residualsOf(cell, logs, problem);
  refuseMisfit(residuals, reference);
  const { rms_K, ...heat } = fitHeat(cell, residuals) ?? { rms_K: undefined };
  const whole = tidy({ ...cell, ...heat, error: errorModel(cell, residuals) });
  const doubts = capacityDoubts(records, reference);
  const checked = parseCell(
    { ...whole, undetermined: [...doubts, ...undetermined(whole, logs)] },
    'the fitted cell',
  ) as FittedCell;
  return {
    cell: checked,
    residuals,
    reference: reference.record.name,
    isCapacityDoubted: doubts.length > 0,
    temperatureRms_K: rms_K,
  };
}
