const MOST_BUCKETS = 4000;

/**
 * Any number of rows in bounded memory. Neighbouring rows are pooled into buckets that keep their least and
 * greatest values, so a spike of one row still shows.
 */
export class Trace<Name extends string> {
  private readonly times_s: number[] = [];
  private readonly least: number[][];
  private readonly most: number[][];
  private rowsPerBucket = 1;
  private inLastBucket = 1;

  constructor(readonly names: readonly Name[]) {
    this.least = names.map(() => []);
    this.most = names.map(() => []);
  }

  /** `values` are in the order of the names. Time must not run backwards. */
  add(time_s: number, values: number[]): void {
    if (this.inLastBucket >= this.rowsPerBucket) {
      if (this.times_s.length === MOST_BUCKETS) this.halve();
      this.times_s.push(time_s);
      this.inLastBucket = 0;
      this.least.forEach((column) => column.push(Infinity));
      this.most.forEach((column) => column.push(-Infinity));
    }
    const last = this.times_s.length - 1;
    this.inLastBucket++;
    for (let k = 0; k < values.length; k++) {
      if (values[k] < this.least[k][last]) this.least[k][last] = values[k];
      if (values[k] > this.most[k][last]) this.most[k][last] = values[k];
    }
  }

  /** Once rows are pooled, each bucket is two points. */
  get x(): number[] {
    const { times_s } = this;
    if (this.rowsPerBucket === 1) return times_s;
    return times_s.flatMap((time_s, i) => [time_s, (time_s + (times_s[i + 1] ?? time_s)) / 2]);
  }

  y(name: Name): number[] {
    const k = this.names.indexOf(name);
    const [least, most] = [this.least[k], this.most[k]];
    if (this.rowsPerBucket === 1) return least;
    // Where the signal falls its greatest value came first; the other order would draw a saw.
    return least.flatMap((low, i) => (least[i + 1] < low || low < least[i - 1] ? [most[i], low] : [low, most[i]]));
  }

  private halve(): void {
    const pool = (column: number[], pick: (a: number, b: number) => number): void => {
      for (let i = 0; i < MOST_BUCKETS / 2; i++) column[i] = pick(column[2 * i], column[2 * i + 1]);
      column.length = MOST_BUCKETS / 2;
    };
    pool(this.times_s, Math.min);
    this.least.forEach((column) => pool(column, Math.min));
    this.most.forEach((column) => pool(column, Math.max));
    this.rowsPerBucket *= 2;
  }
}
