// What fails whatever limits a scenario sets.
import { expect, test } from 'vitest';
import { bench, scenario } from './support.js';

const lenient = { settle_s: 0, coverage: 0.9 };
const withLimits = (change) => (gauge) => ({ powerLimits: (horizon_s) => change({ ...gauge.powerLimits(horizon_s) }) });

/** Discharge limits in STEP replies are half as high again as those in LIMITS replies. */
const twoFaced = (gauge) => ({
  step(...sample) {
    this.factor = 1.5;
    return gauge.step(...sample);
  },
  powerLimits(horizon_s) {
    const [limits, { factor }] = [gauge.powerLimits(horizon_s), this];
    this.factor = 1;
    return { ...limits, discharge_A: factor * limits.discharge_A, discharge_W: factor * limits.discharge_W };
  },
});

test.each([
  ['meanBand_points', () => ({ socSigma: 0.15 }), /^its band is too wide to be of use: 45 points/],
  ['possibleValues', () => ({ socSigma: 10 }), /impossible value: at 0 s, socSigma is 10, and must be from 0 to 1/],
  ['possibleValues', () => ({ soc: 60 }), /soc is 60/],
  ['possibleValues', () => ({ sohResistance: -5 }), /sohResistance is -5/],
  ['possibleValues', withLimits((limits) => ({ ...limits, charge_A: -1 })), /charge_A is -1/],
  ['wattsAgree', withLimits((limits) => ({ ...limits, charge_A: 2, charge_W: 80 })), /at 2 A needs 40 V/],
  ['wattsAgree', withLimits((limits) => ({ ...limits, charge_A: 2, charge_W: 0.008 })), /needs 0.004 V/],
  ['limitsAgree', twoFaced, /^it contradicts itself: .* discharge_A is 22.5 in STEP and 15 in LIMITS/],
])('a bad device fails %s, with the cause: %#', async (key, flaw, message) => {
  const { failed, cause } = await bench(scenario({ pass: lenient }), { flaw });
  expect(failed).toContain(key);
  expect(cause).toMatch(message);
});

test('a wide band passes on a plateau, or where the scenario allows it', async () => {
  const flaw = () => ({ socSigma: 0.15 });
  for (const changes of [{ cell: 'lfp-26650', pass: lenient }, { pass: { ...lenient, meanBand_points: 46 } }])
    expect((await bench(scenario(changes), { flaw })).failed).toEqual([]);
});

test('a scenario whose every check is skipped does not pass', async () => {
  const { failed, cause } = await bench(scenario({ pass: { heapGrowth_B: 0, missedDeadlines: 0 } }));
  expect(failed).toEqual(['judged']);
  expect(cause).toMatch(/^every check was skipped.*--realtime/);
});

test.each([
  [{ sensors: { faults: [{ kind: 'dropout', from_s: 500 }] } }, 'sensors.faults[0] struck no sample'],
  [{ probes: { every_s: 500, horizons_s: [10] } }, 'no probe fell due'],
])('a step that ends early leaves %j untried, which fails', async (changes, message) => {
  const steps = [{ do: 'current', current_A: 10, duration_s: 900, untilSoc: 0.59 }];
  const { failed, cause } = await bench(scenario({ steps, ...changes }));
  expect(failed).toEqual(['tried']);
  expect(cause).toContain(message);
});
