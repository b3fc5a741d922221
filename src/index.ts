// The library on Node. `shellgauge/runtime` is the part that needs nothing of Node.
import {
  AGEING_KEYS,
  BATTERY_KEYS,
  checkArguments,
  ESTIMATOR_KEYS,
  estimatorOptions,
  refusePack,
} from './arguments.js';
import * as ageing from './cells/ageing.js';
import * as reduce from './cells/reduce/index.js';
import { reducePack } from './cells/reduce/pack.js';
import type { Cell } from './cells/schema.js';
import * as runtime from './runtime/index.js';

export type { Ageing } from './cells/ageing.js';
export type { Datasheet } from './cells/datasheet.js';
export { layerStoichiometries } from './cells/layers.js';
export { builtInCellNames, familyNames, loadCell, parseCell } from './cells/load.js';
export type { BatteryOptions, ModelOptions } from './cells/reduce/index.js';
export type { Cell } from './cells/schema.js';
export { InputError } from './files/errors.js';
export { Status } from './runtime/index.js';
export type { Bound, Estimator, EstimatorOptions, Health, Pack, PowerLimits, ReducedCell } from './runtime/index.js';

const GAUGE_KEYS = [...ESTIMATOR_KEYS, ...BATTERY_KEYS];

export function createEstimator(
  cell: Cell,
  options: runtime.EstimatorOptions & reduce.ModelOptions = {},
): runtime.Estimator {
  checkArguments('createEstimator', cell, options, GAUGE_KEYS);
  refusePack('createEstimator', options, 'createPack');
  return runtime.createEstimator(reduce.reduceCell(cell, options), estimatorOptions(options));
}

export function createPack(cell: Cell, options: runtime.EstimatorOptions & reduce.BatteryOptions): runtime.Pack {
  checkArguments('createPack', cell, options, GAUGE_KEYS);
  const position = reduce.reduceBattery(cell, options).cell;
  return runtime.createPack(position, reducePack(cell, options), estimatorOptions(options));
}

/** The result is shared between callers and must not be changed. */
export function reduceCell(cell: Cell, options: reduce.ModelOptions = {}): runtime.ReducedCell {
  checkArguments('reduceCell', cell, options, BATTERY_KEYS);
  refusePack('reduceCell', options, 'reduceBattery');
  return reduce.reduceCell(cell, options);
}

export function reduceBattery(cell: Cell, options: reduce.BatteryOptions = {}): reduce.Battery {
  checkArguments('reduceBattery', cell, options, BATTERY_KEYS);
  return reduce.reduceBattery(cell, options);
}

export const ageCell: typeof ageing.ageCell = (cell, losses) => {
  checkArguments('ageCell', cell, losses, AGEING_KEYS);
  return ageing.ageCell(cell, losses);
};
