import { EigenvalueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { createEstimator, loadCell } from '../../../dist/src/index.js';
import { simulator } from '../../support/cells.js';
import { denseCovariance } from '../../support/matrices.js';

test('ten million steps at rest on a flat curve leave the covariance positive and bounded', async () => {
  const cell = await loadCell('lfp-26650');
  const rest_V = simulator(cell, {}, 0.45).voltage_V;
  const estimator = createEstimator(cell);
  for (let i = 0; i < 1e7; i++) estimator.step(1, 0, rest_V + (i & 1 ? 0.001 : -0.001), 25);
  const covariance = denseCovariance(estimator.filter.kalman);
  // A state that is not in use has no variance, so the least eigenvalue may be zero.
  expect(Math.min(...new EigenvalueDecomposition(covariance).realEigenvalues)).toBeGreaterThan(-1e-12);
  expect(estimator.socSigma).toBeGreaterThan(0.01);
  expect(covariance.max()).toBeLessThanOrEqual(1);
  expect(Math.abs(estimator.soc - 0.45)).toBeLessThan(3 * estimator.socSigma);
});
