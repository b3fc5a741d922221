// The board runs a changed Duktape, so it is held to Node on the language itself, and on the estimator.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { battery, gauge } from '../../../dist/bench/contenders.js';
import { packagePath } from '../../../dist/src/files/package.js';
import { linesOnBoard, runOnBoard } from '../../../dist/targets/cortex-m/emulator.js';
import { patchDuktape } from '../../../dist/targets/cortex-m/patches.js';
import { ES5_RUNTIME } from '../../../scripts/passes.mjs';
import { KINDS } from '../../support/cells.js';
import { workspace } from '../../support/cli.js';
import { expectSameAsNode } from '../../support/engines.js';
import { asScript, programs, resultOnNode, shrunk, transformed } from '../../support/programs.js';
import { tangledBodies } from './tangles.js';

const { path } = workspace();
const beside = (file) => packagePath('test/targets/cortex-m', file);

test('operators, properties, calls and loops give what Node gives', async () => {
  const script = readFileSync(beside('semantics.js'), 'utf8');
  const onNode = [];
  runInNewContext(script, { print: (line) => onNode.push(line) });
  expect(onNode.length).toBeGreaterThan(1500);
  expect(await linesOnBoard(script)).toEqual(onNode);
});

test('generated programs keep their meaning', async () => {
  const sources = fc.sample(programs, { numRuns: 25, seed: 4 });
  const scripts = await Promise.all(sources.map((source) => shrunk(transformed(source, ES5_RUNTIME))));
  const onBoard = await linesOnBoard(`var report = print; ${scripts.join(';')}`);
  expect(onBoard).toEqual(sources.map((source) => resultOnNode(asScript(source))));
});

test('tidied bytecode does what the bytecode that the board compiles for itself does', async () => {
  const bodies = fc.sample(tangledBodies, { numRuns: 600, seed: 1 });
  const pairs = bodies.map((body) => `compare(function (a, b, c) { ${body} }, ${JSON.stringify(body)});`);
  const script = `function pick(x, y) { return y || x; }
    function results(job) { return [job(0, 1, 2), job(2, 0.5, -1), job(NaN, '1', 0), job(3, 3)].join(' '); }
    function compare(tidied, body) { print(results(tidied) === results(Function('a, b, c', body)) ? 'same' : body); }
    ${pairs.join('\n')}`;
  expect(await linesOnBoard(script)).toEqual(bodies.map(() => 'same'));
});

test('the estimator matches Node within 1e-9, in 128 KB', async () => {
  await expectSameAsNode(KINDS[0], (script, expression) => runOnBoard(`${script}print(${expression});`, 128));
});

test('steps and limits allocate nothing from the first sample on, so none waits for a collection', async () => {
  const pack = await battery('lfp', { series: 16 }, 280);
  const { source, loop } = gauge(pack);
  const body = `var contender = create(); load(3, 0); heapBytes();
    var before = allocations();
    for (var i = 0; i < 60; i++) {
      contender.step(i === 40 ? 3600 : 1, i % 9 ? 50 : NaN, load(i < 20 ? 3.3 : 3, i), 25, CELLS);
      contender.powerLimits(10);
    }
    print(allocations() - before);`;
  expect(await runOnBoard(`${await source('cortex-m4')}${loop};(function () { ${body} })`)).toBe('0');
});

test("arithmetic and roots are rounded exactly, and exp is within a last bit of this machine's", () => {
  const flags = ['-O2', '-I', packagePath('targets/cortex-m'), beside('arithmetic-check.c'), '-lm'];
  execFileSync('cc', [...flags, '-o', path('check')]);
  const { libraryShare, refusedShare, ...worst } = JSON.parse(execFileSync(path('check'), { encoding: 'utf8' }));
  expect(worst).toEqual({ quickMisses: 0, division: 0, root: 0, exp: 1 });
  expect(libraryShare).toBeLessThan(0.1);
  expect(refusedShare).toBeLessThan(0.2);
});

test('a stack that overflows is named', async () => {
  await expect(runOnBoard('function deeper() { [1].forEach(deeper); } deeper();')).rejects.toThrow(/stack overflowed/);
});

test('another Duktape is refused, and not patched in part', () => {
  expect(() => patchDuktape('int main;', 'duktape.c')).toThrow(/duktape\.c: it is not Duktape 2\.7.*duktape-dev/);
});
