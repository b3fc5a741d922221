// Duktape, MuJS and the emulated Cortex-M4: results, and the counts that do not depend on the machine.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { battery, gauge, WORKLOAD } from '../../../dist/bench/contenders.js';
import { allocations, heap } from '../../../dist/bench/measure.js';
import { countBattery } from '../../../dist/hil/cost/counts.js';
import { loopSource } from '../../../dist/hil/cost/workload.js';
import { KINDS } from '../../support/cells.js';
import { workspace } from '../../support/cli.js';
import { expectSameAsNode } from '../../support/engines.js';

const { write } = workspace();

describe.each(['duk', 'mujs'])('%s matches Node within 1e-9', (engine) => {
  test.each(KINDS)('$name', async (kind) => {
    await expectSameAsNode(kind, (script, expression) =>
      execFileSync(engine, [write('run.js', `${script}print(${expression});`)], { encoding: 'utf8' }),
    );
  });
});

describe('allocations on Duktape', () => {
  test('there are none in 100,000 calls of step and powerLimits', async () => {
    expect(await allocations(gauge(await battery('lg-m50')))).toBe(0);
  });

  test.each(KINDS.slice(1))('nor with $name', async ({ cell, options }) => {
    expect(await allocations(gauge(await battery(cell.name, options)), 3)).toBe(0);
  });

  test('a step that allocates is caught', async () => {
    const source = async () =>
      'function create() { return { step: function (dt_s) { return [dt_s]; }, powerLimits: function () {} }; }';
    expect(await allocations({ source, loop: loopSource(WORKLOAD) }, 5)).toBeGreaterThanOrEqual(1000);
  });
});

// Each is its target where that is met, and otherwise about 4 % above what is measured: see docs/performance.md.
describe('on the emulated Cortex-M4', () => {
  test.for([
    { cell: 'lg-m50', series: 1, most: { step: 270, worst: 4700, limits: 600, first_B: 41.2, further_B: 17.9 } },
    { cell: 'lfp', Ah: 280, series: 1, most: { step: 275, worst: 4060, limits: 695, first_B: 42.3, further_B: 17.4 } },
    {
      cell: 'lfp',
      Ah: 280,
      series: 16,
      most: { step: 400, steadyWorst: 2180, worst: 4200, limits: 710, first_B: 54.5 },
    },
    { cell: 'lg-m50', series: 96, most: { step: 1000, steadyWorst: 2460, worst: 6800, limits: 605, first_B: 73 } },
  ])(
    '$series of $cell keep within their thousands of instructions and of bytes',
    async ({ cell, series, Ah, most }) => {
      const one = await battery(cell, { series }, Ah);
      const measured = { ...(await countBattery(one)), ...(await heap(gauge(one))) };
      for (const [name, thousands] of Object.entries(most)) {
        expect.soft(measured[name] / 1000, name).toBeLessThanOrEqual(thousands);
        // A meter that had stopped would pass any budget.
        expect.soft(measured[name] / 1000, name).toBeGreaterThan(thousands / 2);
      }
    },
  );
});
