// A conventional equivalent circuit: OCV from a table, and each R and time constant from a table over SoC and
// temperature. The baselines run on Duktape too, so they keep to ES5's library.

export interface Circuit {
  capacity_As: number;
  /** At even steps of SoC from 0 to 1. */
  ocv_V: number[];
  /** Each table has `socKnots` values for each of `temperatureKnots` temperatures, from `coldest_C` in steps. */
  socKnots: number;
  temperatureKnots: number;
  coldest_C: number;
  step_K: number;
  series_ohm: number[];
  pairs: { resistance_ohm: number[]; time_s: number[] }[];
}

/** The noise of a textbook filter: variances per second for SoC and for each pair, and of the voltage. */
export interface Noise {
  soc: number;
  pair_V2: number;
  voltage_V2: number;
}

export interface Stepper {
  soc: number;
  step(dt_s: number, current_A: number, voltage_V: number, temperature_C: number): unknown;
}

const within = (x: number, most: number): number => (x > 0 ? (x < most ? x : most) : 0);

/** A place in the tables, found once for each sample and used for every table. */
export class Place {
  ocv_V = 0.5;
  slope_V = 0.5;
  private index = 0;
  private across = 0.5;
  private up = 0.5;

  constructor(private readonly circuit: Circuit) {}

  moveTo(soc: number, temperature_C: number): void {
    const { ocv_V, socKnots, temperatureKnots, coldest_C, step_K } = this.circuit;
    const inside = within(soc, 0.999999);
    const along = inside * (ocv_V.length - 1);
    const knot = along | 0;
    const rise_V = ocv_V[knot + 1] - ocv_V[knot];
    const column = inside * (socKnots - 1);
    const row = within((temperature_C - coldest_C) / step_K, temperatureKnots - 1.000001);
    this.slope_V = rise_V * (ocv_V.length - 1);
    this.ocv_V = ocv_V[knot] + rise_V * (along - knot);
    this.index = (row | 0) * socKnots + (column | 0);
    this.across = column - (column | 0);
    this.up = row - (row | 0);
  }

  read(table: number[]): number {
    const { index, across } = this;
    const above = index + this.circuit.socKnots;
    const colder = table[index] + (table[index + 1] - table[index]) * across;
    return colder + (table[above] + (table[above + 1] - table[above]) * across - colder) * this.up;
  }
}

/** The circuit alone, with any number of pairs and no filter. */
export class CircuitModel implements Stepper {
  voltage_V = 0.5;
  private readonly place: Place;
  private readonly pairs_V: number[];

  constructor(
    private readonly circuit: Circuit,
    public soc: number,
  ) {
    this.place = new Place(circuit);
    this.pairs_V = circuit.pairs.map(() => 1e-12);
  }

  step(dt_s: number, current_A: number, _voltage_V: number, temperature_C: number): void {
    const { place, circuit, pairs_V } = this;
    place.moveTo((this.soc -= (current_A * dt_s) / circuit.capacity_As), temperature_C);
    let voltage_V = place.ocv_V - current_A * place.read(circuit.series_ohm);
    for (let k = 0; k < pairs_V.length; k++) {
      const pair = circuit.pairs[k];
      const settled_V = current_A * place.read(pair.resistance_ohm);
      voltage_V -= pairs_V[k] = settled_V + (pairs_V[k] - settled_V) * Math.exp(-dt_s / place.read(pair.time_s));
    }
    this.voltage_V = voltage_V;
  }
}
