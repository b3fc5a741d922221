import { runInNewContext } from 'node:vm';
import { parse } from 'acorn';
import { getQuickJS } from 'quickjs-emscripten';
import { expect, test } from 'vitest';
import { estimator } from '../../../dist/bench/contenders.js';
import { garbage } from '../../../dist/bench/measure.js';
import { createEstimator, reduceBattery, Status } from '../../../dist/src/index.js';
import { bundleEs5 } from '../../../dist/targets/es5/bundle.js';
import { KINDS, M50, outputs } from '../../support/cells.js';
import { expectSameAsNode } from '../../support/engines.js';

const bundle = await bundleEs5(reduceBattery(M50));

test('the lumped bundle is at most 20 KB with its cell', () => {
  expect(Buffer.byteLength(bundle)).toBeLessThanOrEqual(20_000);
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

test('on Node the optimised step makes no garbage', async () => {
  // One boxed number would be 16 bytes a sample.
  expect(await garbage(estimator())).toBeLessThan(1);
});
