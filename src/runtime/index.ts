// All that runs on a device. It has no dependencies, and needs nothing beyond ES5 once built.
export {
  createEstimator,
  createGauge,
  createModel,
  createPack,
  type Gauge,
  type ModelSpec,
  type ReducedCell,
} from './create.js';
export { Estimator } from './estimator/estimator.js';
export type { Health } from './estimator/health.js';
export { learnedCurve } from './estimator/learned-curve.js';
export type { PowerLimits } from './estimator/limits/limits.js';
export type { Bound } from './estimator/limits/side.js';
export type { CellFacts, EstimatorOptions, Ratings, Uncertainty } from './estimator/settings.js';
export { option } from './estimator/option.js';
export { OPTION_NAMES, refuseUnknown } from './estimator/settings.js';
export { restoreStates, saveStates, type NextPiece, type TakePiece } from './estimator/snapshot.js';
export { evaluatePresent } from './estimator/supervisor/present.js';
export { KNOTS } from './estimator/tuning.js';
export { Flag, Status } from './estimator/status.js';
export { ModeBank, type Modes } from './model/diffusion.js';
export { LATE_SPAN, type ElectrolyteSpec } from './model/electrolyte.js';
export { shellLayers, type LayerShapes } from './model/layers.js';
export { LumpedModel, type LumpedElectrodeSpec, type LumpedSpec } from './model/lumped.js';
export { THERMAL_V_K, ZERO_CELSIUS_K } from './model/math.js';
export { innermost, type Model, type Port } from './model/model.js';
export type { ParticleSpec } from './model/particle.js';
export type { ErrorSpec } from './model/physical-error.js';
export { lookUp, type Grid, type Table } from './model/table.js';
export { HysteresisModel, type HysteresisSpec } from './model/hysteresis.js';
export { Ladder } from './model/ladder.js';
export type { SaltMeshSpec } from './model/salt-mesh.js';
export { ThermalModel, type ThermalSpec } from './model/thermal.js';
export { ZonedModel, type ZonedSpec } from './model/zoned.js';
export type { BranchSpec, ZonedElectrodeSpec } from './model/zoned-electrode.js';
export { FittedModel, type FittedSpec } from './model/fitted.js';
export { Pack, perCell, type PackSpec } from './estimator/pack/pack.js';
export { ParallelModel, type ParallelSpec } from './model/parallel.js';
