import { compileCurve, linspace, rms } from '../cells/curve.js';
import { surfaceOf } from '../cells/reduce/fitted.js';
import type { FittedCell } from '../cells/schema.js';
import { renderPage, type Chart, type Section } from '../report/page.js';
import { fixed } from '../report/text.js';
import { Trace } from '../report/trace.js';
import type { FitResult } from './fit.js';
import { errorsOf, type Residuals } from './residuals.js';

const SOCS = linspace(0, 1, 201);
const bySoc = { x: SOCS.map((soc) => 100 * soc), xLabel: 'SoC, %' };

export function logRows({ residuals }: FitResult): string[][] {
  const rows = residuals.map((one) => {
    const errors_V = errorsOf(one);
    const temperatures_C = one.log.rows.map((row) => row.temperature_C).sort((a, b) => a - b);
    const rms_V = rms(errors_V);
    const figures = [temperatures_C[temperatures_C.length >> 1], 100 * one.soc[0]].map((value) => fixed(value, 0));
    return [
      one.log.name,
      one.log.kind,
      ...figures,
      fixed(1000 * rms_V, 1),
      fixed(1000 * errors_V[errors_V.length >> 1], 1),
    ];
  });
  return [['log', 'holds', 'C', 'starts at, %', 'RMS mV', 'median mV'], ...rows];
}

export function findingRows({ cell, reference, isCapacityDoubted, temperatureRms_K }: FitResult): string[][] {
  const typical = (values: number[][]): number => surfaceOf(cell, values)(0.5, 25);
  const milliohms = (values: number[][]): string => `${(1000 * typical(values)).toPrecision(3)} milliohm`;
  const diffusion_s = typical(cell.diffusionTime_s);
  // With SoC as the shell network's potential, tau = 3 Q Rd1 / N.
  const rd1 =
    cell.model === 'shell'
      ? `; Rd1 ${((diffusion_s * cell.order) / (3 * 3600 * cell.capacity_Ah)).toPrecision(3)} SoC per A`
      : '';
  const { limits, thermal, hysteresis } = cell;
  return [
    [
      'Capacity',
      `${cell.capacity_Ah} Ah, from ${reference}${isCapacityDoubted ? '; it may be too low, see below' : ''}`,
    ],
    [
      'Limits',
      `${limits.minVoltage_V} to ${limits.maxVoltage_V} V, ${limits.maxDischarge_A} A out, ${limits.maxCharge_A} A in: check them against the datasheet`,
    ],
    [
      'At 50 % and 25 C',
      `ohmic ${milliohms(cell.ohmic_ohm)}; exchange current ${typical(cell.exchange_A).toPrecision(3)} A`,
    ],
    [
      'Relaxation',
      [cell.quick, cell.slow].map((pair) => `${milliohms(pair.resistance_ohm)} over ${pair.time_s} s`).join('; '),
    ],
    ['Diffusion time', `${diffusion_s.toFixed(0)} s (${cell.model}, order ${cell.order}, ${cell.zones} zone(s))${rd1}`],
    [
      'Hysteresis',
      hysteresis ? `+- ${fixed(1000 * compileCurve(hysteresis.halfGap_V)(0.5), 1)} mV at 50 %` : 'not determined',
    ],
    ['Resting voltage', `${fixed(1000 * (cell.ocvShift_V[0] - cell.ocvShift_V.at(-1)!), 1)} mV, coldest less warmest`],
    [
      'Heat',
      thermal
        ? `${thermal.heatCapacity_J_K} J/K, ${thermal.skinToAmbient_K_W} K/W, to ${fixed(temperatureRms_K, 2)} K RMS`
        : 'not determined',
    ],
  ];
}

function parameterCharts(cell: FittedCell): Chart[] {
  const [coldest_C, warmest_C] = cell.covered.temperature_C;
  const temperatures_C = [...new Set(linspace(coldest_C, warmest_C, 4).map((at_C) => 5 * Math.round(at_C / 5)))];
  const surface = (title: string, values: number[][], scale: number): Chart => {
    const at = surfaceOf(cell, values);
    const isCovered = (soc: number): boolean => soc >= cell.covered.soc[0] && soc <= cell.covered.soc[1];
    const series = temperatures_C.map((at_C) => ({
      label: `${at_C} C`,
      y: SOCS.map((soc) => (isCovered(soc) ? scale * at(soc, at_C) : NaN)),
    }));
    return { title, ...bySoc, series, isLogarithmic: true };
  };
  const ocv = compileCurve(cell.ocv_V);
  const gap = compileCurve(cell.hysteresis?.halfGap_V ?? 0);
  const band = {
    label: 'hysteresis',
    low: SOCS.map((soc) => ocv(soc) - gap(soc)),
    high: SOCS.map((soc) => ocv(soc) + gap(soc)),
  };
  return [
    {
      title: 'Open-circuit voltage, V',
      ...bySoc,
      series: [{ label: 'mean', y: SOCS.map(ocv) }],
      band: cell.hysteresis ? band : undefined,
    },
    surface('Ohmic resistance, milliohm', cell.ohmic_ohm, 1000),
    surface('Exchange current, A', cell.exchange_A, 1),
    surface('Diffusion time, s', cell.diffusionTime_s, 1),
    surface("The fit's slow error, mV per A of load", cell.error.slow_ohm, 1000),
  ];
}

function logSection({ log, model_V }: Residuals): Section {
  const trace = new Trace(['measured', 'model', 'residual']);
  log.rows.forEach(
    ({ time_s, voltage_V }, i) =>
      voltage_V > 0 && trace.add(time_s, [voltage_V, model_V[i], 1000 * (voltage_V - model_V[i])]),
  );
  const line = (label: (typeof trace.names)[number]) => ({ label, y: trace.y(label) });
  return {
    title: `${log.name}: ${log.kind}`,
    paragraphs: log.remarks,
    charts: [
      { title: 'Voltage, V', x: trace.x, series: [line('measured'), line('model')] },
      { title: 'Measured less model, mV', x: trace.x, series: [line('residual')] },
    ],
  };
}

export function fitReport(result: FitResult): string {
  return renderPage(`Fit of ${result.cell.name}`, [
    { title: 'What was found', table: findingRows(result) },
    { title: 'What the data could not determine', paragraphs: result.cell.undetermined },
    { title: 'Logs', table: logRows(result) },
    { title: 'Parameters', charts: parameterCharts(result.cell) },
    ...result.residuals.map(logSection),
  ]);
}
