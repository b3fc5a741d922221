import { clamp, max, min, square, zeros } from '../model/math.js';
import { valueAt } from '../model/table.js';

/** One cell's part of the state: how it differs from the mean cell, and the covariance of that. */
export const enum Deviation {
  /** z: SoC. r: resistance, as a share of the model's. q: nominal over true capacity. */
  soc,
  growth,
  fade,
  zz,
  zr,
  zq,
  rr,
  rq,
  qq,
  /** For how long its voltage has been an outlier. */
  doubt_s,
  count,
}

const START_VARIANCE = { soc: 0.01, growth: 0.04, fade: 0.0016 };
/** A voltage that stays an outlier this long is believed. */
const LONGEST_DOUBT_S = 30;
const GATE = 25;
/** Voltage against SoC is sampled at this many points across the cells. */
export const CURVE_POINTS = 9;

/** A three-state Kalman filter for each cell, on the difference between its voltage and the mean cell's. */
export class Deviations {
  readonly state: number[];
  /** Inputs: the mean cell's voltage rise at evenly spaced SoC shifts, the first shift, and the spacing. */
  readonly curve_V = zeros(CURVE_POINTS);
  curveFrom = 0;
  curveStep = 1;
  /** Inputs: the interval, the nominal SoC drawn in it, the model's prompt drop, and the noise's variance. */
  dt_s = 0;
  drawn = 0;
  drop_V = 0;
  noise_V2 = 0;
  /** Each cell's voltage less its predicted deviation: what it says the mean cell's is. NaN if it is unusable. */
  readonly said_V: number[];
  /** Input of `correct`: the mean cell's voltage, from all cells together. */
  mean_V = 0;
  /** Output of `predict`: the sum of the predicted deviations. */
  total_V = 0;
  private readonly slopes_V: number[];

  /** With `areExtremes`, the two cells are whichever is lowest and highest, so resistance always spreads them. */
  constructor(
    readonly count: number,
    readonly areExtremes: boolean,
  ) {
    this.state = zeros(count * Deviation.count);
    this.said_V = zeros(count);
    this.slopes_V = zeros(count);
    for (let at = 0; at < this.state.length; at += Deviation.count) {
      this.state[at + Deviation.zz] = START_VARIANCE.soc;
      this.state[at + Deviation.rr] = START_VARIANCE.growth;
      this.state[at + Deviation.qq] = START_VARIANCE.fade;
    }
  }

  /** Moves each cell on, and takes its predicted deviation off its reading in `said_V`. */
  predict(): void {
    const { state, curve_V, said_V, slopes_V, drawn, curveFrom, count } = this;
    const perStep = 1 / this.curveStep;
    const throughput = drawn < 0 ? -drawn : drawn;
    let total_V = 0;
    const socNoise = 2e-5 * throughput + 1e-10 * this.dt_s;
    for (let cell = 0, at = 0; cell < count; cell++, at += Deviation.count) {
      const soc = (state[at] = clamp(state[at] - drawn * state[at + Deviation.fade], -1, 1));
      const zq = state[at + Deviation.zq];
      const moved = (state[at + Deviation.zq] = zq - drawn * state[at + Deviation.qq]);
      state[at + Deviation.zz] = min(state[at + Deviation.zz] - drawn * (zq + moved) + socNoise, 1);
      state[at + Deviation.zr] -= drawn * state[at + Deviation.rq];
      state[at + Deviation.rr] += 0.003 * throughput;
      state[at + Deviation.qq] += 1e-6 * throughput;
      const position = clamp((soc - curveFrom) * perStep, 0, CURVE_POINTS - 1.0001);
      const knot = position | 0;
      slopes_V[cell] = (curve_V[knot + 1] - curve_V[knot]) * perStep;
      const deviation_V = valueAt(curve_V, position) + state[at + Deviation.growth] * byGrowth(this, cell);
      said_V[cell] -= deviation_V;
      total_V += deviation_V;
    }
    this.total_V = total_V;
  }

  /** True until a first sample has been used. */
  areUnknown(): boolean {
    const { state } = this;
    return min(state[Deviation.zz], state[Deviation.count + Deviation.zz]) >= START_VARIANCE.soc;
  }

  /** Returns how many cells' readings were not used. */
  correct(): number {
    const { state, said_V, slopes_V, mean_V, noise_V2, count } = this;
    let refused = 0;
    for (let cell = 0, at = 0; cell < count; cell++, at += Deviation.count) {
      const innovation_V = said_V[cell] - mean_V;
      const hz = max(slopes_V[cell], 0);
      const hr = byGrowth(this, cell);
      const zz = state[at + Deviation.zz];
      const zr = state[at + Deviation.zr];
      const z = hz * zz + hr * zr;
      const r = hz * zr + hr * state[at + Deviation.rr];
      const q = hz * state[at + Deviation.zq] + hr * state[at + Deviation.rq];
      // On a plateau a millivolt of sensor offset would pass for points of SoC, so it counts for less.
      const steepness = square(hz) + 1e-4;
      const weight = steepness / (steepness * (hz * z + hr * r + noise_V2) + 0.02 * noise_V2);
      if (!(square(innovation_V) * weight < GATE)) {
        refused++;
        const isReal = innovation_V === innovation_V && (state[at + Deviation.doubt_s] += this.dt_s) > LONGEST_DOUBT_S;
        if (isReal) state[at + Deviation.zz] = zz + START_VARIANCE.soc;
        continue;
      }
      const gain = weight * innovation_V;
      state[at + Deviation.doubt_s] = 0;
      state[at] += z * gain;
      state[at + Deviation.growth] = clamp(state[at + Deviation.growth] + r * gain, -0.9, 9);
      state[at + Deviation.fade] = clamp(state[at + Deviation.fade] + q * gain, -0.4, 1);
      state[at + Deviation.zz] = zz - z * z * weight;
      state[at + Deviation.zr] = zr - z * r * weight;
      state[at + Deviation.zq] -= z * q * weight;
      state[at + Deviation.rr] -= r * r * weight;
      state[at + Deviation.rq] -= r * q * weight;
      state[at + Deviation.qq] -= q * q * weight;
    }
    return refused;
  }
}

/** dV/dr for one cell. @inline */
function byGrowth(filter: Deviations, cell: number): number {
  const drop_V = filter.drop_V;
  return filter.areExtremes && drop_V < 0 === (cell === 0) ? drop_V : -drop_V;
}
