// The algebra of a six-state Kalman filter with one measurement, written out: on an interpreter,
// loops over a matrix cost five times as much. Covariances are named by their two states' letters.
import { abs, max, square, zeros } from '../model/math.js';
import { GATE } from './tuning.js';

export const enum State {
  /** z: state of charge. */
  soc,
  /** b: the current sensor's offset, in amperes. */
  offset,
  /** q: nominal capacity over true capacity, less one. */
  fade,
  /** r: true resistance over the model's, less one. */
  growth,
  /** u: the model's slow error, in volts. */
  error,
  /** p: the part of the surface's slow lag that the model misses, as SoC. */
  lag,
  count,
}

// prettier-ignore
export const enum Cov {
  zz, zb, zq, zr, zu, zp,
      bb, bq, br, bu, bp,
          qq, qr, qu, qp,
              rr, ru, rp,
                  uu, up,
                      pp,
  count,
}

export class Kalman {
  readonly mean = zeros(State.count);
  readonly covariance = zeros(Cov.count);
  /** Inputs of `propagate`: the entries of F that differ from the identity. */
  socByOffset = 0;
  socByFade = 0;
  errorDecay = 1;
  lagDecay = 1;
  /** Inputs of `update`: H, whose entry for q is 0, for u 1, and for p that for z; the innovation; and its noise. */
  bySoc = 0;
  byOffset = 0;
  byGrowth = 0;
  innovation_V = 0;
  noise_V2 = 0;
  /** Noise that lowers the gain without widening the gate, and the miss that a step of current excuses. */
  damping_V2 = 0;
  excused_V = 0;
  /** Outputs of `update`: the innovation's variance without the damping, and the square of what is not excused. */
  variance_V2 = 0;
  miss_V2 = 0;

  /** P <- F P F'. The caller adds the process noise. */
  propagate(): void {
    const { covariance: P, socByOffset: b, socByFade: q, errorDecay: u, lagDecay: p } = this;
    const zb = P[Cov.zb] + b * P[Cov.bb] + q * P[Cov.bq];
    const zq = P[Cov.zq] + b * P[Cov.bq] + q * P[Cov.qq];
    P[Cov.zz] += b * (P[Cov.zb] + zb) + q * (P[Cov.zq] + zq);
    P[Cov.zb] = zb;
    P[Cov.zq] = zq;
    P[Cov.zr] += b * P[Cov.br] + q * P[Cov.qr];
    P[Cov.zu] = u * P[Cov.zu] + b * (P[Cov.bu] *= u) + q * (P[Cov.qu] *= u);
    P[Cov.zp] = p * P[Cov.zp] + b * (P[Cov.bp] *= p) + q * (P[Cov.qp] *= p);
    P[Cov.ru] *= u;
    P[Cov.rp] *= p;
    P[Cov.uu] *= u * u;
    P[Cov.up] *= u * p;
    P[Cov.pp] *= p * p;
  }

  /** Uses the measurement, unless it is beyond the gate. Returns whether it did. */
  // prettier-ignore
  update(): boolean {
    const { mean: x, covariance: P, bySoc: hz, byOffset: hb, byGrowth: hr, innovation_V } = this;
    const zz = P[Cov.zz], zb = P[Cov.zb], zq = P[Cov.zq], zr = P[Cov.zr], zu = P[Cov.zu], zp = P[Cov.zp];
    const bb = P[Cov.bb], bq = P[Cov.bq], br = P[Cov.br], bu = P[Cov.bu], bp = P[Cov.bp];
    const qr = P[Cov.qr], qu = P[Cov.qu], qp = P[Cov.qp];
    const rr = P[Cov.rr], ru = P[Cov.ru], rp = P[Cov.rp];
    const uu = P[Cov.uu], up = P[Cov.up], pp = P[Cov.pp];

    // P H'
    const z = hz * (zz + zp) + hb * zb + hr * zr + zu;
    const b = hz * (zb + bp) + hb * bb + hr * br + bu;
    const q = hz * (zq + qp) + hb * bq + hr * qr + qu;
    const r = hz * (zr + rp) + hb * br + hr * rr + ru;
    const u = hz * (zu + up) + hb * bu + hr * ru + uu;
    const p = hz * (zp + pp) + hb * bp + hr * rp + up;

    // S = H P H' + R
    const variance_V2 = (this.variance_V2 = hz * (z + p) + hb * b + hr * r + u + this.noise_V2);
    const miss_V2 = (this.miss_V2 = square(max(abs(innovation_V) - this.excused_V, 0)));
    if (!(miss_V2 <= GATE * variance_V2)) return false;
    const weight = 1 / (variance_V2 + this.damping_V2);

    // x <- x + K v and P <- P - K H P, with K = P H' / S. Only one triangle is kept, so P stays symmetric.
    const kz = z * weight, kb = b * weight, kq = q * weight, kr = r * weight, ku = u * weight, kp = p * weight;
    x[State.soc] += kz * innovation_V;
    x[State.offset] += kb * innovation_V;
    x[State.fade] += kq * innovation_V;
    x[State.growth] += kr * innovation_V;
    x[State.error] += ku * innovation_V;
    x[State.lag] += kp * innovation_V;
    P[Cov.zz] = zz - kz * z; P[Cov.zb] = zb - kz * b; P[Cov.zq] = zq - kz * q;
    P[Cov.zr] = zr - kz * r; P[Cov.zu] = zu - kz * u; P[Cov.zp] = zp - kz * p;
    P[Cov.bb] = bb - kb * b; P[Cov.bq] = bq - kb * q; P[Cov.br] = br - kb * r;
    P[Cov.bu] = bu - kb * u; P[Cov.bp] = bp - kb * p;
    P[Cov.qq] -= kq * q;     P[Cov.qr] = qr - kq * r; P[Cov.qu] = qu - kq * u; P[Cov.qp] = qp - kq * p;
    P[Cov.rr] = rr - kr * r; P[Cov.ru] = ru - kr * u; P[Cov.rp] = rp - kr * p;
    P[Cov.uu] = uu - ku * u; P[Cov.up] = up - ku * p;
    P[Cov.pp] = pp - kp * p;
    return true;
  }

  /** Scales SoC's row and column so that its variance is 1/2: more says nothing, and this keeps P positive. */
  narrowSoc(): void {
    const { covariance: P } = this;
    const factor = Math.sqrt(0.5 / P[Cov.zz]);
    for (let k = Cov.zb; k <= Cov.zp; k++) P[k] *= factor;
    P[Cov.zz] = 0.5;
  }
}
