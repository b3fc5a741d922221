import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { expectExperiment, PLAIN, reader, ROWS, table } from './support.js';

const read = reader();
const { call, path, write } = workspace();
const first = (r) => ({ ...r, owner: 'shed' });
const second = (r) => ({ ...r, i: r.i / 2, v: r.v - 0.25, owner: '../boat' });
const IN_TURN = ROWS.flatMap((r) => [first(r), second(r)]);
const labelled = (title, rows) => table({ ...PLAIN, [title]: (r) => r.owner }, ',', rows);

describe('the rows of two batteries', () => {
  test.each([
    ['in turn', labelled('device', IN_TURN)],
    ['in turn, under a title that says nothing', labelled('where', IN_TURN)],
    ['one after the other', labelled('VehId', [...ROWS.map(first), ...ROWS.map(second)])],
  ])('%s, are refused until one is chosen', async (_, text) => {
    await expect(read(text)).rejects.toThrow(/rows of 2 batteries.*--battery shed/);
    expectExperiment(await read(text, { battery: 'shed' }));
    expectExperiment(await read(text, { battery: '../boat' }), ROWS.map(second));
  });

  test('a label that is not there is refused', () =>
    expect(read(labelled('device', IN_TURN), { battery: 'car' })).rejects.toThrow('none is "car"'));

  test('are each replayed into a folder, whatever their labels', async () => {
    const log = write('two.csv', labelled('device', IN_TURN));
    await call(['replay', log, '--cell', 'nmc', '--capacity', '2', '--out', `${path('each')}/`]);
    expect(readdirSync(path('each')).filter((name) => /^two.*(shed|boat)\.csv$/.test(name))).toHaveLength(2);
  });
});

test.each([
  ['a rolling counter', { alive: (r) => r.n % 4 }],
  ["the row's number", { id: (r) => r.n }],
  ['one device', { device: () => 'shed' }],
])('%s does not divide a battery', async (_, label) => expectExperiment(await read(table({ ...PLAIN, ...label }))));

describe('a time that falls', () => {
  const warningsWith = async (timeOf) =>
    (await read(table({ ...PLAIN, time_s: timeOf }))).log.warnings.filter((text) => text.includes('starts again'));

  test('to its start draws a warning with the line', async () => {
    expect(await warningsWith((r) => (r.n > 70 ? r.t - 700 : r.t))).toEqual([expect.stringContaining('line 72')]);
  });

  test.each([
    ['for one row', (r) => (r.n === 70 ? 0 : r.t)],
    ['by a little', (r) => (r.n > 70 ? r.t - 60 : r.t)],
    ['at midnight', (r) => (r.t + 85_700) % 86_400],
  ])('%s does not', async (_, timeOf) => expect(await warningsWith(timeOf)).toEqual([]));
});
