// The reduced models against the P2D, which shares no numerics with them.
import { expect, test } from 'vitest';
import { rms } from '../../../dist/src/cells/curve.js';
import { createEstimator, loadCell } from '../../../dist/src/index.js';
import { modelErrors, score } from '../../../dist/validation/tracks.js';
import { driving, M50, simulator, steps } from '../../support/cells.js';

const TRACKS = {
  '1C': steps(M50, {}, [4000, 5]),
  '2C': steps(M50, {}, [2000, 10]),
  drive: steps(M50, { soc: 0.8 }, [1500, driving(15)]),
};

test.each([
  [1, '1C', 6],
  [1, '2C', 26],
  [1, 'drive', 6],
  [4, '1C', 1],
  [4, '2C', 3],
  [4, 'drive', 2],
])('%d zones at %s stay within %d mV RMS', (zones, load, bound_mV) => {
  expect(rms(modelErrors(M50, { zones }, TRACKS[load]).voltage_mV)).toBeLessThan(bound_mV);
});

test('zones are stable with 10 s steps', () => {
  const coarse = TRACKS['2C'].filter((_, i) => i % 10 === 0).map((point) => ({ ...point, dt_s: 10 * point.dt_s }));
  expect(rms(modelErrors(M50, { zones: 4 }, coarse).voltage_mV)).toBeLessThan(5);
});

test('a silicon blend in six zones follows the P2D', async () => {
  const cell = await loadCell('lg-m50t');
  expect(rms(modelErrors(cell, {}, steps(cell, {}, [3000, 5])).voltage_mV)).toBeLessThan(4);
});

test('the zoned model works inside the estimator', () => {
  const result = score(createEstimator(M50, { zones: 4, soc: 0.5 }), TRACKS.drive, 120);
  expect(result.rms_points).toBeLessThan(0.4);
  expect(result.coverage).toBe(1);
});

test('with four zones, self-heating at 2C is within 0.5 K', () => {
  const heated = steps(M50, { thermal: true }, [2000, 10]);
  expect(heated.at(-1).temperature_C).toBeGreaterThan(50);
  expect(rms(modelErrors(M50, { zones: 4, sensor: 'ambient' }, heated).temperature_K)).toBeLessThan(0.5);
});

test('the core is warmer than the skin in the ratio of the thermal resistances', () => {
  const cell = { ...M50, thermal: { ...M50.thermal, heatCapacity_J_K: 2, coreToSkin_K_W: 1, skinToAmbient_K_W: 3 } };
  const rises_K = ['skin', 'ambient'].map((sensor) => {
    const model = simulator(cell, { sensor }, 0.8);
    for (let time_s = 0; time_s < 200; time_s++) model.step(1, 2.5);
    return model.temperature_C - 25;
  });
  expect(rises_K[1] / rises_K[0]).toBeCloseTo(4, 0);
});

test('hysteresis leaves the full gap between the two ways to one SoC, and a short reversal is undone', async () => {
  const cell = await loadCell('a123-lfp');
  const rested_V = (...socMoves) => {
    const model = simulator(cell, {}, 0.6 - socMoves.reduce((a, b) => a + b));
    for (const move of socMoves) model.step(3600, -move * cell.capacity_Ah);
    model.step(1e7, 0);
    return model.voltage_V;
  };
  const { x, y } = cell.hysteresis.halfGap_V;
  expect(rested_V(0.3) - rested_V(-0.3)).toBeCloseTo(2 * y[x.indexOf(0.6)], 3);
  expect(rested_V(-0.3, 0.005, -0.005)).toBeCloseTo(rested_V(-0.3), 8);
});
