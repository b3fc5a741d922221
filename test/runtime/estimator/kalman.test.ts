// The algebra against dense matrices, and the bent measurement against closed forms.
import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { BentMeasurement } from '../../../dist/src/runtime/estimator/kalman/bend.js';
import { Kalman } from '../../../dist/src/runtime/estimator/kalman/kalman.js';
import { denseCovariance } from '../../support/matrices.js';

const SIZE = 6;
// Zeros are common, since the algebra skips them.
const number = fc.oneof(fc.constant(0), ...[1, 2].map(() => fc.integer({ min: -200, max: 200 }).map((n) => n / 100)));
const vector = fc.array(number, { minLength: SIZE, maxLength: SIZE });
const state = fc.integer({ min: 0, max: SIZE - 1 });
const belief = fc.tuple(vector, fc.array(vector, { minLength: SIZE, maxLength: SIZE })).map(([mean, rows]) => {
  const root = new Matrix(rows);
  return { x: Matrix.columnVector(mean), P: root.mmul(root.transpose()).add(Matrix.eye(SIZE).mul(0.1)) };
});
const unit = (index) => Matrix.eye(SIZE).getRow(index);

function filterOf({ x, P }) {
  const kalman = new Kalman(x.rows);
  for (let i = 0, at = 0; i < x.rows; i++) {
    kalman.mean[i] = x.get(i, 0);
    for (let j = 0; j <= i; j++) kalman.covariance[at++] = P.get(i, j);
  }
  return kalman;
}

function expectBelief(kalman, { x, P }, tolerance = 1e-9) {
  expect(Matrix.columnVector(kalman.mean).sub(x).abs().max()).toBeLessThan(tolerance);
  expect(denseCovariance(kalman).sub(P).abs().max()).toBeLessThan(tolerance);
}

/** In Joseph's form, which the filter does not use. */
function updated({ x, P }, row, innovation, noise) {
  const H = Matrix.rowVector(row);
  const K = P.mmul(H.transpose()).div(H.mmul(P).mmul(H.transpose()).get(0, 0) + noise);
  const kept = Matrix.eye(x.rows).sub(K.mmul(H));
  return {
    x: Matrix.add(x, Matrix.mul(K, innovation)),
    P: kept.mmul(P).mmul(kept.transpose()).add(K.mmul(K.transpose()).mul(noise)),
  };
}

describe('against dense matrices', () => {
  test("propagating is F P F' + Q", () => {
    fc.assert(
      fc.property(belief, vector, vector, vector, ({ x, P }, coupling, fading, noise) => {
        const decay = fading.map((value) => 1 / (1 + Math.abs(value)));
        const processNoise = noise.map(Math.abs);
        const kalman = Object.assign(filterOf({ x, P }), { coupling, decay, processNoise });
        kalman.propagate();
        const F = Matrix.diag(decay).mmul(Matrix.eye(SIZE).add(Matrix.zeros(SIZE, SIZE).setRow(0, coupling)));
        const propagated = F.mmul(P).mmul(F.transpose()).add(Matrix.diag(processNoise));
        expectBelief(kalman, { x: Matrix.diag(decay).mmul(x), P: propagated });
      }),
    );
  });

  test("shearing any state is T P T'", () => {
    fc.assert(
      fc.property(belief, state, vector, ({ x, P }, index, row) => {
        const kalman = filterOf({ x, P });
        kalman.shear(index, row);
        const T = Matrix.eye(SIZE).add(Matrix.zeros(SIZE, SIZE).setRow(index, row));
        expectBelief(kalman, { x, P: T.mmul(P).mmul(T.transpose()) });
      }),
    );
  });

  test('an update, of any row or of one state, is the Kalman update', () => {
    fc.assert(
      fc.property(belief, vector, state, number, (prior, row, index, innovation) => {
        const [any, one] = [0, 1].map(() => Object.assign(filterOf(prior), { innovation, measurementNoise: 0.3 }));
        any.update(row);
        one.observe(index);
        expectBelief(any, updated(prior, row, innovation, 0.3));
        expectBelief(one, updated(prior, unit(index), innovation, 0.3));
      }),
    );
  });

  test('confining a state moves the mean as an exact measurement would, and keeps the covariance', () => {
    fc.assert(
      fc.property(belief, state, (prior, index) => {
        const kalman = Object.assign(filterOf(prior), { least: -0.5, most: 0.5 });
        kalman.confine(index);
        const value = prior.x.get(index, 0);
        const excess = value - Math.min(Math.max(value, -0.5), 0.5);
        expectBelief(kalman, { x: updated(prior, unit(index), -excess, 0).x, P: prior.P });
      }),
    );
  });
});

describe('a bent measurement', () => {
  const PRIOR = { x: Matrix.zeros(2, 1), P: Matrix.diag([1, 1e-4]) };

  function measure(f, innovation) {
    const kalman = filterOf(PRIOR);
    const curve = { least: -10, most: 10, read: () => (curve.value = f(curve.shift)) };
    const measurement = new BentMeasurement(kalman, curve);
    Object.assign(measurement, { inner: [1, 0], outer: [0, 1], innovation, noise: 1e-4 }).fit();
    return { kalman, measurement };
  }

  test('of a straight line is the Kalman update', () => {
    const { kalman, measurement } = measure((s) => 0.3 * s, 0.2);
    measurement.update();
    expectBelief(kalman, updated(PRIOR, [0.3, 1], 0.2, 1e-4));
  });

  test('beyond a knee takes the slope that is there, where a tangent would see none', () => {
    const { kalman, measurement } = measure((s) => Math.max(0, 2 * (s - 1.5)), 1);
    measurement.update();
    expect(measurement.slope).toBeCloseTo(2, 3);
    expect(kalman.mean[0]).toBeCloseTo(2, 3);
  });

  test('on a plateau that ends at the mean leaves half of a Gaussian', () => {
    const { kalman, measurement } = measure((s) => Math.max(0, 50 * s), 0);
    measurement.updateFirst();
    measurement.matchPosterior();
    // The strides on the plateau are a deviation long.
    expect(kalman.mean[0]).toBeCloseTo(-Math.sqrt(2 / Math.PI), 1);
    expect(kalman.covariance[0]).toBeCloseTo(1 - 2 / Math.PI, 1);
  });

  test('that no value of the state explains is a surprise, however the curve bends', () => {
    expect(measure((s) => Math.min(0, 5 * (s + 1)), 1).measurement.surprise).toBeGreaterThan(1000);
  });
});
