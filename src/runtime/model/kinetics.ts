import { THERMAL_V_K } from './math.js';

/** Butler-Volmer: eta = 2 VT asinh(I / 2 I0), given `drive` = I / 2 I0. @inline */
export function overpotential_V(drive: number, temperature_K: number): number {
  const root = Math.sqrt(drive * drive + 1);
  return 2 * THERMAL_V_K * temperature_K * Math.log(drive < 0 ? 1 / (root - drive) : root + drive);
}

/** The tangent of the same law, d(eta)/dI. @inline */
export function transferResistance_ohm(drive: number, exchange_A: number, temperature_K: number): number {
  return (THERMAL_V_K * temperature_K) / (exchange_A * Math.sqrt(drive * drive + 1));
}
