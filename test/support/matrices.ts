import { Matrix } from 'ml-matrix';

/** A Kalman filter's covariance, from its lower triangle. */
export function denseCovariance({ size, covariance }) {
  const dense = Matrix.zeros(size, size);
  for (let i = 0, at = 0; i < size; i++) {
    for (let j = 0; j <= i; j++, at++) dense.set(i, j, covariance[at]).set(j, i, covariance[at]);
  }
  return dense;
}
