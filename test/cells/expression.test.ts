import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileCurve } from '../../dist/src/cells/curve.js';
import { ExpressionError, parseExpression } from '../../dist/src/cells/expression.js';

test.each([
  ['-x**2', -9],
  ['2**-1', 0.5],
  ['2**x**2', 512],
  ['12 / x / 2 - 1 - 1', 0],
  ['1.5e-1*x + .5', 0.95],
  ['exp(0) + tanh(0) * cosh(x)', 1],
  ['-(-x)', 3],
])('%s at 3 is %d, as in Python', (text, expected) => {
  expect(parseExpression(text)(3)).toBeCloseTo(expected, 12);
});

test.each(['', 'x +', 'y', 'process.exit(1)', 'constructor(x)', '2 x', 'x ^ 2', `${'('.repeat(9000)}x`])(
  'what is no expression is refused: case %#',
  (text) => {
    expect(() => parseExpression(text)).toThrow(ExpressionError);
  },
);

test('any text parses or is refused, and nothing else', () => {
  const token = fc.constantFrom('x', '2', '.', 'e', '-', '+', '*', '**', '/', '(', ')', 'exp', ' ', ',');
  fc.assert(
    fc.property(fc.array(token), (tokens) => {
      try {
        return typeof parseExpression(tokens.join(''))(0.5) === 'number';
      } catch (error) {
        return error instanceof ExpressionError;
      }
    }),
    { numRuns: 3000 },
  );
});

test('a table may come in any order', () => {
  expect(compileCurve({ x: [1, 0, 0.5], y: [10, 0, 2] })(0.75)).toBe(6);
});
