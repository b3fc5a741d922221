// Lists of cell voltages as hosts get them. It keeps to ES5's library, for OVMS.

/** The estimator heeds any reading in this range, and takes others as missing. */
export const isCellVoltage = (value_V: number): boolean => value_V >= 0.5 && value_V <= 6;

/** The first `count` readings, with the lowest and the highest of the whole list among them. */
export function keepExtremes(all_V: number[], count: number): number[] {
  let lowest = -1;
  let highest = -1;
  for (let cell = 0; cell < all_V.length; cell++) {
    if (!isCellVoltage(all_V[cell])) continue;
    if (lowest < 0 || all_V[cell] < all_V[lowest]) lowest = cell;
    if (highest < 0 || all_V[cell] > all_V[highest]) highest = cell;
  }
  if (count === 2 && lowest >= 0) return [all_V[lowest], all_V[highest]];
  const kept_V = all_V.slice(0, count);
  const placeOfLowest = lowest < count ? lowest : highest === 0 ? 1 : 0;
  if (lowest >= count) kept_V[placeOfLowest] = all_V[lowest];
  if (highest >= count) kept_V[placeOfLowest === count - 1 ? 0 : count - 1] = all_V[highest];
  return kept_V;
}
