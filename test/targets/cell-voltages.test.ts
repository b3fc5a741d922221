import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isCellVoltage, keepExtremes } from '../../dist/targets/cell-voltages.js';

test('a list that is too long keeps its lowest and highest reading, whatever dropouts it has', () => {
  const reading = fc.oneof(fc.double({ min: 0.5, max: 6, noNaN: true }), fc.constantFrom(NaN, 0, 65.535));
  const extremes = (list) => [Math.min(...list.filter(isCellVoltage)), Math.max(...list.filter(isCellVoltage))];
  fc.assert(
    fc.property(fc.array(reading, { minLength: 6 }), fc.integer({ min: 2, max: 5 }), (all_V, count) => {
      const kept_V = keepExtremes(all_V, count);
      expect(kept_V).toHaveLength(count);
      expect(extremes(kept_V)).toEqual(extremes(all_V));
    }),
    { seed: 1, numRuns: 300 },
  );
});
