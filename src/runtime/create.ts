import { Estimator } from './estimator/estimator.js';
import type { CellFacts, EstimatorOptions } from './estimator/settings.js';
import { FittedModel, type FittedSpec } from './model/fitted.js';
import { HysteresisModel, type HysteresisSpec } from './model/hysteresis.js';
import { LumpedModel, type LumpedSpec } from './model/lumped.js';
import type { Model } from './model/model.js';
import { ThermalModel, type ThermalSpec } from './model/thermal.js';
import { ZonedModel, type ZonedSpec } from './model/zoned.js';

export type ModelSpec =
  | LumpedSpec
  | ZonedSpec
  | FittedSpec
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
    case 'hysteresis':
      return new HysteresisModel(spec, createModel(spec.inner));
    case 'thermal':
      return new ThermalModel(spec, createModel(spec.inner));
  }
}

export function createEstimator(cell: ReducedCell, options?: EstimatorOptions): Estimator {
  return new Estimator(cell, createModel(cell.model), options);
}
