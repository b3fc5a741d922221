import { Estimator } from './estimator/estimator.js';
import { Pack, perCell, type PackSpec } from './estimator/pack/pack.js';
import type { CellFacts, EstimatorOptions } from './estimator/settings.js';
import { FittedModel, type FittedSpec } from './model/fitted.js';
import { HysteresisModel, type HysteresisSpec } from './model/hysteresis.js';
import { LumpedModel, type LumpedSpec } from './model/lumped.js';
import type { Model } from './model/model.js';
import { ParallelModel, type ParallelSpec } from './model/parallel.js';
import { ThermalModel, type ThermalSpec } from './model/thermal.js';
import { ZonedModel, type ZonedSpec } from './model/zoned.js';

export type ModelSpec =
  | LumpedSpec
  | ZonedSpec
  | FittedSpec
  | (ParallelSpec & { kind: 'parallel'; member: ModelSpec })
  | (HysteresisSpec & { kind: 'hysteresis'; inner: ModelSpec })
  | (ThermalSpec & { kind: 'thermal'; inner: ModelSpec });

/** A cell as plain numbers, which survive JSON. The host's `reduceCell` makes one. */
export interface ReducedCell extends CellFacts {
  model: ModelSpec;
}

/** A bundle names its classes directly instead, so that a device carries only those it uses. */
export function createModel(spec: ModelSpec): Model {
  switch (spec.kind) {
    case 'lumped':
      return new LumpedModel(spec);
    case 'zoned':
      return new ZonedModel(spec);
    case 'fitted':
      return new FittedModel(spec);
    case 'parallel':
      return new ParallelModel(spec, () => createModel(spec.member));
    case 'hysteresis':
      return new HysteresisModel(spec, createModel(spec.inner));
    case 'thermal':
      return new ThermalModel(spec, createModel(spec.inner));
  }
}

export function createEstimator(cell: ReducedCell, options?: EstimatorOptions): Estimator {
  return new Estimator(cell, createModel(cell.model), options);
}

export function createPack(cell: ReducedCell, pack: PackSpec, options?: EstimatorOptions): Pack {
  return new Pack(pack, createEstimator(cell, perCell(options, pack.parallel)));
}

/** What a cell's estimator and a pack's have in common. */
export type Gauge = Estimator | Pack;

export function createGauge(battery: { cell: ReducedCell; pack?: PackSpec }, options?: EstimatorOptions): Gauge {
  return battery.pack ? createPack(battery.cell, battery.pack, options) : createEstimator(battery.cell, options);
}
