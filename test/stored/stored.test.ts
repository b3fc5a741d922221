// Files as users hold them, which every release must open, and outputs that show any numeric change as a diff.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { capacity_As } from '../../dist/src/cells/balance.js';
import { packagePath } from '../../dist/src/files/package.js';
import { createEstimator, createPack, loadCell } from '../../dist/src/index.js';
import { workspace } from '../support/cli.js';

const { run } = workspace();
const stored = (name) => packagePath('test/stored', name);

test.each([
  ['physical-v1.json', 5.1532],
  ['fitted-v1.json', 2.06],
])('the cell file %s opens whole', async (name, capacity_Ah) => {
  const cell = await loadCell(stored(name));
  expect(cell).toMatchObject(JSON.parse(readFileSync(stored(name), 'utf8')));
  expect(capacity_As(cell) / 3600).toBeCloseTo(capacity_Ah, 2);
});

const snapshots = ['snapshots-v1.json', 'snapshots-v2.json', 'snapshots-v3.json'].flatMap((name) =>
  JSON.parse(readFileSync(stored(name), 'utf8')),
);

test.each(snapshots)(
  'the snapshot of $cell with $options opens whole',
  async ({ cell, datasheet, options, snapshot, ...reported }) => {
    const gauge = (options.series ? createPack : createEstimator)(await loadCell(cell, datasheet), options);
    gauge.restore(snapshot);
    expect(gauge).toMatchObject({ ready: true, ...reported });
  },
);

// After a deliberate change, `npx vitest run test/stored --update` writes them again.
test.each([
  ['lumped', '--cell', 'lg-m50'],
  ['zoned', '--cell', 'lg-m50', '--zones', '3'],
  ['fitted', '--cell', 'panasonic-18650pf', '--parallel', '2'],
])('the %s replay of the example is as stored', async (name, ...flags) => {
  const { stdout } = run(['replay', packagePath('examples/drive.csv'), '--soc', '0.6', ...flags]);
  const lines = stdout.split('\n').filter((_, i) => i % 100 === 0);
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`replay-${name}.csv`);
});
