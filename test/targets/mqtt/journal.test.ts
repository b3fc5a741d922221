import { expect, test } from 'vitest';
import { Journal } from '../../../dist/targets/mqtt/journal.js';
import { workspace } from '../../support/cli.js';
import { AT_REST } from './samples.js';

const work = workspace();

test('gives back what it was given, with readings that were missing', () => {
  const journal = new Journal(work.path('a.json'), expect.unreachable);
  const sample = { ...AT_REST, voltage_V: NaN, cells_V: [3.8, NaN] };
  journal.restart('save');
  journal.append('a', sample);
  expect([...journal.read('save')]).toEqual([['a', sample]]);
});

test('stops growing, says so once, and starts again at the next save', () => {
  const logged = [];
  const journal = new Journal(work.path('b.json'), (line) => logged.push(line));
  journal.restart('first');
  for (let i = 0; i < 20; i++) journal.append('x'.repeat(2 ** 20), AT_REST);
  expect([...journal.read('first')]).toHaveLength(16);
  expect(logged).toEqual([expect.stringContaining('Shorten save_s')]);
  journal.restart('second');
  journal.append('a', AT_REST);
  expect([...journal.read('second')]).toEqual([['a', AT_REST]]);
});
