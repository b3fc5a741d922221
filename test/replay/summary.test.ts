import { expect, test } from 'vitest';
import { summaryRows } from '../../dist/src/replay/summary.js';
import { DRIVE, replayer } from './support.js';

const { play } = replayer();

test('the weakest cell and the imbalance are named, for a pack only', async () => {
  const { summary } = await play(DRIVE.slice(0, 60));
  const rows = (figures) => Object.fromEntries(summaryRows({ ...summary, ...figures }));
  expect(rows({ weakest_cell: 7, imbalance_Ah: 1.25 })).toMatchObject({
    'Weakest cell': 'number 7',
    Imbalance: '1.250 Ah',
  });
  expect(rows({ weakest_cell: NaN, imbalance_Ah: 0 })['Weakest cell']).toBe('not known');
  expect(rows({})).not.toHaveProperty('Imbalance');
});

test("a resistance is said to be over its family's, where it is", async () => {
  const { summary } = await play(DRIVE.slice(0, 60));
  const health = (cell) =>
    Object.fromEntries(summaryRows({ ...summary, cell, soh_resistance: 1.7, resistance_learned: true })).Health;
  expect(health('lfp')).toMatch(/resistance 170\.0 % of the family's usual one$/);
  expect(health('lg-m50')).toMatch(/resistance 170\.0 %$/);
});
