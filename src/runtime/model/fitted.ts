import { ModeBank, SLOWEST_MODE, type Modes } from './diffusion.js';
import { overpotential_V } from './kinetics.js';
import { abs, clamp, isBetween } from './math.js';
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

const ONE_MODE: Modes = { weights: [1], rates: [1] };

/** Bilinear, given the knot in the colder row, and the shares of the next knot and of the warmer row. @inline */
function surfaceAt(surface: Surface, knot: number, share: number, row: number, warmer: number): number {
  const colder = between(surface, knot, share);
  return colder + warmer * (between(surface, knot + row, share) - colder);
}

/** The ohmic drop, and that of charge transfer at two electrodes, which the terminals cannot tell apart. @inline */
function promptDrop_V(port: Port, ohmic_ohm: number, exchange_A: number): number {
  const current_A = port.current_A;
  return current_A * ohmic_ohm + 2 * overpotential_V(current_A / (2 * exchange_A), port.temperature_K);
}

/** A cell as its terminals show it: one diffusing electrode, a resistance, charge transfer and two RC pairs. */
export class FittedModel implements Model {
  readonly port = new Port();
  readonly states: number[][];
  readonly diffusion: ModeBank;
  /** The SoC of the surface, at the last evaluation. */
  surface = 0;
  private readonly quick = new ModeBank(ONE_MODE);
  private readonly slow = new ModeBank(ONE_MODE);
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
    this.states = [this.diffusion.lags, this.quick.lags, this.slow.lags];
  }

  advance(): void {
    this.prepare();
    this.diffusion.advance();
    this.quick.advance();
    this.slow.advance();
  }

  project(): void {
    this.prepare();
    this.diffusion.project();
    this.quick.project();
    this.slow.project();
  }

  evaluate(): void {
    const { port, spec, diffusion, quick, slow } = this;
    const { current_A, soc } = port;
    const surface = (this.surface = soc - diffusion.free - diffusion.gain * port.lag_per_A * current_A);
    const inside = clamp(surface, spec.lowestSoc, spec.highestSoc);
    const open_V = (port.open_V = lookUp(spec.ocv_V, inside) + WALL_V * (surface - inside));
    const relaxing_V = current_A * (quick.gain * this.quick_ohm + slow.gain * this.slow_ohm) + quick.free + slow.free;
    let prompt_V = promptDrop_V(port, this.ohmic_ohm, this.exchange_A);
    if (soc - port.shift !== this.readSoc) {
      const { warmer } = this;
      const position = this.rowStart + lookUp(spec.socIndex, soc - port.shift);
      const knot = position | 0;
      const share = position - knot;
      const ohmic_ohm = surfaceAt(spec.ohmic_ohm, knot, share, spec.socKnots, warmer);
      const there_V = promptDrop_V(port, ohmic_ohm, surfaceAt(spec.exchange_A, knot, share, spec.socKnots, warmer));
      // Looking ahead, the current must hold at the start too, where the resistance may be higher.
      if (diffusion.gain === 0 || abs(there_V) > abs(prompt_V)) prompt_V = there_V;
    }
    port.voltage_V = open_V + this.shift_V - prompt_V - relaxing_V;
    port.surfaceRoom = current_A < 0 ? spec.highestSoc - surface : surface - spec.lowestSoc;
  }

  differentiate(): void {
    const { port, spec } = this;
    const surface = this.surface + port.socSpan;
    const inside = clamp(surface, spec.lowestSoc, spec.highestSoc);
    port.slope_V = (lookUp(spec.ocv_V, inside) + WALL_V * (surface - inside) - port.open_V) / port.socSpan;
  }

  private prepare(): void {
    const { port, spec, diffusion, quick, slow } = this;
    const { dt_s, current_A, temperature_K, soc } = port;
    const { covered } = spec;
    if (temperature_K !== this.read_K || soc - port.shift !== this.readSoc) this.readTables();
    diffusion.elapsed = dt_s / this.diffusionTime_s;
    diffusion.target = current_A * port.lag_per_A;
    quick.elapsed = dt_s / spec.quickTime_s;
    quick.target = current_A * this.quick_ohm;
    slow.elapsed = dt_s / spec.slowTime_s;
    slow.target = current_A * this.slow_ohm;
    // Cold tests mostly discharge, so the shift may be polarisation that never relaxed, and not hold after a charge.
    const { lags } = diffusion;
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
    const share = position - knot;
    const diffusionTime_s = (this.diffusionTime_s = surfaceAt(spec.diffusionTime_s, knot, share, row, warmer));
    this.shift_V = valueAt(spec.ocvShift_V, level);
    this.ohmic_ohm = surfaceAt(spec.ohmic_ohm, knot, share, row, warmer);
    this.exchange_A = surfaceAt(spec.exchange_A, knot, share, row, warmer);
    this.quick_ohm = surfaceAt(spec.quick_ohm, knot, share, row, warmer);
    this.slow_ohm = surfaceAt(spec.slow_ohm, knot, share, row, warmer);
    port.lag_per_A = diffusionTime_s / (15 * spec.capacity_As);
    port.lagTime_s = SLOWEST_MODE * diffusionTime_s;
    port.resistance_ohm = lookUp(spec.resistance_ohm, temperature_K);
    port.slowError_ohm = surfaceAt(spec.slowError_ohm, knot, share, row, warmer);
    port.fastError_ohm = surfaceAt(spec.fastError_ohm, knot, share, row, warmer);
  }
}
