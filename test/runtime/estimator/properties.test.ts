import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEstimator, reduceBattery } from '../../../dist/src/index.js';
import { createGauge } from '../../../dist/src/runtime/index.js';
import { garbage, within } from '../../support/arbitraries.js';
import { KINDS, M50, outputs, simulator } from '../../support/cells.js';

const sample = fc.tuple(within(0, 30), within(-5, 15), within(3, 4.2), within(15, 22));
const anyCall = fc.tuple(
  garbage(within(0, 1e4)),
  garbage(within(-150, 150)),
  garbage(within(1, 5)),
  garbage(within(-60, 150)),
  garbage(fc.array(garbage(within(1, 5)), { maxLength: 4 })),
  garbage(within(0, 100)),
);

test('charge is conserved: without voltages, SoC falls by exactly the charge drawn', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(within(0, 10), within(-10, 10)), { maxLength: 60 }), (samples) => {
      const estimator = createEstimator(M50, { soc: 0.5 });
      let drawn_Ah = 0;
      for (const [dt_s, current_A] of samples) {
        estimator.step(dt_s, current_A, NaN, 25);
        drawn_Ah += (current_A * dt_s) / 3600;
      }
      // The capacity is that of the published electrode balance, to its five digits.
      expect(estimator.soc).toBeCloseTo(0.5 - drawn_Ah / 5.1532, 5);
    }),
  );
});

describe.each(KINDS)('$name', ({ cell, options }) => {
  const battery = reduceBattery(cell, options);
  const series = options.series ?? 1;
  // A ladder is solved by iteration, to a tolerance. The other models are exact.
  const slack = options.zones || options.parallel ? 1.01 : 1;
  const take = (gauge, [dt_s, current_A, voltage_V, temperature_C]) =>
    gauge.step(dt_s, current_A, series * voltage_V, temperature_C, new Array(series).fill(voltage_V));

  test('no arguments, however wrong, throw or leave a state that is not finite', () => {
    fc.assert(
      fc.property(fc.array(anyCall, { minLength: 30, maxLength: 120 }), (calls) => {
        const gauge = createGauge(battery, { soc: 0.5 });
        for (const call of calls) {
          gauge.step(...call);
          const { discharge_A, charge_A, discharge_W, charge_W } = gauge.powerLimits(call[5]);
          const values = [gauge.soc, gauge.socSigma, discharge_A, charge_A, discharge_W, charge_W];
          if (!values.every((value) => value >= 0 && value < Infinity)) expect.fail(`outputs ${values}`);
        }
        expect(gauge.states.flat().filter((value) => !Number.isFinite(value))).toEqual([]);
        expect(gauge.soc).toBeLessThanOrEqual(1);
      }),
    );
  });

  test('a restored run equals the unbroken one', () => {
    const samples = fc.array(sample, { minLength: 1, maxLength: 40 });
    fc.assert(
      fc.property(samples, samples, (before, after) => {
        const [unbroken, restored] = [createGauge(battery, { soc: 0.7 }), createGauge(battery)];
        for (const one of before) take(unbroken, one);
        unbroken.powerLimits(10);
        restored.restore(unbroken.save());
        for (const one of after) expect(take(restored, one)).toBe(take(unbroken, one));
        expect(restored.save()).toBe(unbroken.save());
        expect(outputs(restored)).toEqual(outputs(unbroken));
      }),
    );
  });

  test('from rest, a longer horizon never allows more current', () => {
    fc.assert(
      fc.property(within(0.02, 0.98), within(-10, 50), within(0.5, 300), within(1, 10), (soc, at_C, short_s, times) => {
        const gauge = createGauge(battery, { maxDischarge_A: 50, maxCharge_A: 50 });
        take(gauge, [0, 0, simulator(cell, {}, soc).voltage_V, at_C]);
        const [short, long] = [short_s, short_s * times].map((horizon_s) => ({ ...gauge.powerLimits(horizon_s) }));
        expect(long.discharge_A).toBeLessThanOrEqual(slack * short.discharge_A);
        expect(long.charge_A).toBeLessThanOrEqual(slack * short.charge_A);
      }),
    );
  });
});
