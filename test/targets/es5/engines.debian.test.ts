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

// The limits are held to their target, and the rest to about 4 % above what is measured. One cell's mean step, and the worst
// step without `boundedStep`, miss their targets: see docs/performance.md.
describe('on the emulated Cortex-M4', () => {
  test.for([
    ['lg-m50', 1, false, { step: 200, worst: 3220, limits: 400, first_B: 44, further_B: 18.5 }],
    ['lg-m50', 1, true, { step: 212, worst: 545 }],
    ['lfp', 1, false, { step: 202, worst: 3220, limits: 400, first_B: 44.8, further_B: 17.9 }],
    ['lfp', 1, true, { step: 209, worst: 530 }],
    ['lfp', 16, false, { step: 311, worst: 3370, limits: 400, first_B: 56.5 }],
    ['lfp', 16, true, { step: 320, worst: 980, limits: 400 }],
    ['lg-m50', 96, false, { step: 658, worst: 4520, limits: 400, first_B: 71 }],
    ['lg-m50', 96, true, { step: 750, worst: 1250, limits: 400 }],
  ])(
    '%s, %i in series, boundedStep %s: within its thousands of instructions and of bytes',
    async ([cell, series, boundedStep, most]) => {
      const one = await battery(cell, { series }, cell === 'lfp' ? 280 : undefined);
      const counts = await countBattery({ ...one, ratings: { boundedStep } });
      const measured = { ...counts, ...(most.first_B && (await heap(gauge(one)))) };
      for (const [name, thousands] of Object.entries(most)) {
        expect.soft(measured[name] / 1000, name).toBeLessThanOrEqual(thousands);
        // A meter that had stopped would pass any budget.
        expect.soft(measured[name] / 1000, name).toBeGreaterThan(thousands / 2);
      }
    },
  );
});
