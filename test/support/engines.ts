// One run, with a restart, a hole, bad samples, a jump, a dead current sensor and a knee in it, that every engine must answer as Node does.
import { runInNewContext } from 'node:vm';
import { expect } from 'vitest';
import { WORKLOAD } from '../../dist/bench/contenders.js';
import { reduceBattery } from '../../dist/src/index.js';
import { createGauge } from '../../dist/src/runtime/index.js';
import { bundleEs5 } from '../../dist/targets/es5/bundle.js';

// Integers, because MuJS misreads long decimals.
const ROWS = WORKLOAD.map((value) => Math.round(1e5 * value));

const run = (series) => `(function () {
  var rows = [${ROWS}], gauge = shellgauge.createEstimator({ soc: 0.3, maxCharge_A: 40 }), results = [];
  for (var i = 0; i < 640; i++) {
    var at = (4 * i) % rows.length, cell_V = i % 97 === 5 ? '3.7' : rows[at + 2] / 1e5, cells_V = [];
    var current_A = rows[at + 1] / 1e5;
    if (i >= 440 && i < 480) cell_V -= 0.3;
    if (i >= 520) current_A = i < 540 ? 8 : 0;
    if (i >= 520) cell_V = (i < 580 ? 3.55 : 2.9) + (i % 3) / 1000;
    for (var c = 0; c < ${series}; c++) cells_V[c] = cell_V;
    var dt_s = i === 300 ? 900 : i > 620 ? 8 : rows[at] / 1e5;
    var status = gauge.step(dt_s, current_A, ${series} * cell_V, rows[at + 3] / 1e5, cells_V);
    if (i === 150) {
      var snapshot = gauge.save();
      (gauge = shellgauge.createEstimator({ maxCharge_A: 40 })).restore(snapshot);
    }
    if (i % 10) continue;
    var limits = gauge.powerLimits(10);
    results.push(status, gauge.soc, gauge.socSigma, gauge.model_V, gauge.sohResistance, limits.discharge_W, limits.charge_W);
  }
  return results.join();
})()`;

/** `evaluate(script, expression)` gives the expression's value as text. */
export async function expectSameAsNode({ cell, options }, evaluate) {
  const battery = reduceBattery(cell, options);
  const expression = run(options.series ?? 1);
  const shellgauge = { createEstimator: (settings) => createGauge(battery, settings) };
  const [expected, actual] = [
    runInNewContext(expression, { shellgauge }),
    await evaluate(await bundleEs5(battery), expression),
  ].map((text) => text.split(',').map(Number));
  expect(actual).toHaveLength(expected.length);
  expect(Math.max(...actual.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(1e-9);
}
