// Whether a finished replay can be trusted, and if not, why.
import { compileCurve, linspace, rms } from '../cells/curve.js';
import { isFamily } from '../cells/datasheet.js';
import { surfaceOf } from '../cells/reduce/fitted.js';
import type { Cell } from '../cells/schema.js';
import { SENSOR_CAUSES } from '../logs/checks/mismatch.js';
import { median } from '../logs/values/numbers.js';
import type { Log } from '../logs/open.js';
import { duration, fixed } from '../report/text.js';
import type { Span } from './episodes.js';
import type { GaugeOptions, LogGauge } from './gauge.js';
import type { Totals } from './summary.js';

export interface Warning {
  text: string;
  /** The stretches of elapsed time that it is about, unless it is about the whole log. */
  spans?: Span[];
}

/** A warning is raised when more than this share of the rows disagree with the model. */
const MISMATCHED = 0.2;
/** A physical model's error on a real cell at 25 C, and the least that is expected of any model. */
const USUAL_ERROR_V = 0.025;
const ERROR_DOUBLES_K = 25;
const FAR_ABOVE = 2;
/** New cells exceed their rating by a few percent, and the estimate of capacity wanders by a few more. */
const MOST_CAPACITY = 1.15;
const SERIES_TOLERANCE = 0.03;

/** The flags that say what the battery is. */
function batteryFlags(cell: Cell): string {
  return isFamily(cell) ? '--cell, --capacity, --series' : '--cell, --capacity, --series, --parallel';
}

function misfitRemedy(cell: Cell, series: number): string {
  const count = series > 1 ? ' and --series' : '';
  return isFamily(cell)
    ? `Check the family in --cell, the datasheet's voltages, --capacity${count}`
    : `Check --cell${count}. If no cell file is of this battery, name its family, as in --cell lfp --capacity 280, or fit one`;
}

/** The RMS error for one cell that its model may have under this log's load and temperature. */
function expectedError_V(log: Log, { cell, model, estimator }: GaugeOptions, socs: [number, number]): number {
  const logged_C = median(log.head.map((sample) => sample.temperature_C));
  const at_C = Number.isNaN(logged_C) ? (estimator.temperature_C ?? 25) : logged_C;
  if (cell.kind !== 'fitted') return USUAL_ERROR_V * (1 + Math.max(25 - at_C, 0) / ERROR_DOUBLES_K);
  const load_A = (rms(log.head.map((sample) => sample.current_A).filter(Number.isFinite)) || 0) / (model.parallel ?? 1);
  const rest_V = compileCurve(cell.error.rest_V);
  const [slow_ohm, fast_ohm] = [surfaceOf(cell, cell.error.slow_ohm), surfaceOf(cell, cell.error.fast_ohm)];
  // A family's curve is only near the battery's until it has been learned.
  const bias_V = Math.hypot(cell.uncertainty?.bias_V ?? 0, cell.uncertainty?.hysteresis_V ?? 0);
  const error_V = (soc: number): number =>
    Math.hypot(rest_V(soc), bias_V, load_A * slow_ohm(soc, at_C), load_A * fast_ohm(soc, at_C));
  const over = (from: number, to: number): number => rms(linspace(from, to, 21).map(error_V)) || 0;
  // A log may keep to a knee, where the error is largest, or pass through one and return.
  return Math.max(over(0, 1), over(...socs), USUAL_ERROR_V);
}

function whyNoEstimate(log: Log, { cell }: GaugeOptions, gauge: LogGauge, { rows, flags }: Totals): string {
  const { current, voltage, cells, minCell } = log.layout.columns;
  const finding = (title: string, count = 0): string[] =>
    count > 0 ? [`"${title}" is missing or impossible in ${count} of ${rows} rows`] : [];
  const findings = [
    ...finding(current.title, flags.badCurrent?.count),
    ...finding((cells[0] ?? minCell ?? voltage)!.title, (flags.badVoltage ?? flags.badCell)?.count),
  ];
  const typical_V = median(log.head.map((sample) => sample.cells_V[0] ?? sample.voltage_V / gauge.series));
  const { minVoltage_V, maxVoltage_V } = cell.limits;
  if (typical_V < minVoltage_V || typical_V > maxVoltage_V) {
    findings.push(
      `a cell reads about ${fixed(typical_V, 2)} V, where ${cell.name} has ${minVoltage_V} to ${maxVoltage_V} V`,
    );
  }
  return (
    `there is no estimate, as no row has both a usable current and a usable voltage${findings.length > 0 ? ': ' : ''}` +
    `${findings.join('; ')}. Check the columns, their units, and ${batteryFlags(cell)}`
  );
}

/** Of the signs that the voltage does not follow the model, the widest. */
function misfit(log: Log, options: GaugeOptions, gauge: LogGauge, totals: Totals): Warning | undefined {
  const { flags, rows, episodes } = totals;
  const astray = `the voltage does not follow ${options.cell.name}'s model`;
  const remedy = misfitRemedy(options.cell, gauge.series);
  if (((flags.mismatch?.count ?? 0) + (flags.outlier?.count ?? 0)) / rows > MISMATCHED) {
    const since = episodes.lasting ? ` from line ${episodes.lasting.line}` : '';
    const text = `${astray}${since}, so do not trust the estimates. ${remedy}. It may also be ${SENSOR_CAUSES}`;
    return { text, spans: episodes.astray.spans };
  }
  const error_V = totals.steadyError_V / gauge.series;
  const expected_V = expectedError_V(log, options, [totals.startSoc, gauge.estimator.soc]);
  if (error_V > FAR_ABOVE * expected_V) {
    const text =
      `${astray}: it is off by ${fixed(1000 * error_V, 0)} mV RMS for each cell, where up to ` +
      `${fixed(1000 * expected_V, 0)} mV is usual, so do not trust the estimates. ${remedy}`;
    return { text };
  }
  if (!episodes.lasting) return undefined;
  const text =
    `${astray} for ${duration(episodes.lasting.duration_s)} from line ${episodes.lasting.line}, so the ` +
    `estimates there may be off. Likely causes are ${SENSOR_CAUSES}, a wrong temperature, ` +
    `or a ${isFamily(options.cell) ? 'family or capacity' : 'cell file'} that does not suit this cell or this load`;
  return { text, spans: episodes.mismatched.spans };
}

function excessCapacity({ cell }: GaugeOptions, { estimator }: LogGauge): Warning | undefined {
  // The capacity starts wide, and may swing while it is being learned.
  const { capacitySigma, capacityLearned } = estimator.health();
  if (!(estimator.sohCapacity - 2 * capacitySigma > MOST_CAPACITY)) return undefined;
  const whose = isFamily(cell) ? 'the rated one' : `${cell.name}'s`;
  const finding = capacityLearned
    ? `the capacity comes out at ${fixed(100 * estimator.sohCapacity, 0)} % of ${whose}, which no such cell has`
    : `the capacity is not learned yet, but is already far above ${whose}`;
  return { text: `${finding}, so do not trust the estimates. Check ${batteryFlags(cell)} and the current's unit` };
}

function burstOfReopenings({ episodes, flags }: Totals): Warning | undefined {
  if (episodes.burstLine === undefined) return undefined;
  const text =
    `from line ${episodes.burstLine} the voltage keeps leaving the model, and SoC was found afresh ` +
    `${flags.reopened.count} times, so do not trust the estimates there. Likely causes are ` +
    `${SENSOR_CAUSES}, or a wrong unit of time or current`;
  return { text, spans: episodes.reopened.spans };
}

/** The pack's voltage over its lowest and highest cell's is the count of its cells. */
function wrongSeries({ layout: { seenSeries } }: Log, { series }: LogGauge): Warning | undefined {
  if (!(Math.abs(seenSeries - series) > Math.max(0.5, SERIES_TOLERANCE * series))) return undefined;
  return {
    text:
      `the pack's voltage is that of ${fixed(seenSeries, 1)} of its cells, and --series is ${series}, so do not ` +
      `trust the estimates. Pass --series ${Math.round(seenSeries)}`,
  };
}

export function trustWarnings(log: Log, options: GaugeOptions, gauge: LogGauge, totals: Totals): Warning[] {
  if (!gauge.estimator.ready) return [{ text: whyNoEstimate(log, options, gauge, totals) }];
  const warnings = [
    wrongSeries(log, gauge),
    misfit(log, options, gauge, totals),
    burstOfReopenings(totals),
    excessCapacity(options, gauge),
  ];
  return warnings.filter((warning) => warning !== undefined);
}
