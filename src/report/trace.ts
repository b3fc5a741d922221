const USUAL_BUCKETS = 4000;
const MOST_HOLES = 500;

/** A place on the plot: the first or the second of a bucket's two values, or with no bucket, a break in the line. */
interface Point {
  time_s: number;
  bucket?: number;
  isSecond?: boolean;
}

/**
 * Any number of rows in bounded memory. Neighbouring rows are pooled into buckets that keep their least and
 * greatest values, so a spike of one row still shows.
 */
export class Trace<Name extends string> {
  private readonly starts_s: number[] = [];
  private readonly ends_s: number[] = [];
  private readonly least: number[][];
  private readonly most: number[][];
  /** The longest ones. */
  private holes: [from_s: number, to_s: number][] = [];
  private rowsPerBucket = 1;
  private inLastBucket = 1;

  /** `mostBuckets` is even. */
  constructor(
    readonly names: readonly Name[],
    private readonly mostBuckets = USUAL_BUCKETS,
  ) {
    this.least = names.map(() => []);
    this.most = names.map(() => []);
  }

  /** `values` are in the order of the names. Time must not run backwards. No line is drawn across a hole. */
  add(time_s: number, values: number[], isAfterHole = false): void {
    if (isAfterHole && this.ends_s.length > 0) this.addHole(this.ends_s.at(-1)!, time_s);
    if (this.inLastBucket >= this.rowsPerBucket) {
      if (this.starts_s.length === this.mostBuckets) this.halve();
      this.starts_s.push(time_s);
      this.inLastBucket = 0;
      this.least.forEach((column) => column.push(Infinity));
      this.most.forEach((column) => column.push(-Infinity));
    }
    const last = this.starts_s.length - 1;
    this.ends_s[last] = time_s;
    this.inLastBucket++;
    for (let k = 0; k < values.length; k++) {
      if (values[k] < this.least[k][last]) this.least[k][last] = values[k];
      if (values[k] > this.most[k][last]) this.most[k][last] = values[k];
    }
  }

  get x(): number[] {
    return this.points().map(({ time_s }) => time_s);
  }

  y(name: Name): number[] {
    const k = this.names.indexOf(name);
    const [least, most] = [this.least[k], this.most[k]];
    return this.points().map(({ bucket: i, isSecond = false }) => {
      if (i === undefined) return NaN;
      // Where the signal falls its greatest value came first; the other order would draw a saw.
      const isFalling = least[i + 1] < least[i] || least[i] < least[i - 1];
      return isFalling === isSecond ? least[i] : most[i];
    });
  }

  /** Once rows are pooled, each bucket is two points. A hole too short to see is drawn over. */
  private points(): Point[] {
    const { starts_s, ends_s } = this;
    const visible_s = (ends_s.at(-1)! - starts_s[0]) / MOST_HOLES;
    const holes = this.holes.filter(([from_s, to_s]) => to_s - from_s > visible_s).sort((a, b) => a[0] - b[0]);
    let next = 0;
    return starts_s.flatMap((time_s, bucket) => {
      const own = [];
      while (holes[next]?.[0] < starts_s[bucket + 1]) own.push(holes[next++]);
      const second = { time_s: Math.min(ends_s[bucket], own[0]?.[0] ?? Infinity), bucket, isSecond: true };
      const breaks = own.map(([from_s, to_s]) => ({ time_s: (from_s + to_s) / 2 }));
      return [{ time_s, bucket }, ...(this.rowsPerBucket > 1 ? [second] : []), ...breaks];
    });
  }

  private addHole(from_s: number, to_s: number): void {
    if (this.holes.push([from_s, to_s]) < 2 * MOST_HOLES) return;
    this.holes = this.holes.sort((a, b) => b[1] - b[0] - (a[1] - a[0])).slice(0, MOST_HOLES);
  }

  private halve(): void {
    const half = this.mostBuckets / 2;
    const pool = (column: number[], pick: (a: number, b: number) => number): void => {
      for (let i = 0; i < half; i++) column[i] = pick(column[2 * i], column[2 * i + 1]);
      column.length = half;
    };
    pool(this.starts_s, Math.min);
    pool(this.ends_s, Math.max);
    this.least.forEach((column) => pool(column, Math.min));
    this.most.forEach((column) => pool(column, Math.max));
    this.rowsPerBucket *= 2;
  }
}
