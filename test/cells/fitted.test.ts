import { expect, test } from 'vitest';
import { loadCell, parseCell } from '../../dist/src/index.js';

const FITTED = await loadCell('a123-lfp');

test.each([
  ['ocvShift_V', /ocvShift_V: it needs \d+ values, to match the grid/],
  ['ohmic_ohm', /ohmic_ohm: it needs \d+ rows of \d+ values, to match the grid/],
])('a fitted cell whose %s lacks a temperature is refused', (key, message) => {
  expect(() => parseCell({ ...FITTED, [key]: FITTED[key].slice(1) })).toThrow(message);
});
