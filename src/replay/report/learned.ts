// What the estimator has learned of this battery, each with its band.
import { openCircuitCurve } from '../../cells/balance.js';
import { linspace } from '../../cells/curve.js';
import { isFamily } from '../../cells/datasheet.js';
import type { Cell } from '../../cells/schema.js';
import type { Chart, Section } from '../../report/page.js';
import { Trace } from '../../report/trace.js';
import { learnedCurve } from '../../runtime/index.js';
import type { LogGauge } from '../gauge.js';
import type { Summary } from '../summary.js';

const BUCKETS = 500;
const SOCS = linspace(0.02, 1, 99);

/** y at x, on the straight lines through these points and beyond their ends. */
function through(xs: number[], ys: number[], x: number): number {
  const above = xs.findIndex((knot, k) => k > 0 && (knot >= x || k === xs.length - 1));
  return ys[above - 1] + ((ys[above] - ys[above - 1]) * (x - xs[above - 1])) / (xs[above] - xs[above - 1]);
}

export class LearnedPlots {
  private readonly trace = new Trace(
    ['capacity', 'resistance'].flatMap((name) => [name, `${name} low`, `${name} high`]),
    BUCKETS,
  );

  constructor(
    private readonly gauge: LogGauge,
    private readonly cell: Cell,
  ) {}

  add(elapsed_s: number): void {
    const { estimator } = this.gauge;
    const { capacitySigma, resistanceSigma } = estimator.health();
    const banded = (value: number, sigma: number): number[] => [
      100 * value,
      100 * Math.max(value - 3 * sigma, 0),
      100 * (value + 3 * sigma),
    ];
    this.trace.add(
      elapsed_s,
      [...banded(estimator.sohCapacity, capacitySigma), ...banded(estimator.sohResistance, resistanceSigma)],
      this.gauge.isAfterHole,
    );
  }

  section({ capacity_learned, resistance_learned }: Summary): Section {
    const { trace, cell } = this;
    const overTime = (name: string, title: string, isLearned: boolean): Chart => ({
      title: `${title}${isLearned ? '' : ' (not learned yet: go by the band)'}`,
      x: trace.x,
      series: [{ label: 'estimate', y: trace.y(name) }],
      band: { label: '3 sigma', low: trace.y(`${name} low`), high: trace.y(`${name} high`) },
    });
    const [rated, usual] = isFamily(cell)
      ? ['the rating', "the family's usual one"]
      : ["the cell file's", "the cell file's"];
    return {
      title: 'What was learned',
      charts: [
        overTime('capacity', `Capacity, % of ${rated}`, capacity_learned),
        overTime('resistance', `Resistance, % of ${usual}`, resistance_learned),
        ...(this.gauge.estimator.ready ? [this.curve()] : []),
      ],
    };
  }

  private curve(): Chart {
    const { places, socs, socSigmas, bias_V, biasSigma_V } = learnedCurve(this.gauge.estimator);
    const rest_V = openCircuitCurve(this.cell);
    const at_V = (soc: number): number => rest_V(Math.min(Math.max(through(socs, places, soc), 0), 1)) + bias_V;
    // The doubt along SoC and the doubt of the level add as deviations.
    const edge = (side: number): number[] =>
      SOCS.map((soc) => {
        const shifted_V = at_V(soc + side * 3 * Math.abs(through(socs, socSigmas, soc)));
        return at_V(soc) + side * Math.hypot(shifted_V - at_V(soc), 3 * biasSigma_V);
      });
    return {
      title: "A cell's resting voltage at the end of the log, V",
      x: SOCS.map((soc) => 100 * soc),
      xLabel: 'state of charge, %',
      series: [
        { label: 'learned', y: SOCS.map(at_V) },
        { label: this.cell.name, y: SOCS.map((soc) => rest_V(soc)), style: 'reference' },
      ],
      band: { label: '3 sigma', low: edge(-1), high: edge(1) },
    };
  }
}
