// The library on Node. `shellgauge/runtime` is the part that needs nothing of Node.
import { reduceBattery, reduceCell, type BatteryOptions, type ModelOptions } from './cells/reduce/index.js';
import { reducePack } from './cells/reduce/pack.js';
import type { Cell } from './cells/schema.js';
import * as runtime from './runtime/index.js';

export { ageCell, type Ageing } from './cells/ageing.js';
export { layerStoichiometries } from './cells/layers.js';
export { builtInCellNames, loadCell, parseCell } from './cells/load.js';
export { reduceBattery, reduceCell, type BatteryOptions, type ModelOptions } from './cells/reduce/index.js';
export type { Cell } from './cells/schema.js';
export { InputError } from './files/errors.js';
export { Status } from './runtime/index.js';
export type { Bound, Estimator, EstimatorOptions, Health, Pack, PowerLimits, ReducedCell } from './runtime/index.js';

export function createEstimator(cell: Cell, options: runtime.EstimatorOptions & ModelOptions = {}): runtime.Estimator {
  return runtime.createEstimator(reduceCell(cell, options), options);
}

export function createPack(cell: Cell, options: runtime.EstimatorOptions & BatteryOptions): runtime.Pack {
  return runtime.createPack(reduceBattery(cell, options).cell, reducePack(cell, options), options);
}
