import { clamp, min } from '../model/math.js';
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
  /** Output of `derate`: the lesser share of the current that the curve gives for those. */
  share = 0.5;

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
  }

  derate(): void {
    const { x, y } = this.derating;
    const { from_C, to_C } = this;
    let cold = y[0];
    let hot = cold;
    for (let k = 1, end = x.length; k < end; k++) {
      const start_C = x[k - 1];
      if (to_C <= start_C && from_C <= start_C) break;
      const end_C = x[k];
      const isPassed = from_C >= end_C && to_C >= end_C;
      const rise = y[k] - y[k - 1];
      cold += isPassed ? rise : rise * clamp((from_C - start_C) / (end_C - start_C), 0, 1);
      hot += isPassed ? rise : rise * clamp((to_C - start_C) / (end_C - start_C), 0, 1);
    }
    const share = min(cold, hot);
    this.share = share > 1 - 1e-9 ? 1 : share < 1e-9 ? 0 : share;
  }
}
