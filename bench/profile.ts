// Where the instructions go on the emulated Cortex-M4, method by method.
import { SAMPLES } from '../hil/cost/workload.js';
import type { Contender } from './contenders.js';
import { runBody } from './measure.js';

/** For one sample. A plain function, and the cost of making a call, count in the method that calls. */
export interface Share {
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

/** `job` is source that is run for one pass of the workload. The contender must keep its names. */
export async function profile(contender: Contender, warmUp: string, job: string, times = SAMPLES): Promise<Share[]> {
  const body = `${METER}
    var contender = create();
    calibrate();
    ${warmUp};
    meterAll(contender);
    clearMeter();
    ${job};
    print(JSON.stringify(shares.filter(function (share) { return share.calls > 0; })));`;
  return (JSON.parse(await runBody('cortex-m4', contender, body)) as Share[])
    .map(({ method, calls, instructions }) => ({ method, calls: calls / times, instructions: instructions / times }))
    .sort((a, b) => b.instructions - a.instructions);
}
