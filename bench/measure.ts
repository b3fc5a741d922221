// Times and counts a contender on an engine.
import type { Contender } from './contenders.js';
import { runOn, type Engine } from './engines.js';
import { SAMPLES, workload } from './workload.js';

export interface Cost {
  /** Nanoseconds, or instructions on the Cortex-M4. */
  step: number;
  limits: number;
}

/** How long one timed repeat lasts. The best of several is taken. */
const REPEAT_NS = 1e8;

/** Source that defines `run(contender, passes, withLimits)`. A pack is given each cell's voltage too. */
async function loop(series: number, samples?: number[]): Promise<string> {
  const cells = series > 1 ? `for (var c = 0; c < ${series}; c++) cells[c] = rows[i + 2] + 0.001 * (c % 7);` : '';
  return `
    var ROWS = new Float64Array(${4 * SAMPLES}), CELLS = new Float64Array(${series});
    (function (text) {
      for (var n = 0, from = 0, to; (to = text.indexOf(',', from)) > 0; from = to + 1) ROWS[n++] = Number(text.slice(from, to));
    })('${(samples ?? (await workload())).join()},');
    function run(contender, passes, withLimits) {
      for (var rows = ROWS, cells = CELLS; passes > 0; passes--) {
        for (var i = 0; i < ${4 * SAMPLES}; i += 4) {
          ${cells}
          contender.step(rows[i], rows[i + 1], rows[i + 2], rows[i + 3]${series > 1 ? ', cells' : ''});
          if (withLimits) contender.powerLimits(10);
        }
      }
    }`;
}

/** Runs `body` once the script's set-up code is gone, and returns the numbers that it prints. */
async function runBody(engine: Engine, contender: Contender, body: string, series = 1): Promise<number[]> {
  const script = `${await contender(engine)}\n${await loop(series, contender.samples)}\n(function () { ${body} })${engine === 'node' ? '()' : ''};`;
  return (await runOn(engine, script)).split(',').map(Number);
}

/** The loop's own cost is measured on a contender that does nothing, and taken off. */
export async function cost(engine: Engine, contender: Contender, withLimits = false, series = 1): Promise<Cost> {
  const isCounted = engine === 'cortex-m4';
  const [step, both] = await runBody(
    engine,
    contender,
    `function time(contender, withLimits) {
      var start = counter(), best = Infinity;
      run(contender, ${isCounted ? 'withLimits ? 1 : 2' : 5}, withLimits);
      var passes = ${isCounted ? 1 : `Math.ceil(${5 * REPEAT_NS} / (counter() - start))`};
      for (var repeat = 0; repeat < ${isCounted ? 1 : 6}; repeat++) {
        start = counter();
        run(contender, passes, withLimits);
        var taken = counter() - start;
        best = Math.min(best, taken / passes / ${SAMPLES});
        ${isCounted ? '' : `passes = Math.ceil((passes * ${REPEAT_NS}) / taken);`}
      }
      return best;
    }
    var contender = create(), step = time(contender, false), both = ${withLimits ? 'time(contender, true)' : 'NaN'};
    var idle = ${engine === 'node' ? 0 : 'time({ step: function () {} }, false)'};
    print([step - idle, both - idle].join());`,
    series,
  );
  return { step, limits: both - step };
}

/** Allocations on Duktape in 100,000 calls each of `step` and `powerLimits`, or in `passes` of the workload. */
export async function allocations(contender: Contender, passes = 100_000 / SAMPLES, series = 1): Promise<number> {
  const body = `var contender = create();
    run(contender, 3, true);
    var before = allocations();
    run(contender, ${passes}, true);
    print(allocations() - before);`;
  return (await runBody('duktape', contender, body, series))[0];
}

/** Bytes of garbage on Node for each call of `step` and `powerLimits`, once they are optimised: later on a busy machine. */
export async function garbage(contender: Contender, series = 1, passes = 500): Promise<number> {
  const body = `var contender = create(), least = Infinity;
    for (var repeat = 0; repeat < 8 || (repeat < 40 && least >= ${passes * SAMPLES}); repeat++) {
      gc();
      var before = process.memoryUsage().heapUsed;
      run(contender, ${passes}, true);
      least = Math.min(least, process.memoryUsage().heapUsed - before);
    }
    print(least / ${passes * SAMPLES});`;
  return (await runBody('node', contender, body, series))[0];
}

/** Live heap on the Cortex-M4 above the bare engine, with one estimator, and what a second adds. */
export async function heap(contender: Contender): Promise<{ first_B: number; further_B: number }> {
  const bare_B = Number(await runOn('cortex-m4', 'print(heapBytes())'));
  const used = `function used() { var one = create(); one.step(1, 1, 3.8, 25); one.powerLimits(10); return one; }`;
  const body = `(function () { ${used} var kept = [used()], first = heapBytes(); kept[1] = used(); print([first, heapBytes() - first]); })`;
  const [first_B, further_B] = (await runOn('cortex-m4', `${await contender('cortex-m4')};${body}`))
    .split(',')
    .map(Number);
  return { first_B: first_B - bare_B, further_B };
}
