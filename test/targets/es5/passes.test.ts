// The build's rewriting passes on small cases. The tests that compare each engine with Node cover them on the runtime.
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { aliasMath, aliasThis } from '../../../scripts/aliases.mjs';
import { lowerClasses } from '../../../scripts/classes.mjs';
import { foldConstants } from '../../../scripts/constants.mjs';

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
