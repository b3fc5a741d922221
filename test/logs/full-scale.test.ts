import { expect, test } from 'vitest';
import { maySayUnknown } from '../../dist/src/logs/values/sentinels.js';

const atEveryScale = (digits: string[]) =>
  digits.flatMap((text) =>
    Array.from({ length: text.length + 3 }, (_, k) => Number(`0.${text}e${k - 2}`)).flatMap((size) => [size, -size]),
  );

test('the ends of a range may say "unknown" wherever the decimal point is, and their neighbours do not', () => {
  const ends = atEveryScale(['65534', '65535', '32767', '32768', '4294967295', '2147483648', '9999', '999999999']);
  expect(ends.filter((number) => !maySayUnknown(number, 'voltage'))).toEqual([]);
  const others = [...atEveryScale(['65533', '32769', '4294967', '9998', '1']), 0, NaN, Infinity, Number.MIN_VALUE];
  expect(others.filter((number) => maySayUnknown(number, 'voltage'))).toEqual([]);
});
