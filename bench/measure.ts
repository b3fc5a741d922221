// Times and counts a contender on an engine.
import { SAMPLES } from '../hil/cost/workload.js';
import type { Contender } from './contenders.js';
import { runOn, type Engine } from './engines.js';

export interface Cost {
  /** Nanoseconds. */
  step: number;
  limits: number;
}

/** How long one timed repeat lasts. The best of several is taken. */
const REPEAT_NS = 1e8;

/** Runs `body` once the script's set-up code is gone, and returns the last line that it prints. */
export async function runBody(engine: Engine, contender: Contender, body: string): Promise<string> {
  const script = `${await contender.source(engine)}\n${contender.loop}\n(function () { ${body} })${engine === 'node' ? '()' : ''};`;
  return runOn(engine, script);
}

/** The loop's own cost is measured on a contender that does nothing, and taken off. */
export async function cost(engine: Engine, contender: Contender, withLimits = false): Promise<Cost> {
  const body = `function time(contender, withLimits) {
      var start = counter(), best = Infinity;
      run(contender, 5, withLimits);
      var passes = Math.ceil(${5 * REPEAT_NS} / (counter() - start));
      for (var repeat = 0; repeat < 6; repeat++) {
        start = counter();
        run(contender, passes, withLimits);
        var taken = counter() - start;
        best = Math.min(best, taken / passes / ${SAMPLES});
        passes = Math.ceil((passes * ${REPEAT_NS}) / taken);
      }
      return best;
    }
    var contender = create(), step = time(contender, false), both = ${withLimits ? 'time(contender, true)' : 'NaN'};
    var idle = ${engine === 'node' ? 0 : 'time({ step: function () {} }, false)'};
    print([step - idle, both - idle].join());`;
  const [step, both] = (await runBody(engine, contender, body)).split(',').map(Number);
  return { step, limits: both - step };
}

/** Allocations on Duktape in 100,000 calls each of `step` and `powerLimits`, or in `passes` of the workload. */
export async function allocations(contender: Contender, passes = 100_000 / SAMPLES): Promise<number> {
  const body = `var contender = create();
    run(contender, 3, true);
    var before = allocations();
    run(contender, ${passes}, true);
    print(allocations() - before);`;
  return Number(await runBody('duktape', contender, body));
}

/** Bytes of garbage on Node for each call of `step` and `powerLimits`, once they are optimised: later on a busy machine. */
export async function garbage(contender: Contender, passes = 500): Promise<number> {
  const body = `var contender = create(), least = Infinity;
    for (var repeat = 0; repeat < 8 || (repeat < 40 && least >= ${passes * SAMPLES}); repeat++) {
      gc();
      var before = process.memoryUsage().heapUsed;
      run(contender, ${passes}, true);
      least = Math.min(least, process.memoryUsage().heapUsed - before);
    }
    print(least / ${passes * SAMPLES});`;
  return Number(await runBody('node', contender, body));
}

/** Live heap on the Cortex-M4 above the bare engine, with one estimator, and what a second adds. */
export async function heap(contender: Contender): Promise<{ first_B: number; further_B: number }> {
  const bare_B = Number(await runOn('cortex-m4', 'print(heapBytes())'));
  const used = `function used() { var one = create(); one.step(1, 1, 3.8, 25); one.powerLimits(10); return one; }`;
  const body = `(function () { ${used} var kept = [used()], first = heapBytes(); kept[1] = used(); print([first, heapBytes() - first]); })`;
  const [first_B, further_B] = (await runOn('cortex-m4', `${await contender.source('cortex-m4')};${body}`))
    .split(',')
    .map(Number);
  return { first_B: first_B - bare_B, further_B };
}
