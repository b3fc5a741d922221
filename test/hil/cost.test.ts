import { expect, test } from 'vitest';
import { nodeBundle } from '../../dist/hil/devices/index.js';
import { localTransport } from '../../dist/hil/devices/transports.js';
import { mean } from '../../dist/src/cells/curve.js';
import { costText } from '../../dist/hil/verdict/formats.js';
import { createAgent } from '../../dist/targets/agent/agent.js';
import { bench, scenario } from './support.js';

test('the cost is the mean and the worst of every step, across power cycles', async () => {
  const rises = [];
  let count = 0;
  // It is read three times in a sample. Its rises shrink, so the worst lie before the first power cycle.
  const counter = () => (count += rises[rises.push(1000 - 3 * rises.length) - 1]);
  const connect = async (battery) =>
    localTransport(createAgent(nodeBundle(battery), 'test', undefined, counter, 'instructions'));
  const load = (duration_s) => ({ do: 'current', current_A: 1, duration_s });
  const cycle = { do: 'powerCycle', off_s: 1, snapshot: 'kept' };
  const { verdict } = await bench(scenario({ steps: [load(5), cycle, load(70), cycle, cycle, load(3)] }), { connect });
  const [inSteps, inLimits] = [1, 2].map((place) => rises.filter((_, i) => i % 3 === place));
  expect(inSteps).toHaveLength(verdict.samples);
  expect(verdict.cost).toEqual({
    heap_B: NaN,
    perStep: expect.closeTo(mean(inSteps), 9),
    perLimits: expect.closeTo(mean(inLimits), 9),
    worstStep: 997,
    worstLimits: 994,
  });
  expect(costText(verdict)).toMatch(/^step \d+ instructions \(worst 997 instructions\), power limits .*worst 994/);
  expect(costText({ ...verdict, cost: { ...verdict.cost, worstStep: NaN, worstLimits: NaN } })).not.toContain('worst');
});
