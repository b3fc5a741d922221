// One self-contained HTML page of text, tables and zoomable plots. All text is escaped here, and nowhere else.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { packagePath, VERSION } from '../files/package.js';
import { escapeMarkup } from './text.js';

export interface Series {
  label: string;
  y: number[];
  /** `reference` is drawn dark and dashed, `points` without lines. */
  style?: 'reference' | 'points';
}

export interface Chart {
  title: string;
  x: number[];
  /** Elapsed seconds unless labelled. Charts of a section that share an axis zoom together. */
  xLabel?: string;
  series: Series[];
  band?: { label: string; low: number[]; high: number[] };
  isLogarithmic?: boolean;
  /** The first view; dragging zooms. */
  range?: [number, number];
}

export interface Section {
  title: string;
  paragraphs?: string[];
  /** The first row is the header. A cell that reads "pass" or "FAIL" is coloured. */
  table?: string[][];
  charts?: Chart[];
}

const library = (file: string): string =>
  readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${file}`), 'utf8');
const asset = (file: string): string => readFileSync(packagePath('src/report/assets', file), 'utf8');

function tableHtml([header, ...rows]: string[][]): string {
  const cell = (text: string): string =>
    `<td${/^(pass|FAIL)$/.test(text) ? ` class="${text.toLowerCase()}"` : ''}>${escapeMarkup(text)}</td>`;
  const body = rows.map((row) => `<tr>${row.map(cell).join('')}</tr>`).join('\n');
  return `<table><tr>${header.map((text) => `<th>${escapeMarkup(text)}</th>`).join('')}</tr>\n${body}</table>`;
}

function sectionHtml({ title, paragraphs = [], table, charts = [] }: Section): string {
  const text = paragraphs.map((paragraph) => `<p>${escapeMarkup(paragraph)}</p>`).join('\n');
  const figures = charts
    .map((chart) => `<figure><figcaption>${escapeMarkup(chart.title)}</figcaption></figure>`)
    .join('\n');
  return `<section><h2>${escapeMarkup(title)}</h2>\n${text}\n${table ? tableHtml(table) : ''}\n${figures}</section>`;
}

export function renderPage(title: string, sections: Section[]): string {
  const shortened = (key: string, value: unknown): unknown =>
    key === 'x'
      ? (value as number[]).map((x) => Number(x.toPrecision(11)))
      : Array.isArray(value) && typeof value[0] === 'number'
        ? (value as number[]).map((y) => Number(y.toPrecision(5)))
        : value;
  const data = JSON.stringify(
    sections.map((section) => section.charts ?? []),
    shortened,
  );
  const script = `${library('uPlot.iife.min.js')}\n${asset('plots.js')}`;
  const digest = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${digest}'">
<title>${escapeMarkup(title)}</title>
<style>${library('uPlot.min.css')}\n${asset('page.css')}</style></head>
<body><h1>${escapeMarkup(title)}</h1>
<p class="hint">Shellgauge ${VERSION}. Drag across a plot to zoom, and double-click to go back.</p>
${sections.map(sectionHtml).join('\n')}
<script type="application/json" id="charts">${data.replaceAll('<', '\\u003c')}</script>
<script>${script}</script></body></html>
`;
}
