// Each cell of a pack, or its lowest and its highest.
import { isCellVoltage } from '../../logs/columns/cells.js';
import type { Sample } from '../../logs/sample.js';
import { median } from '../../logs/values/numbers.js';
import type { Chart, Section, Series } from '../../report/page.js';
import { fixed } from '../../report/text.js';
import { Trace } from '../../report/trace.js';
import { Pack } from '../../runtime/index.js';
import type { LogGauge } from '../gauge.js';

/** The page holds about this many points for each chart, however many cells there are. */
const POINTS = 40_000;
const MOST_BUCKETS = 1000;
/** With more cells than there are colours, only those at the ends are named. */
const MOST_NAMED = 8;

export class CellPlots {
  private readonly labels: string[];
  private readonly voltages: Trace<string>;
  private readonly socs: Trace<string>;
  /** Each cell's last reading that could be true. */
  private readonly last_V: number[];

  private constructor(
    private readonly gauge: LogGauge,
    private readonly pack: Pack,
  ) {
    this.labels = pack.cellSoc.map((_, k) => (gauge.hasEveryCell ? `cell ${k + 1}` : ['lowest', 'highest'][k]));
    const buckets = 2 * Math.ceil(Math.min(POINTS / this.labels.length / 2, MOST_BUCKETS) / 2);
    [this.voltages, this.socs] = [new Trace(this.labels, buckets), new Trace(this.labels, buckets)];
    this.last_V = this.labels.map(() => NaN);
  }

  static of(gauge: LogGauge): CellPlots | undefined {
    const { estimator } = gauge;
    return estimator instanceof Pack && estimator.cellSoc.length > 0 ? new CellPlots(gauge, estimator) : undefined;
  }

  add(elapsed_s: number, sample: Sample): void {
    const { gauge, pack, last_V } = this;
    const cells_V = sample.cells_V.map((cell_V) => (isCellVoltage(cell_V) ? cell_V : NaN));
    const typical_V = gauge.hasEveryCell ? median(cells_V) : gauge.voltage_V / gauge.series;
    cells_V.forEach((cell_V, k) => (last_V[k] = cell_V || last_V[k]));
    this.voltages.add(
      elapsed_s,
      cells_V.map((cell_V) => 1000 * (cell_V - typical_V)),
      gauge.isAfterHole,
    );
    this.socs.add(
      elapsed_s,
      pack.cellSoc.map((soc, k) => (last_V[k] ? 100 * (soc - pack.soc) : NaN)),
      gauge.isAfterHole,
    );
  }

  section(): Section {
    const { hasEveryCell } = this.gauge;
    const chart = (title: string, trace: Trace<string>): Chart => ({
      title,
      x: trace.x,
      series: this.labels.map((label, k): Series => ({
        label,
        y: trace.y(label),
        style: this.isNamed(k) ? undefined : 'crowd',
      })),
    });
    return {
      title: 'Cells',
      charts: [
        chart(`Voltage above the ${hasEveryCell ? 'median' : 'mean'} cell's, mV`, this.voltages),
        chart('State of charge above the mean, points', this.socs),
      ],
      table: hasEveryCell ? this.table() : undefined,
      isTableLast: true,
    };
  }

  private isNamed(cell: number): boolean {
    const { cellSoc, socMin, socMax, weakestCell } = this.pack;
    const ends = [cellSoc.indexOf(socMin), cellSoc.indexOf(socMax), weakestCell];
    return cellSoc.length <= MOST_NAMED || ends.includes(cell);
  }

  private table(): string[][] {
    const { pack, last_V } = this;
    const rows = pack.cellSoc.map((soc, k) =>
      last_V[k]
        ? [String(k + 1), fixed(last_V[k], 3), fixed(100 * soc, 1), k === pack.weakestCell ? 'will be empty first' : '']
        : [String(k + 1), '-', '-', 'never read'],
    );
    return [['Cell', 'Last voltage, V', 'SoC at the end, %', ''], ...rows];
  }
}
