import { ModeBank, SLOWEST_MODE, type Modes } from './diffusion.js';
import { overpotential_V } from './kinetics.js';
import { abs, clamp, isBetween, max, min, zeros } from './math.js';
import { Port, type Model } from './model.js';
import { WALL_V } from './particle.js';
import { between, lookUp, valueAt, type Table } from './table.js';

/** Values on a grid of SoC and temperature: a row of SoC knots for each temperature knot. */
export type Surface = number[];

export interface FittedSpec {
  kind: 'fitted';
  capacity_As: number;
  modes: Modes;
  /** Against the surface's SoC, from `lowestSoc` to `highestSoc`. */
  ocv_V: Table;
  lowestSoc: number;
  highestSoc: number;
  /** The fractional knot index of a SoC, and of a temperature in kelvin. */
  socIndex: Table;
  temperatureIndex: Table;
  socKnots: number;
  /** Added to `ocv_V`, at each temperature knot. */
  ocvShift_V: number[];
  ohmic_ohm: Surface;
  exchange_A: Surface;
  diffusionTime_s: Surface;
  /** Two RC pairs. */
  quickTime_s: number;
  quick_ohm: Surface;
  slowTime_s: number;
  slow_ohm: Surface;
  /** The prompt resistance at 1C, and the fit's own errors. */
  resistance_ohm: Table;
  restError_V: Table;
  slowError_ohm: Surface;
  fastError_ohm: Surface;
  /** What the fit's data covered: the least and greatest temperature, current and SoC. */
  covered: number[];
}

/** Bilinear, given the knot in the colder row and in the warmer, and the shares of the next knot and of that row. @inline */
function surfaceAt(surface: Surface, knot: number, share: number, warmKnot: number, warmer: number): number {
  const colder = between(surface, knot, share);
  return colder + warmer * (between(surface, warmKnot, share) - colder);
}

/** The ohmic drop, and that of charge transfer at two electrodes, which the terminals cannot tell apart. @inline */
function promptDrop_V(current_A: number, temperature_K: number, ohmic_ohm: number, exchange_A: number): number {
  return current_A * ohmic_ohm + 2 * overpotential_V(current_A / (2 * exchange_A), temperature_K);
}

/** A cell as its terminals show it: one diffusing electrode, a resistance, charge transfer and two RC pairs. */
export class FittedModel implements Model {
  readonly port = new Port();
  readonly states: number[][];
  readonly diffusion: ModeBank;
  /** The SoC of the surface, at the last `evaluate` or `findRoom`. */
  surface = 0;
  /** The voltage across each RC pair. */
  private readonly quick = zeros(1);
  private readonly slow = zeros(1);
  /** The share of each that the interval leaves. */
  private quickDecay = 0.5;
  private slowDecay = 0.5;
  /** At the end of the interval, the pairs drop `quick_V + slow_V + I pairs_ohm`. */
  private quick_V = 0.5;
  private slow_V = 0.5;
  private pairs_ohm = 0.5;
  /** The start of the colder row of each surface, and the share of the warmer one. */
  private rowStart = 0;
  private warmer = 0;
  private ohmic_ohm = 0.5;
  private exchange_A = 0.5;
  private shift_V = 0;
  private quick_ohm = 0;
  private slow_ohm = 0;
  private diffusionTime_s = 0.5;
  /** Where the tables were last read. */
  private read_K = 0.5;
  private readSoc = 0.5;

  constructor(readonly spec: FittedSpec) {
    this.diffusion = new ModeBank(spec.modes);
    this.states = [this.diffusion.lags, this.quick, this.slow];
  }

  advance(): void {
    const { port, diffusion, quick, slow } = this;
    const { current_A } = port;
    this.prepare();
    this.describeError();
    diffusion.target = current_A * port.lag_per_A;
    diffusion.advance();
    // v <- I R + (v - I R) exp(-dt / tau)
    const quick_V = current_A * this.quick_ohm;
    const slow_V = current_A * this.slow_ohm;
    this.quick_V = quick[0] = quick_V + (quick[0] - quick_V) * this.quickDecay;
    this.slow_V = slow[0] = slow_V + (slow[0] - slow_V) * this.slowDecay;
    this.pairs_ohm = 0;
  }

  project(): void {
    this.prepare();
    if (this.port.dt_s === 0) this.describeError();
    this.diffusion.project();
    const { quickDecay, slowDecay } = this;
    this.quick_V = this.quick[0] * quickDecay;
    this.slow_V = this.slow[0] * slowDecay;
    this.pairs_ohm = (1 - quickDecay) * this.quick_ohm + (1 - slowDecay) * this.slow_ohm;
  }

  findRoom(): void {
    const { port, diffusion } = this;
    const { current_A } = port;
    const surface = (this.surface = port.soc - diffusion.free - diffusion.gain * port.lag_per_A * current_A);
    port.surfaceRoom = current_A < 0 ? this.spec.highestSoc - surface : surface - this.spec.lowestSoc;
  }

  evaluate(): void {
    this.findRoom();
    const { port, spec, surface, ohmic_ohm, exchange_A } = this;
    const { current_A, temperature_K } = port;
    const inside = clamp(surface, spec.lowestSoc, spec.highestSoc);
    const open_V = (port.open_V = lookUp(spec.ocv_V, inside) + WALL_V * (surface - inside));
    const relaxing_V = current_A * this.pairs_ohm + this.quick_V + this.slow_V;
    const soc = port.soc - port.shift;
    let end_ohm = ohmic_ohm;
    let endExchange_A = exchange_A;
    let start_V = 0;
    let canEndBeWorse = true;
    if (soc !== this.readSoc) {
      const { warmer } = this;
      const position = this.rowStart + lookUp(spec.socIndex, soc);
      const knot = position | 0;
      const warmKnot = knot + spec.socKnots;
      const share = position - knot;
      end_ohm = surfaceAt(spec.ohmic_ohm, knot, share, warmKnot, warmer);
      endExchange_A = surfaceAt(spec.exchange_A, knot, share, warmKnot, warmer);
      // Looking ahead, the current must hold at the start too, where the resistance may be higher.
      if (this.diffusion.gain !== 0 && (ohmic_ohm > end_ohm || exchange_A < endExchange_A)) {
        start_V = promptDrop_V(current_A, temperature_K, ohmic_ohm, exchange_A);
        canEndBeWorse = end_ohm > ohmic_ohm || endExchange_A < exchange_A;
      }
    }
    const end_V = canEndBeWorse ? promptDrop_V(current_A, temperature_K, end_ohm, endExchange_A) : 0;
    const prompt_V = current_A < 0 ? min(start_V, end_V) : max(start_V, end_V);
    port.voltage_V = open_V + this.shift_V - prompt_V - relaxing_V;
  }

  differentiate(): void {
    const { port, spec } = this;
    const span = port.socSpan;
    const surface = this.surface + span;
    const inside = clamp(surface, spec.lowestSoc, spec.highestSoc);
    port.slope_V = (lookUp(spec.ocv_V, inside) + WALL_V * (surface - inside) - port.open_V) / span;
  }

  private prepare(): void {
    const { port, spec } = this;
    const { dt_s } = port;
    if (port.temperature_K !== this.read_K || port.soc - port.shift !== this.readSoc) this.readTables();
    this.diffusion.elapsed = dt_s / this.diffusionTime_s;
    this.quickDecay = Math.exp(-dt_s / spec.quickTime_s);
    this.slowDecay = Math.exp(-dt_s / spec.slowTime_s);
  }

  private describeError(): void {
    const { port, spec } = this;
    const { current_A, temperature_K, soc } = port;
    const { covered } = spec;
    // Cold tests mostly discharge, so the shift may be polarisation that never relaxed, and not hold after a charge.
    const { lags } = this.diffusion;
    let lag = 0;
    for (let i = 0, count = this.shift_V ? lags.length : 0; i < count; i++) lag += lags[i];
    port.restError_V = lookUp(spec.restError_V, soc) + (lag < 0 ? abs(this.shift_V) : 0);
    port.isOutside =
      !isBetween(temperature_K, covered[0], covered[1]) ||
      !isBetween(current_A, covered[2], covered[3]) ||
      !isBetween(soc, covered[4], covered[5]);
  }

  private readTables(): void {
    const { port, spec } = this;
    const row = spec.socKnots;
    const temperature_K = (this.read_K = port.temperature_K);
    const soc = (this.readSoc = port.soc - port.shift);
    const level = lookUp(spec.temperatureIndex, temperature_K);
    const warmer = (this.warmer = level - (level | 0));
    const position = (this.rowStart = row * (level | 0)) + lookUp(spec.socIndex, soc);
    const knot = position | 0;
    const warmKnot = knot + row;
    const share = position - knot;
    const diffusionTime_s = (this.diffusionTime_s = surfaceAt(spec.diffusionTime_s, knot, share, warmKnot, warmer));
    this.shift_V = valueAt(spec.ocvShift_V, level);
    this.ohmic_ohm = surfaceAt(spec.ohmic_ohm, knot, share, warmKnot, warmer);
    this.exchange_A = surfaceAt(spec.exchange_A, knot, share, warmKnot, warmer);
    this.quick_ohm = surfaceAt(spec.quick_ohm, knot, share, warmKnot, warmer);
    this.slow_ohm = surfaceAt(spec.slow_ohm, knot, share, warmKnot, warmer);
    port.lag_per_A = diffusionTime_s / (15 * spec.capacity_As);
    port.lagTime_s = SLOWEST_MODE * diffusionTime_s;
    port.resistance_ohm = lookUp(spec.resistance_ohm, temperature_K);
    port.slowError_ohm = surfaceAt(spec.slowError_ohm, knot, share, warmKnot, warmer);
    port.fastError_ohm = surfaceAt(spec.fastError_ohm, knot, share, warmKnot, warmer);
  }
}
