import type { Battery } from '../../src/cells/reduce/index.js';
import { VERSION } from '../../src/files/package.js';
import { createGauge, type EstimatorOptions, type Gauge } from '../../src/runtime/index.js';

/** The object that an es5 bundle defines, as a target's wrapper sees it. */
export interface Bundle {
  version: string;
  cellId: string;
  layout: string;
  series: number;
  createEstimator(options?: EstimatorOptions): Gauge;
}

export function bundleFacts(battery: Battery): Omit<Bundle, 'createEstimator'> {
  const [, cellId, layout] = createGauge(battery).save().split('.');
  return { version: VERSION, cellId, layout, series: battery.pack?.series ?? 1 };
}
