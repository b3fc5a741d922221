// Generated programs in the subset that the build accepts, dense in what a rewriting pass can get wrong.
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { shrink } from '../../dist/targets/es5/bundle.js';

const oneOf = fc.constantFrom;

/** Source from a template whose holes are generated. */
const source = (parts: TemplateStringsArray, ...holes: fc.Arbitrary<unknown>[]) =>
  fc.tuple(...holes).map((values) => String.raw(parts, ...values));

const literal = oneOf('0', '1', '2', '-3', '0.5', '7', 'SIZE', 'BELOW', 'MINUS_ZERO', 'THIRD');
const operator = oneOf('+', '-', '*', '+', '-', '/', '|');
const assignment = oneOf('=', '=', '+=', '-=');

/** Numeric expressions over `names`. `forms` gives the further kinds that their place allows. */
function expressions(names: string[], depth: number, forms: (e: fc.Arbitrary<string>) => fc.Arbitrary<string>[]) {
  const name = oneOf(...names);
  const leaf = fc.oneof(name, name, literal);
  if (depth === 0) return leaf;
  const e = expressions(names, depth - 1, forms);
  const compound = fc.oneof(
    source`(${e} ${operator} ${e})`,
    source`(${name} ${operator} ${e})`,
    source`(${e} < ${e} ? ${e} : ${e})`,
    source`(${e} ${oneOf('||', '&&', ',')} ${e})`,
    source`${oneOf('min', 'second', 'Math.max')}(${name}, ${e})`,
    source`${oneOf('min', 'second', 'spread')}(${e}, ${e})`,
    source`${oneOf('square', 'Math.abs', 'afterBump', 'boxed', 'note')}(${e})`,
    source`(list[${e} & 1] ${assignment} ${e})`,
    oneOf('total', 'bump()', '({ SIZE }).SIZE', 'list[0]', 'methodOf(holder)()'),
    ...forms(e),
  );
  return fc.oneof({ arbitrary: leaf, weight: 1 }, { arbitrary: compound, weight: 4 });
}

const variable = oneOf('a', 'a', 'b', 'dt');
const inBody = expressions(['p', 'q'], 2, () => []);
const inMethod = expressions(['a', 'a', 'b', 'dt'], 3, (e) => [
  source`(${variable} ${assignment} ${e})`,
  source`(${variable} = ${e})`,
  source`(${oneOf('this.gain', 'total', 'own[index]', 'index')} = ${e} & 1)`,
  source`${variable}${oneOf('++', '--')}`,
  source`(++${variable})`,
  source`generated(${e}, ${e})`,
  source`this.scaled(${e})`,
  source`(() => ${e})()`,
  source`((square) => { return square(${oneOf('a', 'b')}); })(note)`,
  source`(function () { const min = ${oneOf('a', 'b')}; return square(min + 1); })()`,
  source`((given = ${e}) => { return square(given + 1); })()`,
  source`own[${e} & 1]`,
  oneOf('this.gain', 'change()', 'change()', 'own[index]', 'own[index++ & 1]'),
]);

const simpleStatement = fc.oneof(
  source`note(${inMethod});`,
  source`${oneOf('a', 'b', 'dt', 'this.gain', 'own[index]')} ${assignment} ${inMethod};`,
  source`own[index] ${assignment} (index = ${inMethod} & 1);`,
  source`own[0] ${assignment} (own = [${inMethod}, 3], 5);`,
  source`{ let p; if (${inMethod} > 1) p = 7; note(p || 0); }`,
);
const statement = fc.oneof(
  simpleStatement,
  simpleStatement,
  source`if (${inMethod} > ${inMethod}) ${simpleStatement} else ${simpleStatement}`,
  source`if (${inMethod} > own[index++ & 1]) own[index] = ${inMethod}; else own[index] = ${inMethod};`,
  source`for (let i = min(square(0 * 1), 1); i < min(1 + 1, 3 + square(i + 1)); i++, ${inMethod}) ${simpleStatement}`,
  source`switch (${variable}) { case ${inMethod}: note(1); break; default: note(2); }`,
);

/** A module whose `main` returns a record of each step of `statements`. */
export const programOf = (statements: string, generated = 'return p;'): string => `
  const SIZE = 4, BELOW = 1 - SIZE, MINUS_ZERO = 0 * BELOW, THIRD = 1 / 3;
  const record = [], list = [1, 2], holder = { read() { return this ? 1 : 2; } };
  let total = 1;
  function note(x) { record.push(x === 0 && 1 / x < 0 ? '-0' : String(x === x && Math.round(x * 1024))); return x; }
  function bump() { return ++total; }
  /** @inline */ function min(a, b) { return a < b ? a : b; }
  /** @inline */ function square(x) { return x * x; }
  /** @inline */ function second(a, b) { return b; }
  /** @inline */ function spread(a, b) { const low = min(a, b); return square(a - low) + b - low; }
  /** @inline */ function afterBump(x) { return bump() + x; }
  /** @inline */ function boxed(x) { const y = x + 1; return { x, y }.x + { x, y }.y; }
  /** @inline */ function methodOf(owner) { return owner.read; }
  /** @inline */ function generated(p, q) { ${generated} }
  class Base {
    constructor(offset) { this.gain = 2; this.offset = offset; }
    scaled(x) { return this.gain * x + this.offset + this.bias(); }
    bias() { return 100; }
  }
  class Derived extends Base {
    constructor(offset) { super(square(offset + 1)); }
    bias() { return 1; }
    run(a, b, dt) {
      let own = [5, 6], index = 0;
      const firstOwn = own, change = () => (a += 3);
      ${statements}
      [a, b, dt, index, this.gain, total].concat(own, firstOwn, list).forEach(note);
    }
  }
  function main() {
    new Derived(1).run(1, 2, 5);
    new Derived(-2).run(4, -1, 0.25);
    return record.join();
  }`;

export const programs = fc
  .tuple(fc.array(statement, { minLength: 6, maxLength: 6 }), source`const r = ${inBody}; return ${inBody} - r;`)
  .map(([statements, generated]) => programOf(statements.join('\n'), generated));

/** Cases that a compiler, the minifier or an engine has got wrong. */
export const KNOWN_TRAPS = [
  'var p, c = a > 100; if (c) p = 7; note(p || 0);',
  'note(a + (a = dt));',
  'note(min(a, (a = dt)));',
  'note(min(a, change()));',
  'note(afterBump(total));',
  'note(a + change()); note(a * change());',
  'note((list[0] = a) + (a = dt));',
  'switch (a) { case (a = dt): note(1); break; case 1: note(2); break; case 4: note(3); }',
  'note(1 / MINUS_ZERO);',
  'note(a++ / b);',
  'if (a > index++) own[index] = 8; else own[index] = 9;',
];

/** Strict, as a module and a bundle are. */
export const asScript = (code: string): string => `(function () { 'use strict'; ${code}\nreport(main()); })();`;

export const transformed = (program: string, passes: ((code: string) => string)[]): string =>
  asScript(passes.reduce((code, pass) => pass(code), program));

export const shrunk = (script: string): Promise<string> =>
  shrink(script, ['push', 'join', 'concat', 'forEach', 'round', 'abs', 'max', 'call', 'prototype']);

export function resultOnNode(script: string): string {
  let result;
  runInNewContext(script, { report: (text) => (result = text) });
  return result;
}
