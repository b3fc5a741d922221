// The bench can fail: each built-in scenario catches the fault that it was written for.
import { describe, expect, test } from 'vitest';
import { bench, builtIn, scenario } from './support.js';

const CAPACITY_AS = 5.15 * 3600;

/** Takes its start from the guess or the first voltage, and never looks at the voltage again. */
const counter = (gauge, options) => ({
  soc: options.soc,
  step(dt_s, current_A, ...rest) {
    const status = gauge.step(dt_s, current_A, ...rest);
    this.soc = (this.soc ?? gauge.soc) - (current_A * dt_s) / CAPACITY_AS;
    return status;
  },
});

const scaledLimits = (factorOf) => (gauge) => ({
  powerLimits(horizon_s) {
    const factor = factorOf(gauge);
    return Object.fromEntries(
      Object.entries(gauge.powerLimits(horizon_s)).map(([key, value]) => [key, factor * value]),
    );
  },
});

const run = async (name, flaw) => bench(await builtIn(name), { flaw });

describe('the verdict names the cause for a device that', () => {
  test('has a sign error', async () => {
    const flaw = (gauge) => ({ step: (dt_s, current_A, ...rest) => gauge.step(dt_s, -current_A, ...rest) });
    const { verdict, cause } = await run('drive', flaw);
    expect(verdict.passed).toBe(false);
    expect(cause).toMatch(/^sign error/);
  });

  test.each(['drive', 'dead-band-charge', 'unseen-drain'])('only counts charge, in %s', async (name) => {
    const { verdict, cause } = await run(name, counter);
    expect(verdict.passed).toBe(false);
    expect(cause).toMatch(/^it only counts charge: an error of \d+ points/);
  });

  test('promises 10 % too much power', async () => {
    const { failed, cause } = await run(
      'power-limits',
      scaledLimits(() => 1.1),
    );
    expect(failed).toEqual(['mostPower']);
    expect(cause).toMatch(/^it promises too much power: [\d.]+ A .* where the plant holds [\d.]+ A/);
  });

  test('never gives a SoC', async () => {
    const { cause } = await bench(scenario(), { flaw: () => ({ soc: NaN }) });
    expect(cause).toBe('the device never gave a SoC');
  });

  test('restores a corrupt snapshot, or refuses its own', async () => {
    const cycle = (snapshot) => scenario({ steps: [{ do: 'powerCycle', off_s: 1, snapshot }] });
    const taking = await bench(cycle('corrupt'), { flaw: () => ({ startRestore: () => (piece) => piece === null }) });
    const pieces = ['nonsense', null];
    const refusing = await bench(cycle('kept'), { flaw: () => ({ startSave: () => () => pieces.shift() }) });
    expect(taking.cause).toBe('the device restored a corrupt snapshot.');
    expect(refusing.cause).toBe(
      'the device refused its own snapshot: snapshot refused: it is not of format SG1, SG2 or SG3',
    );
    expect(refusing.record.isDeviceLost).toBe(false);
  });
});

describe('a built-in scenario fails a device that', () => {
  const assumesInterval = (gauge) => ({ step: (dt_s, ...rest) => gauge.step(dt_s && 2, ...rest) });
  const stopsShort = (gauge) => ({
    get soc() {
      return Math.min(gauge.soc, 0.99);
    },
  });
  const cutsOffSharply = (gauge) => ({
    powerLimits: (horizon_s) => ({ ...gauge.powerLimits(horizon_s), charge_A: gauge.temperature_C < 55 ? 5 : 0 }),
  });
  const switchesOnVoltage = (gauge) => ({
    powerLimits: (horizon_s) => ({ ...gauge.powerLimits(horizon_s), charge_A: gauge.model_V < 4.19 ? 5 : 0 }),
  });

  test.each([
    ['never shows full', 'full-charge', stopsShort, 'leastFinalSoc'],
    ['makes a late charger oscillate and overshoot', 'late-charger', switchesOnVoltage, 'limitReversal overshoot_mV'],
    ['is safe by allowing nothing', 'late-charger', scaledLimits(() => 0), 'leastObeyed_Ah'],
    ['chatters at the temperature cut-off', 'temperature-cut-off', cutsOffSharply, 'limitReversal'],
    ['assumes that no tick is dropped', 'dropped-ticks', assumesInterval, 'socRms_points'],
    ['plates lithium', 'cold-drive', scaledLimits(() => 1.5), 'leastAnode_mV'],
    ['claims too narrow a band', 'power-cycles', () => ({ socSigma: 1e-4 }), 'coverage'],
  ])('%s', async (_, name, flaw, keys) => {
    expect((await run(name, flaw)).failed).toEqual(expect.arrayContaining(keys.split(' ')));
  });

  test('leaks memory', async () => {
    let heap_B = 50_000;
    const flaw = (gauge) => ({ step: (...sample) => ((heap_B += 8), gauge.step(...sample)) });
    const { failed } = await bench(await builtIn('drive'), { flaw, heapBytes: () => heap_B });
    expect(failed).toEqual(['heapGrowth_B']);
  });
});

test('a limit on a figure that the run could not give fails, and says why', async () => {
  const { cause } = await bench(scenario({ pass: { socRms_points: 50 } }));
  expect(cause).toBe('the run gave no figure for socRms_points: it ended at 30 s, and pass.settle_s is 120');
});
