// Generators that several property tests use.
import fc from 'fast-check';

export const within = (min, max) => fc.double({ min, max, noNaN: true });

/** Mostly the usual, and otherwise anything that a caller might pass. */
export const garbage = (usual) =>
  fc.oneof(
    { arbitrary: usual, weight: 5 },
    fc.double(),
    fc.constantFrom(NaN, null, undefined, '3.7', Infinity, -1, 0, 1e9, {}, [], true, 1n, Symbol('x')),
  );
