// How each cell differs from the typical one. A cell's filter has four states and the mean filter's algebra:
//
//   lead = curve(place + soc) - curve(place) - growth * drop + offset
//
// The cells share one Kalman object, into which each is loaded in its turn.
import { abs, clamp, max, min, square, zeros } from '../../model/math.js';
import type { Filter } from '../filter/filter.js';
import { BentMeasurement, type Curve } from '../kalman/bend.js';
import { Kalman, packed } from '../kalman/kalman.js';
import { GATE, OVERRUN, PLATEAU_FOOT_V } from '../tuning.js';

/** One cell's part of the state. */
export const enum Deviation {
  /** Its SoC, its resistance as a share of the model's, its nominal over true capacity, and its sensor's error. */
  soc,
  growth,
  fade,
  offset_V,
  /** One triangle of their covariance. */
  covariance,
  /** The lead that those states gave at its last turn, with no current. */
  expected_V = 14,
  /** The lead of its last reading that was used, with no current, and for how long one has been set aside. */
  lead_V,
  aside_s,
  /** The lead's recent mean, and its mean square about that. */
  smooth_V,
  scatter_V2,
  /** The nominal capacities drawn since its last turn. */
  drawn,
  count,
}

export const DEVIATION_STATES = 4;
const ENTRIES = Deviation.expected_V - Deviation.covariance;
/** A cell's update takes only the line from the integral, for which a few strides are enough. */
const STRIDES = 4;
/** Priors. One reading that is the lowest or the highest of many has the worst of their offsets. */
const SIGMAS = [0.04, 0.3, 0.04, 0.004];
const EXTREME_OFFSET_V = 0.01;
/** A surprise adds these: a cell can be far out of balance, and a busbar can have several times its resistance. */
const TAIL_SOC = 0.15;
const TAIL_GROWTH = 2;
/** The variances that a capacity of travel adds, and that balancers and self-discharge add to SoC in a second. */
const DRIFTS = [2e-5, 0.003, 1e-6, 0];
const BALANCING_PER_S = 1e-9;
/** The offset also stands for what differs between the cells' curves, and so fades with travel. */
const OFFSET_MEMORY = 0.3;
/** Shares of the drop, of the curve's part and of the whole lead: the errors of this small model. */
const DROP_ERROR = 0.03;
const CURVE_ERROR = 0.3;
const LEAD_ERROR = 0.05;
/** The last two persist for this travel, times the cell's uncertainty of polarisation. A second counts as a little. */
const ERROR_MEMORY = 0.25;
const TRAVEL_PER_S = 1e-6;

export class Deviations implements Curve {
  readonly state: number[];
  /** Inputs of `correct`: the typical cell's recent drop, the time since a cell's last turn, and whether it is read. */
  drop_V = 0.5;
  elapsed_s = 0.5;
  isRead = false;
  /** See Curve. */
  shift = 0;
  value = 0;
  least = 0;
  most = 0;
  private readonly kalman = new Kalman(DEVIATION_STATES);
  private readonly measurement: BentMeasurement = new BentMeasurement(this.kalman, this, STRIDES);
  /** The curve's part of the lead, at the loaded cell's SoC. */
  private curve_V = 0.5;
  /** How many turns like this one see the same error of the model. Together they are one piece of evidence. */
  private looks = 0.5;

  /** With `areExtremes`, the two cells are whichever is lowest and highest, so resistance always spreads them. */
  constructor(
    readonly count: number,
    readonly areExtremes: boolean,
    private readonly filter: Filter,
    private readonly isLfp: boolean,
  ) {
    this.state = zeros(count * Deviation.count);
    this.forget();
  }

  forget(): void {
    const { state } = this;
    for (let at = 0; at < state.length; at += Deviation.count) {
      for (let i = 0; i < Deviation.count; i++) state[at + i] = 0;
      for (let i = 0; i < DEVIATION_STATES; i++) state[at + Deviation.covariance + packed(i, i)] = square(SIGMAS[i]);
      if (this.areExtremes) state[at + Deviation.expected_V - 1] = square(EXTREME_OFFSET_V);
    }
  }

  /** One cell's turn. The model must be evaluated at the present. */
  correct(cell: number): void {
    const { state, kalman } = this;
    const { mean: x, covariance: P } = kalman;
    const at = cell * Deviation.count;
    for (let i = 0; i < DEVIATION_STATES; i++) x[i] = state[at + i];
    for (let i = 0; i < ENTRIES; i++) P[i] = state[at + Deviation.covariance + i];
    this.propagate(at);
    if (this.isRead) this.measure(cell);
    this.locate();
    for (let i = 0; i < DEVIATION_STATES; i++) state[at + i] = x[i];
    for (let i = 0; i < ENTRIES; i++) state[at + Deviation.covariance + i] = P[i];
    const expected_V = this.curve_V + x[Deviation.offset_V];
    // A cell that is not read goes on as its model does.
    if (!this.isRead) state[at + Deviation.lead_V] += expected_V - state[at + Deviation.expected_V];
    state[at + Deviation.expected_V] = expected_V;
  }

  read(): void {
    const { filter } = this;
    filter.shift = this.kalman.mean[Deviation.soc] + this.shift;
    filter.read();
    this.value = filter.value - this.curve_V;
  }

  private locate(): void {
    this.shift = this.curve_V = 0;
    this.read();
    this.curve_V = this.value;
  }

  private propagate(at: number): void {
    const { state, kalman } = this;
    const { mean: x, decay, processNoise } = kalman;
    const drawn = clamp(state[at + Deviation.drawn], -1, 1);
    state[at + Deviation.drawn] = 0;
    x[Deviation.soc] = clamp(x[Deviation.soc] - drawn * x[Deviation.fade], -1, 1);
    kalman.coupling[Deviation.fade] = -drawn;
    for (let i = 0; i < DEVIATION_STATES; i++) {
      decay[i] = 1;
      processNoise[i] = DRIFTS[i] * abs(drawn);
    }
    const unknown = max(square(SIGMAS[Deviation.soc]) - kalman.covariance[0], 0);
    processNoise[Deviation.soc] += min(BALANCING_PER_S * this.elapsed_s, unknown);
    const kept = (decay[Deviation.offset_V] = 1 / (1 + abs(drawn) / OFFSET_MEMORY));
    const offset_V = this.areExtremes ? EXTREME_OFFSET_V : SIGMAS[Deviation.offset_V];
    processNoise[Deviation.offset_V] = (1 - kept * kept) * square(offset_V);
    const memory = ERROR_MEMORY * this.filter.settings.uncertainty.polarisation;
    this.looks = 1 + memory / (abs(drawn) + TRAVEL_PER_S * this.elapsed_s + 1e-9);
    kalman.propagate();
  }

  private measure(cell: number): void {
    const { state, kalman, measurement, filter } = this;
    const { mean: x, covariance: P } = kalman;
    const at = cell * Deviation.count;
    const byGrowth_V = this.areExtremes && cell > 0 ? this.drop_V : -this.drop_V;
    const place = filter.port.soc + x[Deviation.soc];
    this.least = -OVERRUN - place;
    this.most = 1 + OVERRUN - place;
    this.locate();
    measurement.inner[Deviation.soc] = measurement.outer[Deviation.offset_V] = 1;
    measurement.outer[Deviation.growth] = byGrowth_V;
    measurement.innovation =
      state[at + Deviation.smooth_V] - this.curve_V - x[Deviation.growth] * byGrowth_V - x[Deviation.offset_V];
    // Above the lower knee of LFP, a lasting error that was counted at every turn would add up to any SoC.
    const lead_V = state[at + Deviation.lead_V];
    const isFlat = this.isLfp && filter.port.open_V + lead_V > PLATEAU_FOOT_V;
    measurement.noise =
      square(filter.settings.voltageSigma_V) +
      state[at + Deviation.scatter_V2] +
      square(DROP_ERROR * byGrowth_V) +
      (isFlat ? this.looks : 1) * (square(CURVE_ERROR * this.curve_V) + square(LEAD_ERROR * lead_V));
    measurement.fit();
    if (measurement.surprise > GATE) {
      // A resistance can be far above the others', but not far below.
      const isResistive = measurement.innovation * byGrowth_V > 0;
      P[0] += square(TAIL_SOC);
      if (isResistive) P[packed(Deviation.growth, Deviation.growth)] += square(TAIL_GROWTH);
      measurement.fit();
      if (measurement.surprise > GATE) return;
    }
    measurement.update();
    kalman.least = -0.9;
    kalman.most = 9;
    kalman.confine(Deviation.growth);
    kalman.least = -0.4;
    kalman.most = 1;
    kalman.confine(Deviation.fade);
    x[Deviation.soc] = clamp(x[Deviation.soc], -1, 1);
  }
}
