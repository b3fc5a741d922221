import { Place, type Circuit, type Noise, type Stepper } from './circuit.js';

/** A 2RC extended Kalman filter written out by hand: about the least that any filter can cost. */
export class UnrolledFilter implements Stepper {
  private readonly place: Place;
  /** The two pairs' voltages, then the upper triangle of P over SoC and those two. */
  private readonly state = [1e-12, 1e-12, 0.09, 1e-12, 1e-12, 1e-4, 1e-12, 1e-4];

  constructor(
    private readonly circuit: Circuit,
    private readonly noise: Noise,
    public soc: number,
  ) {
    this.place = new Place(circuit);
  }

  get socSigma(): number {
    return Math.sqrt(this.state[2]);
  }

  step(dt_s: number, current_A: number, voltage_V: number, temperature_C: number): void {
    const { place, circuit, noise, state } = this;
    const soc = this.soc - (current_A * dt_s) / circuit.capacity_As;
    const [quick, slow] = circuit.pairs;
    place.moveTo(soc, temperature_C);
    const a = Math.exp(-dt_s / place.read(quick.time_s));
    const b = Math.exp(-dt_s / place.read(slow.time_s));
    const v1 = a * state[0] + (1 - a) * current_A * place.read(quick.resistance_ohm);
    const v2 = b * state[1] + (1 - b) * current_A * place.read(slow.resistance_ohm);
    const p00 = state[2] + noise.soc * dt_s;
    const p01 = a * state[3];
    const p02 = b * state[4];
    const p11 = a * a * state[5] + noise.pair_V2 * dt_s;
    const p12 = a * b * state[6];
    const p22 = b * b * state[7] + noise.pair_V2 * dt_s;

    const h = place.slope_V;
    const g0 = h * p00 - p01 - p02;
    const g1 = h * p01 - p11 - p12;
    const g2 = h * p02 - p12 - p22;
    const weight = 1 / (h * g0 - g1 - g2 + noise.voltage_V2);
    const gain = weight * (voltage_V - place.ocv_V + v1 + v2 + current_A * place.read(circuit.series_ohm));
    const corrected = soc + g0 * gain;
    this.soc = corrected < 0 ? 0 : corrected > 1 ? 1 : corrected;
    state[0] = v1 + g1 * gain;
    state[1] = v2 + g2 * gain;
    state[2] = p00 - g0 * g0 * weight;
    state[3] = p01 - g0 * g1 * weight;
    state[4] = p02 - g0 * g2 * weight;
    state[5] = p11 - g1 * g1 * weight;
    state[6] = p12 - g1 * g2 * weight;
    state[7] = p22 - g2 * g2 * weight;
  }
}
