// The whole chain of passes, against Node running the source.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ES5_RUNTIME, NODE_RUNTIME } from '../../../scripts/passes.mjs';
import {
  asScript,
  KNOWN_TRAPS,
  programOf,
  programs,
  resultOnNode,
  shrunk,
  transformed,
} from '../../support/programs.js';

async function expectSameResult(program: string) {
  const expected = resultOnNode(asScript(program));
  expect(resultOnNode(transformed(program, NODE_RUNTIME))).toBe(expected);
  expect(resultOnNode(await shrunk(transformed(program, ES5_RUNTIME)))).toBe(expected);
}

test.each(KNOWN_TRAPS)('%s keeps its meaning', (statements) => expectSameResult(programOf(statements)));

test('generated programs keep their meaning', () =>
  fc.assert(fc.asyncProperty(programs, expectSameResult), { numRuns: 25 }));
