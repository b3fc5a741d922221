import { linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NumberRows } from '../../dist/src/files/csv-writer.js';
import { printable } from '../../dist/src/files/errors.js';
import { AtomicFile, refuseOverwrite, removeLeftovers, writeAtomically } from '../../dist/src/files/output.js';
import { workspace } from '../support/cli.js';

const { path, write } = workspace();

test('a file changes only on commit, and a discarded one leaves nothing', () => {
  const target = path('new/folder/a.csv');
  writeAtomically(target, 'old');
  for (const [ending, left] of [
    ['discard', 'old'],
    ['commit', 'new'],
  ]) {
    const file = new AtomicFile(target);
    file.write('new');
    expect(readFileSync(target, 'utf8')).toBe('old');
    file[ending]();
    expect([readFileSync(target, 'utf8'), readdirSync(path('new/folder'))]).toEqual([left, ['a.csv']]);
  }
});

test("writing through a link keeps the link and the file's mode", () => {
  writeFileSync(path('private'), 'old', { mode: 0o600 });
  symlinkSync(path('private'), path('pointer'));
  writeAtomically(path('pointer'), 'new');
  expect(lstatSync(path('pointer')).isSymbolicLink()).toBe(true);
  expect([readFileSync(path('private'), 'utf8'), statSync(path('private')).mode & 0o777]).toEqual(['new', 0o600]);
});

test('a place that cannot be written is named, with the cause', () => {
  expect(() => writeAtomically(`${write('plain', '')}/a.csv`, '')).toThrow(/a.csv: cannot write: part of the path/);
});

test('an input is known under any of its names, and outputs may not clash', () => {
  const input = write('input.csv', '');
  symlinkSync(input, path('soft.csv'));
  linkSync(input, path('hard.csv'));
  for (const output of [path('soft.csv'), path('hard.csv'), `${path('.')}/./input.csv`]) {
    expect(() => refuseOverwrite([output], [input])).toThrow('would overwrite the input');
  }
  expect(() => refuseOverwrite([path('b'), path('b')], [input])).toThrow('the other output');
  expect(() => refuseOverwrite(['/dev/null', '/dev/null', undefined], [input])).not.toThrow();
});

test('numbers are written to their last decimal, and unknown ones as nothing', () => {
  const rows = new NumberRows();
  const value = fc.oneof(
    fc.double(),
    fc.integer().map((whole) => whole / 997),
  );
  const property = fc.property(value, fc.nat(9), (number, decimals) => {
    rows.add(number, decimals);
    rows.endRow();
    const text = rows.take().toString();
    if (!Number.isFinite(number)) return void expect(text).toBe('\n');
    expect(text).toMatch(/^-?\d.*\n$/);
    expect(Math.abs(Number(text) - number)).toBeLessThanOrEqual(
      0.5 * 10 ** -decimals + 3e-16 * Math.abs(number) + 1e-16,
    );
  });
  fc.assert(property, { numRuns: 1000 });
});

test('control characters do not reach a terminal', () => {
  expect(printable('a\u001b[2J\u009b\rb\n°')).toBe('a?[2J??b\n°');
});

test('leftovers are removed for one file only, however alike two names begin', () => {
  const [ours, theirs] = ['a', 'b'].map((last) => path(`alike/${'x'.repeat(60)}${last}`));
  const [, unfinished] = [new AtomicFile(ours), new AtomicFile(theirs)];
  removeLeftovers(ours);
  unfinished.commit();
  expect(readdirSync(path('alike'))).toEqual([basename(theirs)]);
});
