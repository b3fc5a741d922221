import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { parse } from 'acorn';
import fc from 'fast-check';
import { getQuickJS } from 'quickjs-emscripten';
import { expect, test } from 'vitest';
import { battery, gauge } from '../../../dist/bench/contenders.js';
import { garbage } from '../../../dist/bench/measure.js';
import { createEstimator, loadCell, reduceBattery, Status } from '../../../dist/src/index.js';
import { bundleEs5 } from '../../../dist/targets/es5/bundle.js';
import { keepOperandOrder } from '../../../dist/targets/es5/operand-order.js';
import { KINDS, M50, outputs } from '../../support/cells.js';
import { workspace } from '../../support/cli.js';
import { expectSameAsNode } from '../../support/engines.js';

const { call, path } = workspace();
const bundle = await bundleEs5(reduceBattery(M50));

// About 2 % above what is measured. docs/performance.md gives the lower targets.
test('a bundle is at most 53 KB for one lg-m50, and 69 KB for 16 cells of LFP', async () => {
  expect(Buffer.byteLength(bundle)).toBeLessThanOrEqual(53_000);
  expect(Buffer.byteLength(await bundleEs5(await battery('lfp', { series: 16 }, 280)))).toBeLessThanOrEqual(69_000);
});

test('it defines one global, needs no typed arrays, and takes over a snapshot from Node', () => {
  const globals = {};
  runInNewContext(`delete this.Float64Array; delete this.ArrayBuffer; ${bundle}`, globals);
  expect(Object.keys(globals)).toEqual(['shellgauge']);
  expect({ ...globals.shellgauge.Status }).toEqual(Status);

  const [onNode, onDevice] = [createEstimator(M50), globals.shellgauge.createEstimator()];
  onNode.step(1, 2, 3.8, 25);
  onDevice.restore(onNode.save());
  for (const one of [onNode, onDevice]) one.step(1, 3, 3.77, 25);
  expect(outputs(onDevice)).toEqual(outputs(onNode));
  expect({ ...onDevice.health() }).toEqual(onNode.health());
});

test.each(KINDS)('$name: it parses as ES5, and on QuickJS matches Node within 1e-9', async (kind) => {
  const quickJs = await getQuickJS();
  await expectSameAsNode(kind, (script, expression) => {
    parse(script, { ecmaVersion: 5 });
    return quickJs.evalCode(script + expression);
  });
});

test.each(['lg-m50', 'a123-lfp'])('bundled for %s, it follows the source through runs of any samples', async (name) => {
  const cell = await loadCell(name);
  const shellgauge = runInNewContext(`${await bundleEs5(reduceBattery(cell))}; shellgauge`);
  const hundredths = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => value / 100 + 1e-4);
  const sample = fc.tuple(
    fc.constantFrom(0.1, 1.1, 1.1, 7, 700, NaN),
    fc.oneof(hundredths(-4, 9), fc.constantFrom(0, NaN)),
    hundredths(2.4, 4.8),
    fc.constantFrom(25, 24, 3, NaN),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(sample, fc.integer({ min: 1, max: 9 })), { maxLength: 8 }), (runs) => {
      const [source, bundled] = [createEstimator(cell), shellgauge.createEstimator()];
      for (const [args, times] of runs) {
        for (let i = 0; i < times; i++) expect(bundled.step(...args)).toBe(source.step(...args));
        const near = (value) => (Number.isFinite(value) ? expect.closeTo(value, 4) : value);
        const expected = Object.entries(outputs(source)).map(([key, value]) => [key, near(value)]);
        expect(outputs(bundled)).toEqual(Object.fromEntries(expected));
      }
    }),
  );
});

test('a left operand that the right one overwrites is copied first', () => {
  expect(keepOperandOrder('y=x+(x=5);y=z*(x=1);y=(x=2)-(x=3)')).toBe('y=((x)||x)+(x=5);y=z*(x=1);y=(((x=2)||x))-(x=3)');
});

test('--bounded-step is built into a bundle, and an option overrules it', async () => {
  await call(['bundle', '--cell', 'lg-m50', '--bounded-step', '--out', 'gauge.js']);
  const shellgauge = runInNewContext(`${readFileSync(path('gauge.js'), 'utf8')}; shellgauge`);
  expect(shellgauge.createEstimator().step(1, 0, 3.7, 25)).toBe(Status.notReady);
  expect(shellgauge.createEstimator({ boundedStep: false }).step(1, 0, 3.7, 25)).toBe(0);
});

test('a misspelt option is refused', () => {
  const shellgauge = runInNewContext(`${bundle}; shellgauge`);
  expect(() => shellgauge.createEstimator({ maxCharge: 1 })).toThrow(/maxCharge is none of the options.*maxCharge_A/);
});

test.each([
  ['lg-m50', 1],
  ['lfp', 16, 280],
])('on Node the optimised step of %s makes no garbage, with %i in series', async (cell, series, capacity_Ah) => {
  // One boxed number would be 16 bytes a sample.
  expect(await garbage(gauge(await battery(cell, { series }, capacity_Ah)))).toBeLessThan(1);
});
