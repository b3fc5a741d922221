import { Place, type Circuit, type Noise, type Stepper } from './circuit.js';

export type Matrix = number[][];

function build(rows: number, columns: number, entry: (i: number, j: number) => number): Matrix {
  const result: Matrix = [];
  for (let i = 0; i < rows; i++) {
    const row: number[] = (result[i] = []);
    for (let j = 0; j < columns; j++) row[j] = entry(i, j);
  }
  return result;
}

function multiply(a: Matrix, b: Matrix): Matrix {
  const result: Matrix = [];
  for (let i = 0; i < a.length; i++) {
    const row: number[] = (result[i] = []);
    for (let j = 0; j < b[0].length; j++) {
      let sum = 0;
      for (let k = 0; k < b.length; k++) sum += a[i][k] * b[k][j];
      row[j] = sum;
    }
  }
  return result;
}

const transpose = (a: Matrix): Matrix => build(a[0].length, a.length, (i, j) => a[j][i]);
const add = (a: Matrix, b: Matrix, scale: number): Matrix =>
  build(a.length, a[0].length, (i, j) => a[i][j] + scale * b[i][j]);
export const diagonal = (a: number, b: number, c: number): Matrix => [
  [a, 0, 0],
  [0, b, 0],
  [0, 0, c],
];

/** The 2RC circuit's F, its input term and Q, for one sample. `place` is left at the predicted SoC. */
export function dynamics(circuit: Circuit, noise: Noise, place: Place, soc: number, sample: number[]) {
  const [dt_s, current_A, , temperature_C] = sample;
  const drawn = (current_A * dt_s) / circuit.capacity_As;
  const [quick, slow] = circuit.pairs;
  place.moveTo(soc - drawn, temperature_C);
  const a = Math.exp(-dt_s / place.read(quick.time_s));
  const b = Math.exp(-dt_s / place.read(slow.time_s));
  return {
    transition: diagonal(1, a, b),
    input: [
      [-drawn],
      [(1 - a) * current_A * place.read(quick.resistance_ohm)],
      [(1 - b) * current_A * place.read(slow.resistance_ohm)],
    ],
    noise: diagonal(noise.soc * dt_s, noise.pair_V2 * dt_s, noise.pair_V2 * dt_s),
  };
}

/** The same 2RC filter as a textbook writes it, with matrices as nested arrays. */
export class MatrixFilter implements Stepper {
  private readonly place: Place;
  private x: Matrix;
  private P = diagonal(0.09, 1e-4, 1e-4);

  constructor(
    private readonly circuit: Circuit,
    private readonly noise: Noise,
    public soc: number,
  ) {
    this.place = new Place(circuit);
    this.x = [[soc], [0], [0]];
  }

  step(dt_s: number, current_A: number, voltage_V: number, temperature_C: number): void {
    const { place, circuit, noise } = this;
    const {
      transition: F,
      input,
      noise: Q,
    } = dynamics(circuit, noise, place, this.soc, [dt_s, current_A, voltage_V, temperature_C]);
    const x = add(multiply(F, this.x), input, 1);
    const P = add(multiply(multiply(F, this.P), transpose(F)), Q, 1);
    const H = [[place.slope_V, -1, -1]];
    const PH = multiply(P, transpose(H));
    const K = multiply(PH, [[1 / (multiply(H, PH)[0][0] + noise.voltage_V2)]]);
    this.x = add(x, K, voltage_V - place.ocv_V + x[1][0] + x[2][0] + current_A * place.read(circuit.series_ohm));
    this.P = multiply(add(diagonal(1, 1, 1), multiply(K, H), -1), P);
    this.soc = this.x[0][0];
  }
}
