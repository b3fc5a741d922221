// The vector that the fit varies, what is believed of it beforehand, and the cell that it stands for.
import { compileCurve, linspace, type Fn } from '../cells/curve.js';
import type { FittedCell } from '../cells/schema.js';
import { between, type Penalty } from './least-squares.js';

const steps = (from: number, to: number, step: number): number[] =>
  linspace(from, to, Math.round((to - from) / step) + 1).map((value) => Number(value.toFixed(5)));

export const OCV_KNOTS = [
  -0.1,
  -0.05,
  ...steps(-0.025, 0.05, 0.00625),
  ...steps(0.0625, 0.2, 0.0125),
  ...steps(0.225, 0.95, 0.025),
  ...steps(0.95625, 1.0125, 0.00625),
  1.05,
];
export const SOC_KNOTS = [0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 0.9, 1];
const GAP_KNOTS = [0, 0.1, 0.2, 0.4, 0.6, 0.8, 1];
/** How the dependence on temperature itself varies with SoC. */
const TILT_KNOTS = [0.1, 0.3, 0.6, 1];
const LEAST_SLOPE_V = 0.002;
/** The voltage at rest is expected to change with temperature by about this, either way. */
const USUAL_OCV_V_K = 5e-4;

export const SURFACES = ['ohmic', 'exchange', 'diffusion', 'quick', 'slow'] as const;
type SurfaceName = (typeof SURFACES)[number];

/** Where the data says nothing of temperature, each log value changes this much for each 10 K of cooling. */
const USUAL_COOLING: Record<SurfaceName, number> = {
  ohmic: 0.12,
  exchange: -0.65,
  diffusion: 0.4,
  quick: 0.25,
  slow: 0.25,
};

export interface Scope {
  capacity_Ah: number;
  /** A first open-circuit curve against SoC, and a first resistance. */
  ocv: Fn;
  resistance_ohm: number;
  /** Multiples of 5 C, at least two, that span the data. */
  temperatureKnots: number[];
  hasHysteresis: boolean;
  /** How many logs have a start that is only a guess. */
  freeStarts: number;
  zones: number;
}

/** A run of the vector. */
interface Block {
  first: number;
  count: number;
}

/** Coldness in units of 10 K, on the Arrhenius scale. */
const coldness = (temperature_C: number): number => 8889 * (1 / (temperature_C + 273.15) - 1 / 298.15);

export class Unknowns {
  readonly start: number[] = [];
  /** How far each may sensibly move in one step. */
  readonly stride: number[] = [];
  readonly penalties: Penalty[] = [];
  readonly ocv: Block;
  readonly starts: Block;
  readonly grid: FittedCell['grid'];
  private readonly surfaces: Record<SurfaceName, { bySoc: Block; byTemperature: Block; tilt: Block }>;
  private readonly times: Block;
  private readonly ocvPerKelvin: Block;
  private readonly gap: Block;
  private readonly gapRate: Block;
  private readonly spread: Block;

  constructor(private readonly scope: Scope) {
    const { resistance_ohm, temperatureKnots } = scope;
    const [coldest, warmest] = [temperatureKnots[0], temperatureKnots[temperatureKnots.length - 1]];
    const isKept = (at_C: number): boolean => at_C % 10 === 0 || (at_C >= coldest && at_C <= warmest);
    this.grid = {
      soc: SOC_KNOTS,
      temperature_C: steps(Math.min(-30, 10 * Math.floor(coldest / 10)), 70, 5).filter(isKept),
    };

    const beyond: Fn = (soc) => scope.ocv(soc) + 4 * Math.min(soc, 0) + 4 * Math.max(soc - 1, 0);
    this.ocv = this.block(OCV_KNOTS.map(beyond), 0.1);
    this.holdShape(this.ocv, 0.3, 0.003);
    const first = {
      ohmic: 0.6 * resistance_ohm,
      exchange: 0.0257 / (0.4 * resistance_ohm),
      diffusion: 3000,
      quick: 0.2 * resistance_ohm,
      slow: 0.2 * resistance_ohm,
    };
    this.surfaces = Object.fromEntries(
      SURFACES.map((name) => [name, this.surface(name, first[name])]),
    ) as typeof this.surfaces;
    this.times = this.block([Math.log(2), Math.log(30)], 1);
    this.holdShape(this.times, 0.5);
    this.ocvPerKelvin = this.block(this.spansTemperatures() ? [0] : [], USUAL_OCV_V_K);
    this.holdShape(this.ocvPerKelvin, USUAL_OCV_V_K);
    this.gap = this.block(scope.hasHysteresis ? GAP_KNOTS.map(() => Math.log(0.01)) : [], 1);
    this.holdShape(this.gap, 3, 0.4);
    this.gapRate = this.block(scope.hasHysteresis ? [Math.log(0.03)] : [], 1);
    this.holdShape(this.gapRate, 0.3);
    this.spread = this.block(scope.zones > 1 ? [Math.log(0.5)] : [], 1);
    this.holdShape(this.spread, 1);
    this.starts = this.block(new Array<number>(scope.freeStarts).fill(0), 0.05);
    this.holdShape(this.starts, 0.2);
  }

  /** Makes the open-circuit curve rise, by pooling the knots that do not. */
  makeMonotonic(values: number[]): void {
    const pools: { sum: number; count: number }[] = [];
    OCV_KNOTS.forEach((soc, i) => {
      const pool = { sum: values[this.ocv.first + i] - LEAST_SLOPE_V * soc, count: 1 };
      for (let last = pools.at(-1); last && last.sum / last.count > pool.sum / pool.count; last = pools.at(-1)) {
        pools.pop();
        pool.sum += last.sum;
        pool.count += last.count;
      }
      pools.push(pool);
    });
    const levels = pools.flatMap(({ sum, count }) => new Array<number>(count).fill(sum / count));
    OCV_KNOTS.forEach((soc, i) => (values[this.ocv.first + i] = levels[i] + LEAST_SLOPE_V * soc));
  }

  /** The keys of the cell file that the vector sets. */
  cellKeys(values: number[]) {
    const read = ({ first, count }: Block): number[] => values.slice(first, first + count);
    const positives = (block: Block): number[] => read(block).map(Math.exp);
    const surface = (name: SurfaceName): number[][] => {
      const { bySoc, byTemperature, tilt } = this.surfaces[name];
      const tiltAt = compileCurve({ x: TILT_KNOTS, y: read(tilt) });
      return this.grid.temperature_C.map((at_C) => {
        const level = this.temperatureEffect(name, read(byTemperature), at_C);
        return read(bySoc).map((log, i) => Math.exp(log + level + tiltAt(SOC_KNOTS[i]) * this.tiltWeight(at_C)));
      });
    };
    const [quickTime_s, slowTime_s] = positives(this.times);
    const [ocv_V_K = 0] = read(this.ocvPerKelvin);
    return {
      grid: this.grid,
      ocv_V: { x: OCV_KNOTS, y: read(this.ocv) },
      ocvShift_V: this.grid.temperature_C.map((at_C) => ocv_V_K * (this.clampToData(at_C) - this.clampToData(25))),
      ohmic_ohm: surface('ohmic'),
      exchange_A: surface('exchange'),
      diffusionTime_s: surface('diffusion'),
      quick: { time_s: quickTime_s, resistance_ohm: surface('quick') },
      slow: { time_s: slowTime_s, resistance_ohm: surface('slow') },
      hysteresis:
        this.gap.count > 0
          ? { halfGap_V: { x: GAP_KNOTS, y: positives(this.gap) }, soc: positives(this.gapRate)[0] }
          : null,
      zoneSpread: positives(this.spread)[0] ?? 0,
    };
  }

  /** Whether an unknown acts on a log with this range of temperature. */
  actsWithin(index: number, coldest_C: number, warmest_C: number): boolean {
    const knots = this.scope.temperatureKnots;
    const own = SURFACES.map((name) => index - this.surfaces[name].byTemperature.first).find(
      (k) => k >= 0 && k < knots.length,
    );
    return own === undefined || (warmest_C > (knots[own - 1] ?? -Infinity) && coldest_C < (knots[own + 1] ?? Infinity));
  }

  /** Over a few kelvin of self-heating, temperature only stands in for depth of discharge, so the usual trends are kept. */
  private spansTemperatures(): boolean {
    const knots = this.scope.temperatureKnots;
    return knots[knots.length - 1] - knots[0] > 15;
  }

  private clampToData(temperature_C: number): number {
    const knots = this.scope.temperatureKnots;
    return Math.min(Math.max(temperature_C, knots[0]), knots[knots.length - 1]);
  }

  private tiltWeight(temperature_C: number): number {
    const knots = this.scope.temperatureKnots;
    return coldness(this.clampToData(temperature_C)) - coldness((knots[0] + knots[knots.length - 1]) / 2);
  }

  /** Beyond the data the trend goes on, halfway between the fitted one and the usual one. */
  private temperatureEffect(name: SurfaceName, logs: number[], temperature_C: number): number {
    const knots = this.scope.temperatureKnots;
    const [lower, share] = between(knots, temperature_C);
    const fitted = (logs[0] - logs[logs.length - 1]) / (coldness(knots[0]) - coldness(knots[knots.length - 1]));
    const usual = USUAL_COOLING[name];
    const trend = usual * Math.min(2, Math.max(0.5, (1 + fitted / usual) / 2));
    const beyond = coldness(temperature_C) - coldness(this.clampToData(temperature_C));
    return logs[lower] + share * (logs[lower + 1] - logs[lower]) + trend * beyond;
  }

  /** log value = bySoc + byTemperature + tilt x coldness */
  private surface(name: SurfaceName, first: number) {
    const bySoc = this.block(
      SOC_KNOTS.map(() => Math.log(first)),
      1,
    );
    const byTemperature = this.block(
      this.scope.temperatureKnots.map((at_C) => USUAL_COOLING[name] * coldness(at_C)),
      1,
    );
    const tilt = this.block(
      TILT_KNOTS.map(() => 0),
      0.3,
    );
    this.holdShape(bySoc, 4, 0.25);
    this.holdShape(byTemperature, 1, this.spansTemperatures() ? 0.2 : 0.01);
    this.holdShape(tilt, 0.15, 0.1);
    return { bySoc, byTemperature, tilt };
  }

  private block(values: number[], stride: number): Block {
    const first = this.start.length;
    this.start.push(...values);
    this.stride.push(...values.map(() => stride));
    return { first, count: values.length };
  }

  /** Each value is expected within `spread` of its start, and each step to the next within `roughness` of its own. */
  private holdShape({ first, count }: Block, spread: number, roughness = Infinity): void {
    for (let i = first; i < first + count; i++) {
      this.penalties.push({ terms: [[i, 1 / spread]], target: this.start[i] / spread });
      if (i === first || roughness === Infinity) continue;
      const rise = this.start[i] - this.start[i - 1];
      // Where the first curve is steep, a small shift along it is a large change of value.
      const allowed = roughness + (first === 0 ? Math.abs(rise) / 2 : 0);
      this.penalties.push({
        terms: [
          [i, 1 / allowed],
          [i - 1, -1 / allowed],
        ],
        target: rise / allowed,
      });
    }
  }
}
