// The build's rewriting passes on small cases. The tests that compare each engine with Node cover them on the runtime.
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { aliasMath, aliasThis } from '../../../scripts/aliases.mjs';
import { lowerClasses } from '../../../scripts/classes.mjs';
import { foldConstants } from '../../../scripts/constants.mjs';
import { ES5_RUNTIME } from '../../../scripts/passes.mjs';

test('computed constants are written in place, but not long decimals', () => {
  const folded = foldConstants('const LIST = [], FIRST = LIST.push(0) - 2, THIRD = 1 / 3; () => 1 - FIRST + THIRD;');
  expect(folded).toContain('() => 1 - (-1) + THIRD');
});

test('a local that hides a constant stops the build', () => {
  expect(() => foldConstants('const SIZE = 2; (SIZE) => SIZE;')).toThrow(/hides the constant/);
});

test('lowered classes inherit and override, and each function keeps its own `this`', () => {
  const source = `
    class Base { constructor(a) { this.a = a; } size() { return 1; } total() { return this.size() + this.a; } }
    class Derived extends Base {
      constructor(a) { super(a); this.b = Math.sqrt(a); this.add = () => this.a + this.b; }
      size() { return { b: 100, read() { return this.b; } }.read() + this.b + this.b + this.add(); }
    }
    [new Base(9).total(), new Derived(9).total()];`;
  expect(runInNewContext(aliasThis(lowerClasses(aliasMath(source))))).toEqual([10, 127]);
});

test('a class that cannot be lowered stops the build', () => {
  expect(() => lowerClasses('class A { get size() { return 1; } }')).toThrow(/only plain methods/);
});

const inlining = (definition: string, call = 'f(1)') =>
  `let n = 0; /** @inline */ ${definition} function g() { ${call}; }`;

test.each([
  [inlining('function f(x) { return (x = 2); }'), /f assigns to the variable x/],
  [inlining('function f(x) { return x + n++; }'), /f assigns to the variable n/],
  [inlining('function f(x) { return this.a + x; }'), /f uses `this`/],
  [inlining('function f(x) { return arguments[0]; }'), /f uses `this`, `arguments`/],
  [inlining('function f(x) { return () => x; }'), /a function or a class/],
  [inlining('function f(x = 2) { return x; }'), /plain parameters/],
  [inlining('function f(x) { if (x) return 1; }'), /constants followed by one return/],
  [inlining('function f(x) { return x && f(x - 1); }'), /f calls itself/],
  [inlining('function f(x) { return x; }', 'f = g'), /f is assigned to/],
  [inlining('function f(x) { return x; }', 'f()'), /one plain argument for each parameter.*f\(\)/],
  [inlining('function f(x) { return x; }', 'f(1, n++)'), /one plain argument/],
  [inlining('function f(x) { return x; }', 'f(...[1])'), /one plain argument/],
  [inlining('function f(x) { return x + n; }', 'const n = 1; f(1)'), /A local n hides/],
  [
    inlining('function f(x) { return n; } /** @inline */ function h() { return f(1); }', 'let n; h()'),
    /A local n hides/,
  ],
  ['function f(Math) { return Math.abs(1); }', /needs the name Math/],
  ['function f($abs) { return Math.abs($abs); }', /needs the name \$abs/],
  ['function f($this) {}', /needs the name \$this/],
  ['function f() { return class {}; }', /at the top of a module/],
  ['class A { toString() {} }', /names that Object does not have/],
  ['class A { constructor() { return {}; } }', /may not return a value/],
  ['class A extends Error { constructor() { super(); } }', /only a class of the same bundle/],
  ['class A {} class B extends A { constructor(A) { super(); } }', /A local A hides/],
  ['class A {} class B extends A { constructor() { super(); super.f(); } }', /`super` may only be called/],
  ['class A {} class B extends A { constructor() { super(); } } new B() instanceof A;', /no instance of A/],
  ['class A { copy() { return new this.constructor(); } }', /no `constructor`/],
])('%s stops the build', (source, message) => {
  expect(() => ES5_RUNTIME.reduce((code, pass) => pass(code), source)).toThrow(message);
});
