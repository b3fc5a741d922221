// The whole chain of passes on the real interpreters, against Node running the source.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ES5_RUNTIME } from '../../../scripts/passes.mjs';
import { workspace } from '../../support/cli.js';
import {
  asScript,
  KNOWN_TRAPS,
  programOf,
  programs,
  resultOnNode,
  shrunk,
  transformed,
} from '../../support/programs.js';

const { write } = workspace();

async function expectSameResult(program: string) {
  const expected = resultOnNode(asScript(program));
  const file = write('run.js', `var report = print; ${await shrunk(transformed(program, ES5_RUNTIME))}`);
  for (const engine of ['duk', 'mujs']) {
    expect(execFileSync(engine, [file], { encoding: 'utf8' }).trim(), engine).toBe(expected);
  }
}

test.each(KNOWN_TRAPS)('%s keeps its meaning', (statements) => expectSameResult(programOf(statements)));

test('generated programs keep their meaning', () =>
  fc.assert(fc.asyncProperty(programs, expectSameResult), { numRuns: 80, seed: 15 }));
