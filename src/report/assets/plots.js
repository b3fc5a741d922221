/* global uPlot, document, addEventListener */
// Runs in the report: draws each figure from the page's JSON.
const COLOURS = ['#0b6bcb', '#d9730d', '#1a8f5a', '#a03ca8', '#b3261e', '#6b7780', '#0e9aa7', '#8a6d1d'];
const HEIGHT = 230;
const shown = (_, value) => (value === null ? '-' : Number(value.toPrecision(5)));

function timeAxis(x) {
  const span_s = x[x.length - 1] - x[0];
  const [name, length_s] =
    span_s > 5 * 86400 ? ['days', 86400] : span_s > 3 * 3600 ? ['h', 3600] : span_s > 900 ? ['min', 60] : ['s', 1];
  return { label: `time, ${name}`, x: x.map((time_s) => time_s / length_s) };
}

function seriesOptions({ label, style }, colour) {
  const common = { label, value: shown, stroke: colour, width: 1.3, points: { show: false } };
  if (style === 'points') return { ...common, paths: () => null, points: { show: true, size: 5, fill: colour } };
  return style === 'reference' ? { ...common, stroke: '#1d2733', dash: [5, 3] } : common;
}

function draw(chart, figure, siblings) {
  const { label, x } = chart.xLabel ? { label: chart.xLabel, x: chart.x } : timeAxis(chart.x);
  let used = 0;
  const series = chart.series.map((one) =>
    seriesOptions(one, COLOURS[(one.style === 'reference' ? 0 : used++) % COLOURS.length]),
  );
  const data = [x, ...chart.series.map((one) => one.y)];
  const bands = [];
  if (chart.band) {
    const edge = (side) => ({
      label: `${chart.band.label}, ${side}`,
      value: shown,
      stroke: '#0b6bcb44',
      width: 0.5,
      points: { show: false },
    });
    bands.push({ series: [data.length + 1, data.length], fill: '#0b6bcb22' });
    series.push(edge('low'), edge('high'));
    data.push(chart.band.low, chart.band.high);
  }
  const zoomSiblings = (plot, scale) => {
    const { min, max } = plot.scales.x;
    if (scale !== 'x' || chart.xLabel) return;
    for (const other of siblings)
      if (other.scales.x.min !== min || other.scales.x.max !== max) other.setScale('x', { min, max });
  };
  const options = {
    width: figure.clientWidth,
    height: HEIGHT,
    scales: { x: { time: false }, y: chart.range ? { range: chart.range } : { distr: chart.isLogarithmic ? 3 : 1 } },
    axes: [{ label, labelSize: 16, size: 32 }, { size: 60 }],
    series: [{ label, value: shown }, ...series],
    bands,
    hooks: { setScale: [zoomSiblings] },
  };
  const plot = new uPlot(options, data, figure);
  if (!chart.xLabel) siblings.push(plot);
  figure.plot = plot;
  addEventListener('resize', () => plot.setSize({ width: figure.clientWidth, height: HEIGHT }));
}

JSON.parse(document.getElementById('charts').textContent).forEach((charts, i) => {
  const figures = document.querySelectorAll('section')[i].querySelectorAll('figure');
  const siblings = [];
  charts.forEach((chart, k) => draw(chart, figures[k], siblings));
});
