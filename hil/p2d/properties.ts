import { compileCurve, type Curve, type Fn } from '../../src/cells/curve.js';

export const GAS_J_MOL_K = 8.314462618;
export const ZERO_CELSIUS_K = 273.15;

const SEGMENTS = 16384;

export function arrhenius(activation_J_mol: number, reference_K: number, temperature_K: number): number {
  return Math.exp((activation_J_mol / GAS_J_MOL_K) * (1 / reference_K - 1 / temperature_K));
}

/** A property sampled so finely (microvolts, for a potential) that it stands in for its formula. */
export class Property {
  readonly isConstant: boolean;
  private readonly values: Float64Array;
  private readonly perUnit: number;

  /** Covers x from 0 to `span`. Values are kept within `bounds`, where a fit runs wild outside its data. */
  constructor(curve: Curve, span: number, [least, most]: [number, number], added: Fn = () => 0) {
    const given = compileCurve(curve);
    const formula: Fn = (x) => given(x) + added(x);
    this.isConstant = typeof curve === 'number';
    const segments = this.isConstant ? 1 : SEGMENTS;
    this.perUnit = segments / span;
    this.values = new Float64Array(segments + 1);
    for (let i = 0; i <= segments; i++) this.values[i] = Math.min(most, Math.max(least, formula(i / this.perUnit)));
    // Where the formula is undefined, the nearest defined value stands.
    for (let i = 1; i <= segments; i++) if (Number.isNaN(this.values[i])) this.values[i] = this.values[i - 1];
    for (let i = segments; i > 0; i--) if (Number.isNaN(this.values[i - 1])) this.values[i - 1] = this.values[i];
  }

  at(x: number): number {
    const place = Math.min(Math.max(x * this.perUnit, 0), this.values.length - 1.000000001);
    const i = Math.floor(place);
    return this.values[i] + (this.values[i + 1] - this.values[i]) * (place - i);
  }

  slopeAt(x: number): number {
    const i = Math.min(Math.max(Math.floor(x * this.perUnit), 0), this.values.length - 2);
    return (this.values[i + 1] - this.values[i]) * this.perUnit;
  }
}
