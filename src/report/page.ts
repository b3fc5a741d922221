// One self-contained HTML page of text, tables and zoomable plots. All text is escaped here, and nowhere else.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { packagePath, VERSION } from '../files/package.js';
import { escapeMarkup } from './text.js';

export interface Series {
  label: string;
  y: number[];
  /** `reference` is drawn dark and dashed, `limit` red and dotted, `points` without lines, `rejected` as red points,
   * and `crowd` thin and grey with no legend. */
  style?: 'reference' | 'limit' | 'points' | 'rejected' | 'crowd';
  /** It does not set the vertical span, unless it lies near the series that do. */
  isUnscaled?: boolean;
  /** Its place in the palette, for a series that is on several charts. */
  colour?: number;
}

export interface Chart {
  title: string;
  x: number[];
  /** Elapsed seconds unless labelled. Charts of a section that share an axis zoom together. */
  xLabel?: string;
  series: Series[];
  band?: { label: string; low: number[]; high: number[] };
  isLogarithmic?: boolean;
  showsZero?: boolean;
  /** The vertical span until the plot is zoomed. */
  range?: [number, number];
}

export interface Section {
  title: string;
  /** They stand out, and are numbered. */
  warnings?: string[];
  /** Stretches of time that are marked on each chart, each set with a short label. */
  marks?: { label: string; spans: number[][] }[];
  paragraphs?: string[];
  /** Two columns are names and values; more have a header row. A cell that reads "pass" or "FAIL" is coloured. */
  table?: string[][];
  /** Makes the table an index: each row's first cell links to the next section in turn, while there is one. */
  isIndex?: boolean;
  isTableLast?: boolean;
  charts?: Chart[];
}

const library = (file: string): string =>
  readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${file}`), 'utf8');
const asset = (file: string): string => readFileSync(packagePath('src/report/assets', file), 'utf8');

function tableHtml(table: string[][], linked: number[]): string {
  const heading = (text: string): string => `<th>${escapeMarkup(text)}</th>`;
  const cell = (text: string): string =>
    `<td${/^(pass|FAIL)$/.test(text) ? ` class="${text.toLowerCase()}"` : ''}>${escapeMarkup(text)}</td>`;
  const rows = table.map(([first, ...rest], i) => {
    if (rest.length === 1) return heading(first) + cell(rest[0]);
    if (i === 0) return [first, ...rest].map(heading).join('');
    const link = i <= linked.length && `<td><a href="#s${linked[i - 1]}">${escapeMarkup(first)}</a></td>`;
    return (link || cell(first)) + rest.map(cell).join('');
  });
  return `<table>${rows.map((row) => `<tr>${row}</tr>`).join('\n')}</table>`;
}

function sectionHtml(
  { title, warnings = [], paragraphs = [], table, isIndex, isTableLast, charts = [] }: Section,
  at: number,
  all: Section[],
): string {
  const linked = isIndex ? [...all.keys()].slice(at + 1) : [];
  const text = paragraphs.map((paragraph) => `<p>${escapeMarkup(paragraph)}</p>`).join('\n');
  const figures = charts
    .map((chart) => `<figure><figcaption>${escapeMarkup(chart.title)}</figcaption></figure>`)
    .join('\n');
  const alerts = warnings.map(
    (warning, i) => `<p class="warning" role="alert"><b>Warning ${i + 1}:</b> ${escapeMarkup(warning)}</p>`,
  );
  const body = [table ? tableHtml(table, linked) : '', figures];
  const parts = [`<h2>${escapeMarkup(title)}</h2>`, ...alerts, text, ...(isTableLast ? body.reverse() : body)];
  return `<section id="s${at}">${parts.join('\n')}</section>`;
}

export function renderPage(title: string, sections: Section[]): string {
  const shortened = (key: string, value: unknown): unknown =>
    key === 'x' || key === 'spans'
      ? (value as number[]).flat().map((x) => Number(x.toPrecision(11)))
      : Array.isArray(value) && typeof value[0] === 'number'
        ? (value as number[]).map((y) => Number(y.toPrecision(5)))
        : value;
  const data = JSON.stringify(
    sections.map(({ charts = [], marks }) => charts.map((chart) => (chart.xLabel ? chart : { ...chart, marks }))),
    shortened,
  );
  const script = `${library('uPlot.iife.min.js')}\n${asset('plots.js')}`;
  const digest = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${digest}'`;
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${escapeMarkup(title)}</title>
<style>${library('uPlot.min.css')}\n${asset('page.css')}</style></head>
<body><h1>${escapeMarkup(title)}</h1>
<p class="hint">Shellgauge ${VERSION}. Drag across a plot to zoom, and double-click to go back.</p>
${sections.map(sectionHtml).join('\n')}
<script type="application/json" id="charts">${data.replaceAll('<', '\\u003c')}</script>
<script>${script}</script></body></html>
`;
}
