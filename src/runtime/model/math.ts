// ES5 has no asinh or expm1. Functions marked "inline" are expanded by the build: see scripts/inline.mjs.

/** R / F: the thermal voltage per kelvin. */
export const THERMAL_V_K = 8.617333262e-5;
export const ZERO_CELSIUS_K = 273.15;

/** @inline */
export function abs(x: number): number {
  return x < 0 ? -x : x;
}

/** @inline */
export function min(a: number, b: number): number {
  return a < b ? a : b;
}

/** @inline */
export function max(a: number, b: number): number {
  return a > b ? a : b;
}

/** NaN gives `low`. @inline */
export function clamp(x: number, low: number, high: number): number {
  return x > low ? (x < high ? x : high) : low;
}

/** @inline */
export function square(x: number): number {
  return x * x;
}

/** False for NaN. @inline */
export function isBetween(x: number, low: number, high: number): boolean {
  return x >= low && x <= high;
}

/** False for NaN and for anything that is not a number, such as "3.7" or null. @inline */
export function isWithin(x: unknown, low: number, high: number): boolean {
  return typeof x === 'number' && x >= low && x <= high;
}

/** exp((E/R)(1/Tref - 1/T)), given `warmth`, the second bracket. @inline */
export function arrhenius(activation_K: number, warmth: number): number {
  return activation_K === 0 ? 1 : Math.exp(activation_K * warmth);
}

/** An array of doubles. It starts from a fraction, so that V8 never has to convert it from integers. */
export function zeros(length: number): number[] {
  const values = new Array<number>(length);
  for (let i = 0; i < length; i++) values[i] = 0.5;
  for (let i = 0; i < length; i++) values[i] = 0;
  return values;
}

export function clear(arrays: number[][]): void {
  for (let i = 0; i < arrays.length; i++) for (let j = 0; j < arrays[i].length; j++) arrays[i][j] = 0;
}
