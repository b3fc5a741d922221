// The instructions of each call on the emulated Cortex-M4. They do not depend on the machine or its load.
import type { Contender } from './contenders.js';
import { runBody } from './measure.js';
import { SAMPLES } from './workload.js';

export interface Counts {
  /** The mean and the worst step, once the start is over. */
  step: number;
  steadyWorst: number;
  /** The first step, and the worst of all, through the start and the upsets too. */
  first: number;
  worst: number;
  /** The mean and the worst `powerLimits`, or zero for a contender that has none. */
  limits: number;
  worstLimits: number;
}

/**
 * One pass of the workload is the start, and a second is steady. In the third, every voltage drops for good, the
 * current reads nothing for a while, and an hour goes missing after which the voltage is back. Each starts a search.
 */
export async function counts(contender: Contender): Promise<Counts> {
  const series = contender.series ?? 1;
  const body = `
    var contender = create(), start = counter(), overhead = counter() - start;
    var result = { step: 0, steadyWorst: 0, first: 0, worst: 0, limits: 0, worstLimits: 0 };
    function take(row, isSteady, dt_s, share, drop_V) {
      var i = 4 * row;
      ROWS[i + 2] -= drop_V;
      load(i);
      var current_A = share * ROWS[i + 1], voltage_V = ${series} * ROWS[i + 2], temperature_C = ROWS[i + 3];
      var start = counter();
      contender.step(dt_s, current_A, voltage_V, temperature_C, CELLS);
      var between = counter();
      if (contender.powerLimits) contender.powerLimits(10);
      var limits = contender.powerLimits ? counter() - between - overhead : 0, step = between - start - overhead;
      result.first = result.first || step;
      result.worst = Math.max(result.worst, step);
      result.worstLimits = Math.max(result.worstLimits, limits);
      if (!isSteady) return;
      result.step += step / ${SAMPLES};
      result.limits += limits / ${SAMPLES};
      result.steadyWorst = Math.max(result.steadyWorst, step);
    }
    for (var row = 0; row < ${2 * SAMPLES}; row++) take(row % ${SAMPLES}, row >= ${SAMPLES}, ROWS[4 * (row % ${SAMPLES})], 1, 0);
    for (row = 0; row < 90; row++) take(row, false, row === 70 ? 3600 : 1, row >= 45 && row < 60 ? 0 : 1, row >= 5 && row < 70 ? 0.25 : 0);
    for (var name in result) result[name] = String(Math.round(result[name]));
    print(JSON.stringify(result));`;
  // The board's C library cannot print the integers of JSON.
  const text = await runBody('cortex-m4', contender, body);
  return JSON.parse(text, (key, value: unknown) => (key ? Number(value) : value)) as Counts;
}
