import { clamp, max, min } from '../model/math.js';
import { DERATING_K } from './limits/tuning.js';
import { option } from './option.js';

export interface Points {
  x: number[];
  y: number[];
}

/** What one direction of the current is rated for, once the user's options are applied. */
export class Rating {
  current_A = 0;
  /** The most that equipment which answers late is taken to draw, unless it is seen to draw more. */
  usual_A = 0.5;
  /** Inputs of `derate`: the coldest and the hottest that the battery may be. */
  from_C = 0.5;
  to_C = 0.5;
  /** Output of `derate`: the lesser share of the current that is allowed at those. */
  share = 0.5;
  /** Between these the whole current is allowed, which spares most samples the curve. */
  private mildFrom_C = 0.5;
  private mildTo_C = 0.5;

  constructor(
    readonly voltage_V: number,
    public coldest_C: number,
    public hottest_C: number,
    private readonly derating: Points = { x: [0], y: [1] },
  ) {}

  /** The upper limit must lie above the lower one, whichever of them is given. */
  setTemperatures(direction: string, coldest_C: number | undefined, hottest_C: number | undefined): void {
    const name = direction + 'Temperature_C';
    this.hottest_C = option(
      'max' + name,
      hottest_C,
      this.hottest_C,
      coldest_C === undefined ? this.coldest_C + 1 : -60,
      150,
    );
    this.coldest_C = option('min' + name, coldest_C, this.coldest_C, -60, this.hottest_C - 1);
    const { x, y } = this.derating;
    const first = y.indexOf(1);
    let last = first;
    while (y[last + 1] === 1) last++;
    this.mildFrom_C = max(this.coldest_C + DERATING_K, first < 0 ? 999 : first > 0 ? x[first] : -999);
    this.mildTo_C = min(this.hottest_C - DERATING_K, last + 1 < x.length ? x[last] : 999);
  }

  derate(): void {
    const { from_C, to_C } = this;
    this.share = 1;
    if (from_C >= this.mildFrom_C && to_C <= this.mildTo_C) return;
    const { x, y } = this.derating;
    let cold = y[0];
    let hot = y[0];
    for (let k = 1; k < x.length; k++) {
      cold += (y[k] - y[k - 1]) * clamp((from_C - x[k - 1]) / (x[k] - x[k - 1]), 0, 1);
      hot += (y[k] - y[k - 1]) * clamp((to_C - x[k - 1]) / (x[k] - x[k - 1]), 0, 1);
    }
    const byCurve = min(cold, hot);
    const inside_K = min(from_C - this.coldest_C, this.hottest_C - to_C);
    this.share = clamp(inside_K / DERATING_K, 0, byCurve > 1 - 1e-9 ? 1 : byCurve < 1e-9 ? 0 : byCurve);
  }
}
