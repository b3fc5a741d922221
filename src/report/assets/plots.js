/* global uPlot, document, addEventListener, devicePixelRatio */
// Runs in the report: draws each figure from the page's JSON.
const COLOURS = ['#0b6bcb', '#d9730d', '#1a8f5a', '#a03ca8', '#b3261e', '#6b7780', '#0e9aa7', '#8a6d1d'];
const HEIGHT = 230;
/** A plot opens without its few most extreme points if they would squeeze the rest into this share of its height. */
const SQUEEZED = 0.15;
const OUTLYING = 0.002;
/** A series that does not set the span still widens it, up to this many times. */
const NEAR = 2;
const MARK_HEIGHT = 13;
const RED = '#b3261e';
const shown = (_, value) => (value === null ? '' : Number(value.toPrecision(5)));
const withZero = (isWanted, low, high) => (isWanted ? [Math.min(low, 0), Math.max(high, 0)] : [low, high]);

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
  if (style === 'rejected') return seriesOptions({ label, style: 'points' }, RED);
  if (style === 'crowd') return { ...common, stroke: '#6b778055', width: 0.7, class: 'crowd' };
  if (style === 'edge') return { ...common, stroke: '#0b6bcb44', width: 0.5 };
  if (style === 'limit') return { ...common, stroke: RED, dash: [2, 3], spanGaps: true };
  return style === 'reference' ? { ...common, stroke: '#1d2733', dash: [5, 3] } : common;
}

/** The span of all but the outliers, and how many of those there are; nothing if the plot reads well whole. */
function bulkOf(lines, showsZero) {
  const values = Float64Array.from(lines.flatMap(({ y }) => y.filter((value) => value !== null))).sort();
  const few = Math.floor(OUTLYING * values.length);
  const [low, high] = withZero(showsZero, values[few], values.at(-1 - few));
  const span = high - low;
  if (!(span > 0 && span < SQUEEZED * (values.at(-1) - values[0]))) return undefined;
  const range = [low - span / 2, high + span / 2];
  return { range, beyond: values.filter((value) => value < range[0] || value > range[1]) };
}

function noteOffScale(figure, what, beyond) {
  const farthest = beyond.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const note = Object.assign(document.createElement('span'), { className: 'hint' });
  note.textContent = ` Off the scale${what}, reaching ${shown(null, farthest)}.`;
  figure.firstChild.append(note);
}

/** The series that would flatten the others. They are drawn where they are in the span, and said to be off it. */
function unscaledOf(lines, figure) {
  const extent = (some) => {
    const values = some.flatMap(({ y }) => y.filter((value) => value !== null));
    return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
  };
  const [low, high] = extent(lines.filter((line) => !line.isUnscaled));
  const room = ((NEAR - 1) / 2) * (high - low);
  const isFar = (value) => value < low - room || value > high + room;
  const far = lines.filter((line) => line.isUnscaled && high >= low && extent([line]).some(isFar));
  if (far.length > 0) noteOffScale(figure, `: ${far.map(({ label }) => label).join(', ')}`, extent(far));
  return far;
}

function scaleOfY(chart, lines, figure, axis) {
  if (chart.isLogarithmic) return { distr: 3 };
  const bulk = chart.range || chart.xLabel ? undefined : bulkOf(lines, chart.showsZero);
  if (bulk) {
    const count = bulk.beyond.length > 1 ? `${bulk.beyond.length} points` : '1 point';
    noteOffScale(figure, ` until you zoom: ${count}`, bulk.beyond);
  }
  const opening = chart.range ?? bulk?.range;
  return {
    range: (_, min, max) =>
      opening && !axis.isZoomed
        ? opening
        : uPlot.rangeNum(...withZero(chart.showsZero && !axis.isZoomed, min, max), 0.1, true),
  };
}

/** Each warning has a row above the plot, with a bar over each stretch that it is about. */
function drawMarks(plot, marks, unit) {
  const { ctx, bbox } = plot;
  const row = MARK_HEIGHT * devicePixelRatio;
  ctx.save();
  ctx.font = `bold ${0.8 * row}px system-ui, sans-serif`;
  Object.assign(ctx, { textAlign: 'right', textBaseline: 'middle' });
  for (const [i, { label, spans }] of marks.entries()) {
    const top = bbox.top - (marks.length - i) * row;
    ctx.fillStyle = RED;
    ctx.fillText(`Warning ${label}`, bbox.left - 2, top + row / 2);
    for (let k = 0; k < spans.length; k += 2) {
      const [from, to] = [spans[k], spans[k + 1]].map((time_s) => plot.valToPos(time_s / unit, 'x', true));
      const [left, right] = [Math.max(from, bbox.left), Math.min(to, bbox.left + bbox.width)];
      if (left > right) continue;
      const width = Math.max(right - left, 2 * devicePixelRatio);
      ctx.fillStyle = RED;
      ctx.fillRect(left, top + row / 3, width, row / 3);
      ctx.fillStyle = `${RED}18`;
      if (width < 0.95 * bbox.width) ctx.fillRect(left, bbox.top, width, bbox.height);
    }
  }
  ctx.restore();
}

function draw(chart, figure, time) {
  const { band, xLabel, marks = [] } = chart;
  const axis = xLabel ? sharedAxis(xLabel, chart.x[0], chart.x.at(-1)) : time;
  const { label, whole } = axis;
  const edges = band ? ['low', 'high'].map((side) => ({ label: `${band.label}, ${side}`, y: band[side] })) : [];
  const lines = [...chart.series, ...edges.map((edge) => ({ ...edge, style: 'edge' }))];
  const zoom = ({ select: { left, width } }) => {
    if (width > 0) show(axis, { min: plot.posToVal(left, 'x'), max: plot.posToVal(left + width, 'x') });
    plot.setSelect({ width: 0, height: 0 }, false);
  };
  const unscaled = unscaledOf(lines, figure);
  const scaled = lines.filter((line) => !unscaled.includes(line));
  let used = 0;
  const colourOf = ({ style, colour }) =>
    COLOURS[colour ?? (style && style !== 'points' ? 0 : used++) % COLOURS.length];
  const options = {
    width: figure.clientWidth,
    height: HEIGHT,
    scales: { x: { time: false, ...whole }, y: scaleOfY(chart, scaled, figure, axis) },
    padding: [marks.length > 0 ? MARK_HEIGHT * marks.length + 2 : null, null, null, null],
    axes: [{ label, labelSize: 16, size: 32, labelFont: '12px system-ui, sans-serif' }, { size: 66 }],
    series: [
      { label, value: shown },
      ...lines.map((line) => ({ ...seriesOptions(line, colourOf(line)), auto: scaled.includes(line) })),
    ],
    bands: band ? [{ series: [lines.length, lines.length - 1], fill: '#0b6bcb22' }] : [],
    cursor: { drag: { setScale: false }, bind: { dblclick: () => () => show(axis, whole) } },
    hooks: { setSelect: [zoom], draw: [(drawn) => drawMarks(drawn, marks, axis.unit)] },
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
