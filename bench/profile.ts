// Where the instructions go on the emulated Cortex-M4, method by method.
import { SAMPLES } from '../hil/cost/workload.js';
import { sum } from '../src/cells/curve.js';
import type { Contender } from './contenders.js';
import { runBody } from './measure.js';

/** A plain function counts in the method that calls it. */
interface Share {
  method: string;
  calls: number;
  instructions: number;
}

/** Source that wraps the methods of every object that the estimator reaches, and names each by the field that holds it. */
const METER = `
  var shares = [], inChildren = 0, inside = 0, outside = 0;
  function metered(original, method) {
    var share = { method: method, calls: 0, instructions: 0 };
    shares.push(share);
    return function (a, b, c, d, e) {
      var ofSiblings = inChildren;
      inChildren = 0;
      var start = counter(), result = original.call(this, a, b, c, d, e), taken = counter() - start;
      share.calls++;
      share.instructions += taken - inChildren - inside;
      inChildren = ofSiblings + taken + outside;
      return result;
    };
  }
  function meterAll(root) {
    var seen = [Object.prototype, Array.prototype], queue = [['', root]];
    for (var next; (next = queue.shift()); ) {
      var methods = Object.getPrototypeOf(next[1]), isNew = seen.indexOf(methods) < 0;
      seen.push(methods);
      for (var name in next[1]) {
        var value = next[1][name];
        if (isNew && name in methods) methods[name] = metered(value, next[0] + name);
        else if (value && typeof value === 'object' && seen.indexOf(value) < 0) queue.push([name + '.', (seen[seen.length] = value)]);
      }
    }
  }
  function clearMeter() {
    shares.forEach(function (share) { share.calls = share.instructions = 0; });
  }
  function calibrate() {
    var nothing = function () {}, loop = function (holder) { for (var i = 0; i < 1000; i++) holder.call(); };
    var bare = metered(loop), wrapped = metered(loop);
    bare({ call: nothing });
    wrapped({ call: metered(nothing) });
    inside = shares[2].instructions / 1000;
    outside = (shares[1].instructions - shares[0].instructions) / 1000;
  }`;

const ROWS_SHOWN = 14;
const STEP = 'contender.step(ROWS[i], ROWS[i + 1], load(ROWS[i + 2], i >> 2), ROWS[i + 3], CELLS)';

/** The source of each job, and how many calls it makes. The steps between the limits are taken off again. */
const JOBS = {
  step: ['run(contender, 1)', SAMPLES],
  first: [`var i = 0; ${STEP}`, 1],
  limits: [
    `for (var i = 0; i < ROWS.length; i += 4) {
      var kept = shares.map(function (share) { return [share.calls, share.instructions]; });
      ${STEP};
      shares.forEach(function (share, k) { share.calls = kept[k][0]; share.instructions = kept[k][1]; });
      contender.powerLimits(10);
    }`,
    SAMPLES,
  ],
} as const;
export type Job = keyof typeof JOBS;

/** A table of the costliest methods. The contender must keep its names, and `before` is source that readies it. */
export async function profileOf(contender: Contender, before: string, job: Job): Promise<string[][]> {
  const [source, times] = JOBS[job];
  const body = `${METER}
    var contender = create();
    calibrate();
    ${before};
    meterAll(contender);
    clearMeter();
    ${source};
    print(shares.map(function (share) { return [share.method, share.calls, share.instructions]; }).join(';'));`;
  const shares = (await runBody('cortex-m4', contender, body))
    .split(';')
    .map((text) => text.split(','))
    .map(([method, calls, instructions]): Share => ({ method, calls: +calls / times, instructions: +instructions }))
    .filter(({ calls }) => calls > 0)
    .sort((a, b) => b.instructions - a.instructions);
  const total = sum(shares.map(({ instructions }) => instructions));
  const row = (title: string, some: Share[]): string[] => [
    title,
    sum(some.map(({ calls }) => calls)).toFixed(1),
    ((100 * sum(some.map(({ instructions }) => instructions))) / total).toFixed(1),
  ];
  const others = shares.slice(ROWS_SHOWN);
  return [
    ['method', 'calls', '% of instructions'],
    ...shares.slice(0, ROWS_SHOWN).map((share) => row(share.method, [share])),
    row(`${others.length} others`, others),
  ];
}
