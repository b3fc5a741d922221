// Duktape, MuJS and the emulated Cortex-M4: results, and the counts that do not depend on the machine.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { baseline, estimator } from '../../../dist/bench/contenders.js';
import { allocations, cost, heap } from '../../../dist/bench/measure.js';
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
    expect(await allocations(estimator())).toBe(0);
  });

  test.each(KINDS.slice(1))('nor with $name', async ({ cell, options }) => {
    expect(await allocations(estimator(options, {}, cell.name), 3, options.series)).toBe(0);
  });

  test('a step that allocates is caught', async () => {
    const wasteful = async () =>
      'function create() { return { step: function (dt_s) { return [dt_s]; }, powerLimits: function () {} }; }';
    expect(await allocations(wasteful, 5)).toBeGreaterThanOrEqual(1000);
  });
});

// About 4 % above what is measured, so that nothing grows unnoticed. docs/performance.md gives the lower targets.
describe('on the emulated Cortex-M4', () => {
  test('a step takes a mean of at most 970,000 instructions and 1.01 of the textbook filter, and the limits 3,300,000', async () => {
    const ours = await cost('cortex-m4', estimator({}, { maxDischarge_A: 50, maxCharge_A: 50 }), true);
    const textbook = await cost('cortex-m4', baseline('matrix', 'MatrixFilter'));
    expect(ours.step).toBeLessThanOrEqual(970_000);
    expect(ours.limits).toBeLessThanOrEqual(3_300_000);
    expect(ours.limits).toBeLessThanOrEqual(4 * ours.step);
    expect(ours.step / textbook.step).toBeLessThanOrEqual(1.01);
  });

  test('the first estimator takes at most 177 KB of heap with its code, and a further one 18.4 KB', async () => {
    const { first_B, further_B } = await heap(estimator());
    expect(first_B).toBeLessThanOrEqual(177_000);
    expect(further_B).toBeLessThanOrEqual(18_400);
  });
});
