import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadCell } from '../../dist/src/cells/load.js';
import { M50, steps } from '../support/cells.js';
import { csvOf, DRIVE, replayer } from './support.js';

const { play, path, write } = replayer();
const LOG = DRIVE.slice(0, 600);
const report = path('report.html');
const chartsIn = (html) => JSON.parse(/id="charts">(.*?)<\/script>/.exec(html)[1]).flat();

async function reportOf(log, settings) {
  const { summary } = await play(log, { ...settings, report });
  const html = readFileSync(report, 'utf8');
  return { summary, html, chart: (title) => chartsIn(html).find((chart) => chart.title.startsWith(title)) };
}

test('the report of a long log is bounded, stands alone and shows a spike of one row', async () => {
  const row = (k) => ({ time_s: k, current_A: 0, voltage_V: k === 13_457 ? 4.123 : 3.8, temperature_C: 25 });
  await play(
    Array.from({ length: 20_000 }, (_, k) => row(k)),
    { report },
  );
  const html = readFileSync(report, 'utf8');
  const charts = chartsIn(html);
  const voltage = charts.find((chart) => chart.title.startsWith('Voltage'));
  expect(voltage.x.length).toBeLessThanOrEqual(8000);
  const rejected = voltage.series.find((series) => series.label === 'rejected');
  expect(Math.abs(voltage.x[rejected.y.indexOf(4.123)] - 13_457)).toBeLessThan(20);
  expect(charts[0].band.low.length).toBe(voltage.x.length);
  expect(charts.flatMap((chart) => chart.series.map((series) => series.label))).toEqual(
    expect.arrayContaining(['estimate', 'residual', 'discharge limit', 'outlier']),
  );
  expect(html).not.toMatch(/<(script|link|img)[^>]*(src|href)=/);
});

test('the report plots no residual for a prediction that came from no estimate', async () => {
  await play(LOG, { report });
  const charts = chartsIn(readFileSync(report, 'utf8'));
  const residuals_mV = charts.find((chart) => chart.title.startsWith('Measured less')).series[0].y;
  expect(Math.max(...residuals_mV.map(Math.abs))).toBeLessThan(30);
});

test('markup in a file name or a header stays text in the report', async () => {
  const log = write('<img src=x onerror=f()>.csv', csvOf(LOG).replace('voltage_V', '</script><b>voltage'));
  await play(LOG, { path: log, report });
  const html = readFileSync(report, 'utf8');
  expect(html).not.toMatch(/<img src=x|<b>voltage/);
  expect(html).toContain('&#60;img src=x');
  expect(html).toContain('&#60;b&#62;voltage');
});

test('a warning stands above the summary, and is marked where the sensor was dead', async () => {
  const isDead = (time_s) => time_s >= 1200 && time_s < 2700;
  const { html, chart } = await reportOf(DRIVE.map((row) => (isDead(row.time_s) ? { ...row, current_A: 0 } : row)));
  expect(html.indexOf('class="warning" role="alert"')).toBeGreaterThan(0);
  expect(html.indexOf('class="warning" role="alert"')).toBeLessThan(html.indexOf('<table>'));
  const { spans } = chart('State of charge').marks[0];
  expect(isDead(spans[0])).toBe(true);
  expect(spans.at(-1)).toBeGreaterThan(2400);
});

test('no line is drawn across a hole', async () => {
  const { chart } = await reportOf(LOG.map((row, k) => ({ ...row, time_s: row.time_s + (k < 300 ? 0 : 86_400) })));
  const { x, series } = chart('Voltage');
  expect(x.filter((_, k) => series[0].y[k] === null).map((time_s) => Math.round(time_s / 3600))).toEqual([12]);
});

test("the log's own SoC is drawn beside the estimate, and changes nothing", async () => {
  const { chart, summary } = await reportOf(
    LOG.map(({ true_soc, ...row }) => ({ ...row, 'BMS SoC (%)': 50 * true_soc })),
  );
  const own = chart('State of charge').series.find(({ label }) => label.includes('BMS SoC'));
  expect(own.y.at(-1)).toBeCloseTo(50 * LOG.at(-1).true_soc, 2);
  expect(summary.soc).toBe((await play(LOG)).summary.soc);
});

test('a pack is named, and each of its cells is shown', async () => {
  const pack = LOG.map(({ voltage_V, ...rest }) => ({ ...rest, V1: voltage_V, V2: voltage_V - 0.05, V3: voltage_V }));
  const { html, chart } = await reportOf(pack);
  expect(html).toContain('lg-m50, 3 in series, 5 Ah');
  expect(chart('Voltage above').series.map(({ label, y }) => [label, y.at(-1)])).toEqual([
    ['cell 1', 0],
    ['cell 2', -50],
    ['cell 3', 0],
  ]);
  expect(html).toMatch(/<td>2<\/td>.*will be empty first/);
});

test("after two cycles, the learned capacity and curve are nearer the cell's own than the family's were", async () => {
  const cycle = [
    [16_000, 1],
    [1800, 0],
    [16_000, -1],
    [1800, 0],
  ];
  const track = steps(M50, { soc: 1 }, [600, 0], ...cycle, ...cycle);
  const log = track.flatMap(({ current_A, voltage_V }, time_s) =>
    time_s % 20 ? [] : { time_s, current_A, voltage_V },
  );
  const cell = await loadCell('nmc', { capacity_Ah: 5.6, minVoltage_V: 2.5 });
  const { chart } = await reportOf(log, { cell, estimator: { temperature_C: 25 } });
  const capacity = chart('Capacity');
  expect(capacity.series[0].y.at(-1)).toBeCloseTo((100 * 5.15) / 5.6, -1);
  expect(capacity.band.high.at(-1) - capacity.band.low.at(-1)).toBeLessThan(
    (capacity.band.high[0] - capacity.band.low[0]) / 2,
  );

  const { x, series, band } = chart("A cell's resting");
  const middle = [...x.keys()].filter((k) => x[k] >= 20 && x[k] <= 95);
  const own_V = Object.fromEntries(middle.map((k) => [k, steps(M50, { soc: x[k] / 100 }, [1, 0]).at(-1).voltage_V]));
  const [learned_V, family_V] = series.map(({ y }) => Math.hypot(...middle.map((k) => y[k] - own_V[k])));
  expect(learned_V).toBeLessThan(family_V);
  expect(middle.filter((k) => own_V[k] < band.low[k] || own_V[k] > band.high[k])).toEqual([]);
});
