// The textbook extended Kalman filter on a 2RC circuit, with a fourth state for the current sensor's offset.
import { Place, type Circuit, type Noise } from '../../bench/baselines/circuit.js';
import { rootOfRising } from '../../src/cells/curve.js';
import type { Gauge } from '../tracks.js';
import { LONGEST_STEP_S } from './run.js';

export interface OffsetNoise extends Noise {
  /** The prior deviation of the offset, which is taken to be constant. */
  offset_C: number;
  /** The prior deviation of each pair's voltage: 10 mV unless given. */
  startPair_V?: number;
}

const STATES = 4;
const [SOC, QUICK, SLOW, OFFSET] = [0, 1, 2, 3];
const START_SOC_SIGMA = 0.3;
const USUAL_TEMPERATURE_C = 25;

export class OffsetFilter implements Gauge {
  private readonly place: Place;
  private readonly x = new Float64Array(STATES);
  private readonly P = new Float64Array(STATES * STATES);
  /** The transition is `decay` on the diagonal, and `coupling` in the offset's column. */
  private readonly decay = new Float64Array(STATES).fill(1);
  private readonly coupling = new Float64Array(STATES);
  private readonly cross = new Float64Array(STATES);
  private hasStarted = false;

  /** Without a guess, the first voltage is read on the curve. */
  constructor(
    private readonly circuit: Circuit,
    private readonly noise: OffsetNoise,
    guess = NaN,
    private readonly series = 1,
  ) {
    this.place = new Place(circuit);
    this.x[SOC] = guess;
    const offsetSigma_A = (noise.offset_C * circuit.capacity_As) / 3600;
    const { startPair_V = 0.01 } = noise;
    const sigmas = [START_SOC_SIGMA, startPair_V, startPair_V, offsetSigma_A];
    sigmas.forEach((sigma, k) => (this.P[k * STATES + k] = sigma ** 2));
  }

  get soc(): number {
    return this.x[SOC];
  }

  get socSigma(): number {
    return Math.sqrt(this.P[0]);
  }

  step(dt_s: number, current_A: number, voltage_V: number, given_C: number): void {
    const temperature_C = Number.isNaN(given_C) ? USUAL_TEMPERATURE_C : given_C;
    const cell_V = voltage_V / this.series;
    const isUsable = !Number.isNaN(cell_V + current_A);
    if (Number.isNaN(this.x[SOC])) {
      if (!isUsable) return;
      this.start(current_A, cell_V, temperature_C);
    }
    this.predict(this.hasStarted ? dt_s : 0, current_A, temperature_C);
    this.hasStarted = true;
    if (isUsable) this.correct(current_A, cell_V);
  }

  private start(current_A: number, cell_V: number, temperature_C: number): void {
    const { place, circuit } = this;
    const excess_V = (soc: number): number => {
      place.moveTo(soc, temperature_C);
      return place.ocv_V - current_A * place.read(circuit.series_ohm) - cell_V;
    };
    this.x[SOC] = rootOfRising(excess_V, 0, 1);
  }

  private predict(dt_s: number, read_A: number, temperature_C: number): void {
    const { place, circuit, noise, x, P, decay, coupling } = this;
    const flows = dt_s <= LONGEST_STEP_S && !Number.isNaN(read_A) ? 1 : 0;
    const current_A = flows ? read_A - x[OFFSET] : 0;
    coupling[SOC] = (flows * dt_s) / circuit.capacity_As;
    x[SOC] -= coupling[SOC] * current_A;
    place.moveTo(x[SOC], temperature_C);
    for (let k = QUICK; k <= SLOW; k++) {
      const pair = circuit.pairs[k - QUICK];
      decay[k] = Math.exp(-dt_s / place.read(pair.time_s));
      coupling[k] = -flows * (1 - decay[k]) * place.read(pair.resistance_ohm);
      x[k] = decay[k] * x[k] - coupling[k] * current_A;
    }
    // F P, then (F P) F'. The offset's own row and column of F are the identity's.
    for (let i = 0; i < OFFSET; i++) {
      for (let j = 0; j < STATES; j++)
        P[i * STATES + j] = decay[i] * P[i * STATES + j] + coupling[i] * P[OFFSET * STATES + j];
    }
    for (let i = 0; i < STATES; i++) {
      for (let j = 0; j < OFFSET; j++)
        P[i * STATES + j] = decay[j] * P[i * STATES + j] + coupling[j] * P[i * STATES + OFFSET];
    }
    P[0] += noise.soc * dt_s;
    for (let k = QUICK; k <= SLOW; k++) P[k * STATES + k] += noise.pair_V2 * Math.min(dt_s, LONGEST_STEP_S);
  }

  private correct(read_A: number, cell_V: number): void {
    const { place, circuit, noise, x, P, cross } = this;
    const series_ohm = place.read(circuit.series_ohm);
    const innovation_V = cell_V - (place.ocv_V - x[QUICK] - x[SLOW] - (read_A - x[OFFSET]) * series_ohm);
    for (let i = 0, row = 0; i < STATES; i++, row += STATES) {
      cross[i] = place.slope_V * P[row + SOC] - P[row + QUICK] - P[row + SLOW] + series_ohm * P[row + OFFSET];
    }
    const modelled_V2 = place.slope_V * cross[SOC] - cross[QUICK] - cross[SLOW] + series_ohm * cross[OFFSET];
    const weight = 1 / (modelled_V2 + noise.voltage_V2);
    for (let i = 0; i < STATES; i++) {
      x[i] += cross[i] * weight * innovation_V;
      for (let j = 0; j < STATES; j++) P[i * STATES + j] -= cross[i] * cross[j] * weight;
    }
    x[SOC] = Math.min(Math.max(x[SOC], 0), 1);
  }
}
