// The passes that fit a bundle to the module, on small cases. The plugin's tests cover them on the runtime.
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { hoistNumbers } from '../../../dist/targets/ovms/hoist-numbers.js';
import { splitIntoParts } from '../../../dist/targets/ovms/parts.js';

const deep = (code) => `${'('.repeat(20)}${code}${')'.repeat(20)}`;

test('deep numbers are read once, at the start of their own function', () => {
  const inner = `function(){return.5}`;
  const source = `(function(){return function(x){"use strict";return 7+${deep(`x*3+3+(${inner})()`)}}(2)})()`;
  const hoisted = hoistNumbers(source);
  expect(hoisted).toContain('"use strict";var $_0=3;return 7+');
  expect(hoisted).toContain('function(){var $_0=.5;return $_0}');
  expect(runInNewContext(hoisted)).toBe(16.5);
});

test("the outermost function's numbers stay where they are", () => {
  const source = `(function(){return ${deep('[1,2]')}})()`;
  expect(hoistNumbers(source)).toBe(source);
});

/** Runs the parts of a bundle with this body. Gives what it starts, and those of `names` that it has let go. */
function started(body, names) {
  const parts = splitIntoParts(`var shellgauge=function(){"use strict";${body}}();`);
  const context = {};
  for (const part of parts.slice(0, -1)) runInNewContext(part, context);
  const plugin = runInNewContext(parts.at(-1), context)();
  return { plugin, spent: names.filter((name) => context[name] === null) };
}

test('what only the start uses is let go, and what can run later is kept', () => {
  const body = `
    early = 1;
    var early, count = 0, table = [2], step = 10, shadowed = 3, written;
    var Part = define(function () { this.size = sized() + early; }, { grow: function (shadowed) { return new Late(shadowed); } });
    var Late = define(function (by) { this.size = by + stepped(); }, {});
    function define(construct, methods) { construct.prototype = methods; return construct; }
    function sized() { return table[0] + shadowed; }
    function stepped() { written = 1; return step; }
    function counted() { return ++count; }
    var result = function () { return { part: new Part(), count: counted }; };
    return result;`;
  const spent = ['early', 'table', 'shadowed', 'Part', 'define', 'sized', 'result'];
  const run = started(body, [...spent, 'count', 'step', 'written', 'Late', 'stepped', 'counted']);
  const { part, count } = run.plugin;
  expect(run.spent).toEqual(spent);
  expect([part.size, part.grow(5).size, count()]).toEqual([6, 15, 1]);
});

test('a function that runs once is let go as it starts, and one that may run again is not', () => {
  const body = `
    function once() { return globalThis.once; }
    function twice() { return inner(); }
    function inner() { return 1; }
    function looped() { return 1; }
    function calledBack() { return 1; }
    function recursive(n) { return n && 1 + recursive(n - 1); }
    function hidden(hidden) { return hidden; }
    var result = function () {
      for (var sum = 0; sum < 2; ) sum += looped();
      return [once(), twice() + twice(), sum, recursive(2), hidden(7)].concat([1, 2].map(function () { return calledBack(); }));
    };
    return result;`;
  expect([...started(body, []).plugin]).toEqual([null, 2, 2, 2, 7, 1, 1]);
});

test('a bundle of another shape is refused', () => {
  expect(() => splitIntoParts('(function(){run()})()')).toThrow(/ends by returning/);
});
