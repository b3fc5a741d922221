import { reduceBattery, type BatteryOptions } from '../cells/reduce/index.js';
import { sum } from '../cells/curve.js';
import type { Cell } from '../cells/schema.js';
import type { NumberRows } from '../files/csv-writer.js';
import { InputError } from '../files/errors.js';
import { typed } from '../logs/columns/column.js';
import type { Log } from '../logs/open.js';
import type { Sample } from '../logs/sample.js';
import { createGauge, Pack, Status, type Gauge, type EstimatorOptions, type PowerLimits } from '../runtime/index.js';

export interface GaugeOptions {
  cell: Cell;
  model: BatteryOptions;
  estimator: EstimatorOptions;
  horizon_s: number;
}

const COLUMNS =
  'time_s,current_A,voltage_V,temperature_C,soc,soc_sigma,model_V,discharge_limit_A,charge_limit_A,' +
  'discharge_limit_W,charge_limit_W,anode_V,soh_capacity,soh_resistance,status';
const PACK_COLUMNS = ',soc_min,soc_max,usable_soc,energy_Wh';
const OWNER_COLUMNS = ',shown_soc,charge_voltage_V,time_to_empty_s,time_to_full_s';
const BALANCE_COLUMNS = ',weakest_cell,imbalance_Ah';
const UNLOGGED_STEP_S = 10;
const MOST_UNLOGGED_STEPS = 400;

/** How many cells are in series, and which of their voltages the log has. */
function wiringOf(log: Log, given: number | undefined): Required<Pick<BatteryOptions, 'series' | 'readings'>> {
  const { columns, strings, seenSeries } = log.layout;
  const { cells, minCell, voltage } = columns;
  if (cells.length > 0) {
    const series = cells.length / strings;
    if ((given ?? series) === series) return { series, readings: strings > 1 ? 'extremes' : 'cells' };
    const alone = voltage ? `, or use the pack's voltage alone with --column ${typed(`voltage=${voltage.title}`)}` : '';
    throw new InputError(
      `${log.name}: it has ${cells.length} cell voltages${strings > 1 ? ` in ${strings} strings` : ''}, but --series ` +
        `is ${given}. Pass --series ${series}${alone}.`,
    );
  }
  if (!minCell) return { series: given ?? 1, readings: 'pack' };
  const series = given ?? Math.round(seenSeries);
  if (series >= 1) return { series, readings: series > 1 ? 'extremes' : 'pack' };
  throw new InputError(
    `${log.name}: the number of cells cannot be told${voltage ? '' : " without the pack's voltage"}. Pass --series.`,
  );
}

function describeBattery(cell: Cell, series: number, parallel: number): string {
  const wiring = [series > 1 && `${series} in series`, parallel > 1 && `${parallel} in parallel`].filter(Boolean);
  const rating = `${Number((parallel * cell.nominalCapacity_Ah).toPrecision(4))} Ah`;
  return [cell.name, ...wiring, rating].join(', ');
}

/** An estimator set up for one log's columns, and the output row that it makes of each sample. */
export class LogGauge {
  readonly estimator: Gauge;
  readonly series: number;
  readonly hasEveryCell: boolean;
  /** The battery in a few words. */
  readonly battery: string;
  readonly notes: string[] = [];
  readonly header: string;
  limits: PowerLimits;
  status = 0;
  voltage_V = NaN;
  temperature_C = NaN;
  private isSumInDoubt = false;
  private readonly usesAmbient: boolean;
  private readonly hasCells: boolean;
  private readonly hasCore: boolean;
  private readonly standIn_C: number;

  constructor(
    log: Log,
    private readonly options: GaugeOptions,
  ) {
    const { cell, model, estimator } = options;
    const { ambient, minTemperature, temperature = minTemperature } = log.layout.columns;
    const { series, readings } = wiringOf(log, model.series);
    this.series = series;
    this.battery = describeBattery(cell, series, model.parallel ?? 1);
    if (series > 1 && readings === 'pack') {
      this.notes.push(
        `cells: ${series} in series, as given. The log cannot confirm it, and a wrong count gives a wrong SoC`,
      );
    }
    this.usesAmbient = ambient !== undefined && (!temperature || model.sensor === 'ambient');
    const sensor = model.sensor ?? (this.usesAmbient && cell.thermal ? 'ambient' : 'core');
    this.hasCore = sensor !== 'core';
    if (this.usesAmbient) {
      this.notes.push(`temperature: ${this.hasCore ? 'modelled from' : 'taken to be'} the ambient one`);
    } else if (!temperature && estimator.temperature_C === undefined) {
      this.notes.push(
        'temperature: none in the log, so 25 C stands in and rows are flagged. Set it with --temperature',
      );
    } else if (temperature && estimator.temperature_C !== undefined) {
      this.notes.push(
        `temperature: --temperature only stands in until "${temperature.title}" is read. To use it throughout, ` +
          `pass --column temperature=none`,
      );
    }
    this.estimator = createGauge(reduceBattery(cell, { ...model, sensor, series, readings }), estimator);
    this.limits = this.estimator.powerLimits(options.horizon_s);
    this.hasCells = readings !== 'pack';
    this.hasEveryCell = readings === 'cells' && series > 1;
    this.header =
      `${COLUMNS}${this.hasCells ? PACK_COLUMNS : ''}${this.hasCore ? ',core_C' : ''}` +
      `${OWNER_COLUMNS}${this.hasCells ? BALANCE_COLUMNS : ''}\n`;
    this.standIn_C = temperature || ambient ? NaN : (estimator.temperature_C ?? NaN);
  }

  /** Past the cell's limits, the model's voltage only says how far it is off the end of its curve. */
  get expected_V(): number {
    const { minVoltage_V, maxVoltage_V } = this.options.cell.limits;
    const { series, voltage_V } = this;
    const least_V = voltage_V < series * minVoltage_V ? voltage_V : series * minVoltage_V;
    const most_V = voltage_V > series * maxVoltage_V ? voltage_V : series * maxVoltage_V;
    return Math.min(Math.max(this.estimator.model_V, least_V), most_V);
  }

  get isAfterHole(): boolean {
    return (this.status & Status.gap) !== 0;
  }

  get residual_V(): number {
    return this.isSumInDoubt ? NaN : this.voltage_V - this.expected_V;
  }

  step(sample: Sample): void {
    const reading_C = this.usesAmbient ? sample.ambient_C : sample.temperature_C;
    this.temperature_C = Number.isNaN(reading_C) ? this.standIn_C : reading_C;
    const isSum = Number.isNaN(sample.voltage_V) && sample.cells_V.length === this.series;
    this.voltage_V = isSum ? sum(sample.cells_V) : sample.voltage_V;
    const dt_s = sample.unlogged_As === 0 ? sample.dt_s : this.passUnlogged(sample);
    // A sum is no second witness: it would seem to confirm a cell's false reading.
    const read_V = this.hasEveryCell ? sample.voltage_V : this.voltage_V;
    this.status = this.estimator.step(dt_s, sample.current_A, read_V, this.temperature_C, sample.cells_V);
    this.isSumInDoubt = isSum && (this.status & Status.badCell) !== 0;
    if (sample.isUnwrapped || sample.unlogged_As !== 0) this.status |= Status.repaired;
    this.limits = this.estimator.powerLimits(this.options.horizon_s);
  }

  writeRow(sample: Sample, rows: NumberRows): void {
    const { estimator, limits } = this;
    const known = estimator.ready ? 1 : NaN;
    rows.add(sample.time_s, 6);
    rows.add(sample.current_A, 8);
    rows.add(this.voltage_V, 6);
    rows.add(this.temperature_C, 3);
    rows.add(known * estimator.soc, 6);
    rows.add(known * estimator.socSigma, 6);
    rows.add(estimator.model_V, 5);
    rows.add(known * limits.discharge_A, 5);
    rows.add(known * limits.charge_A, 5);
    rows.add(known * limits.discharge_W, 4);
    rows.add(known * limits.charge_W, 4);
    rows.add(estimator.anode_V, 5);
    rows.add(estimator.sohCapacity, 4);
    rows.add(estimator.sohResistance, 4);
    rows.add(this.status, 0);
    if (this.hasCells && estimator instanceof Pack) {
      rows.add(estimator.socMin, 6);
      rows.add(estimator.socMax, 6);
      rows.add(estimator.usableSoc, 6);
      rows.add(estimator.energy_Wh, 3);
    }
    if (this.hasCore) rows.add(known * estimator.temperature_C, 3);
    rows.add(known * estimator.shownSoc, 6);
    rows.add(known * estimator.chargeVoltage_V, 4);
    rows.add(known * estimator.timeToEmpty_s, 0);
    rows.add(known * estimator.timeToFull_s, 0);
    if (this.hasCells && estimator instanceof Pack) {
      rows.add(estimator.weakestCell + 1, 0);
      rows.add(estimator.imbalance_Ah, 4);
    }
    rows.endRow();
  }

  /** Passes the counter's charge early in the interval, as a cycler's unlogged step does. Returns the time left. */
  private passUnlogged(sample: Sample): number {
    const steps = 4 * Math.min(Math.ceil(sample.dt_s / UNLOGGED_STEP_S / 4), MOST_UNLOGGED_STEPS / 4);
    const step_s = sample.dt_s / steps;
    for (let i = 0; i < steps - 1; i++) {
      const extra_A = i < steps / 4 ? (4 * sample.unlogged_As) / sample.dt_s : 0;
      this.estimator.step(step_s, sample.current_A + extra_A, NaN, this.temperature_C);
    }
    return step_s;
  }
}
