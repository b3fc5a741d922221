/* global uPlot, document, addEventListener */
// Runs in the report: draws each figure from the page's JSON.
const COLOURS = ['#0b6bcb', '#d9730d', '#1a8f5a', '#a03ca8', '#b3261e', '#6b7780', '#0e9aa7', '#8a6d1d'];
const HEIGHT = 230;
/** A plot opens without its few most extreme points if they would squeeze the rest into this share of its height. */
const SQUEEZED = 0.15;
const OUTLYING = 0.002;
const shown = (_, value) => (value === null ? '' : Number(value.toPrecision(5)));

/** A horizontal axis, and the plots that zoom together on it. */
function sharedAxis(label, from, to, unit = 1) {
  return {
    label,
    unit,
    whole: { min: from / unit, max: (to > from ? to : from + 1) / unit },
    isZoomed: false,
    plots: [],
  };
}

function show(axis, span) {
  axis.isZoomed = span !== axis.whole;
  for (const plot of axis.plots) plot.setScale('x', span);
}

/** One unit and one span for all the charts of a section that run over time, so that they line up. */
function timeAxis(charts) {
  const ends_s = charts.flatMap(({ x, xLabel }) => (xLabel || x.length === 0 ? [] : [x[0], x.at(-1)]));
  const [from_s, to_s] = [Math.min(...ends_s), Math.max(...ends_s)];
  const span_s = to_s - from_s;
  const [name, unit_s] =
    span_s > 5 * 86400 ? ['days', 86400] : span_s > 3 * 3600 ? ['h', 3600] : span_s > 900 ? ['min', 60] : ['s', 1];
  return sharedAxis(`time, ${name}`, from_s, to_s, unit_s);
}

function seriesOptions({ label, style }, colour) {
  const common = { label, value: shown, stroke: colour, width: 1.3, points: { show: false } };
  if (style === 'points') return { ...common, paths: () => null, points: { show: true, size: 6, fill: colour } };
  if (style === 'edge') return { ...common, stroke: '#0b6bcb44', width: 0.5 };
  if (style === 'limit') return { ...common, stroke: '#b3261e', dash: [2, 3], spanGaps: true };
  return style === 'reference' ? { ...common, stroke: '#1d2733', dash: [5, 3] } : common;
}

/** The span of all but the outliers, and how many of those there are; nothing if the plot reads well whole. */
function bulkOf(lines) {
  const values = Float64Array.from(lines.flatMap(({ y }) => y.filter((value) => value !== null))).sort();
  const few = Math.floor(OUTLYING * values.length);
  const span = values.at(-1 - few) - values[few];
  if (!(span > 0 && span < SQUEEZED * (values.at(-1) - values[0]))) return undefined;
  const range = [values[few] - span / 2, values.at(-1 - few) + span / 2];
  return { range, beyond: values.filter((value) => value < range[0] || value > range[1]) };
}

function noteOutliers(figure, { beyond }) {
  const farthest = shown(
    null,
    beyond.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)),
  );
  const note = Object.assign(document.createElement('span'), { className: 'hint' });
  const count = beyond.length > 1 ? `${beyond.length} points` : '1 point';
  note.textContent = ` Off the scale until you zoom: ${count}, reaching ${farthest}.`;
  figure.firstChild.append(note);
}

function scaleOfY(chart, lines, figure, axis) {
  if (chart.isLogarithmic) return { distr: 3 };
  const bulk = chart.range || chart.xLabel ? undefined : bulkOf(lines);
  if (bulk) noteOutliers(figure, bulk);
  const opening = chart.range ?? bulk?.range;
  return { range: (_, min, max) => (opening && !axis.isZoomed ? opening : uPlot.rangeNum(min, max, 0.1, true)) };
}

function draw(chart, figure, time) {
  const { band, xLabel } = chart;
  const axis = xLabel ? sharedAxis(xLabel, chart.x[0], chart.x.at(-1)) : time;
  const { label, whole } = axis;
  const edges = band ? ['low', 'high'].map((side) => ({ label: `${band.label}, ${side}`, y: band[side] })) : [];
  const lines = [...chart.series, ...edges.map((edge) => ({ ...edge, style: 'edge' }))];
  const zoom = ({ select: { left, width } }) => {
    if (width > 0) show(axis, { min: plot.posToVal(left, 'x'), max: plot.posToVal(left + width, 'x') });
    plot.setSelect({ width: 0, height: 0 }, false);
  };
  let used = 0;
  const colourOf = ({ style }) => COLOURS[(style && style !== 'points' ? 0 : used++) % COLOURS.length];
  const options = {
    width: figure.clientWidth,
    height: HEIGHT,
    scales: { x: { time: false, ...whole }, y: scaleOfY(chart, lines, figure, axis) },
    axes: [{ label, labelSize: 16, size: 32, labelFont: '12px system-ui, sans-serif' }, { size: 60 }],
    series: [{ label, value: shown }, ...lines.map((line) => seriesOptions(line, colourOf(line)))],
    bands: band ? [{ series: [lines.length, lines.length - 1], fill: '#0b6bcb22' }] : [],
    cursor: { drag: { setScale: false }, bind: { dblclick: () => () => show(axis, whole) } },
    hooks: { setSelect: [zoom] },
  };
  const x = chart.x.map((value) => value / axis.unit);
  const plot = new uPlot(options, [x, ...lines.map((line) => line.y)], figure);
  axis.plots.push(plot);
  figure.plot = plot;
  addEventListener('resize', () => plot.setSize({ width: figure.clientWidth, height: HEIGHT }));
}

JSON.parse(document.getElementById('charts').textContent).forEach((charts, i) => {
  const figures = document.querySelectorAll('section')[i].querySelectorAll('figure');
  const time = timeAxis(charts);
  charts.forEach((chart, k) => draw(chart, figures[k], time));
});
