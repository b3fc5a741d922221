import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderPage } from '../../dist/src/report/page.js';
import { SocScore } from '../../dist/src/report/score.js';
import { duration, escapeMarkup, fixed, renderTable } from '../../dist/src/report/text.js';
import { Trace } from '../../dist/src/report/trace.js';

function traced(count, valueAt) {
  const trace = new Trace(['a']);
  for (let i = 0; i < count; i++) trace.add(i, [valueAt(i)]);
  return { x: trace.x, y: trace.y('a') };
}

const ascending = (values) => values.toSorted((a, b) => a - b);

describe('a trace', () => {
  test('keeps a short run as it is', () => {
    expect(traced(3, (i) => 2 * i)).toEqual({ x: [0, 1, 2], y: [0, 2, 4] });
  });

  test('pools a long one, and keeps a spike of one row', () => {
    const { x, y } = traced(300_000, (i) => (i === 123_457 ? 9 : 0));
    expect(x.length).toBeLessThanOrEqual(8000);
    expect(x).toEqual(ascending(x));
    expect(Math.abs(x[y.indexOf(9)] - 123_457)).toBeLessThan(150);
  });

  test.each([1, -1])('draws a ramp of slope %d without teeth', (slope) => {
    const rising = traced(20_000, (i) => slope * i).y.map((value) => slope * value);
    expect(rising).toEqual(ascending(rising));
  });
});

test('a score counts only rows with a truth', () => {
  const score = new SocScore();
  score.add(0.53, 0.02, 0.5);
  score.add(0.46, 0.01, 0.5);
  score.add(0.5, 0.01, NaN);
  const [rms_points, max_points, band_points] = [Math.sqrt(12.5), 4, 4.5].map((value) => expect.closeTo(value, 9));
  expect(score.result).toEqual({ rms_points, max_points, band_points, coverage: 0.5 });
});

test('tables align, durations take a fitting unit, and an unknown number is a dash', () => {
  expect(renderTable(['a long', 'bb c'].map((row) => row.split(' ')))).toBe('a   long\nbb  c');
  expect([5, 300, 3600, 36_000, 864_000].map(duration)).toEqual(['5.0 s', '300 s', '60 min', '10.0 h', '10.0 days']);
  expect([NaN, null, 1.26].map((value) => fixed(value, 1))).toEqual(['-', '-', '1.3']);
});

test('no text adds a tag or an attribute to a page', () => {
  const pageWith = (text) => {
    const chart = { title: text, xLabel: text, x: [0], series: [{ label: text, y: [1] }] };
    const table = [0, 1].map(() => [text, text, text]);
    return renderPage(text, [
      { title: text, paragraphs: [text], table, isIndex: true, charts: [chart] },
      { title: text },
    ]);
  };
  const tags = (page) => page.split('<').length;
  const expected = tags(pageWith('plain'));
  const pieces = fc.constantFrom('<', '>', '"', "'", '&', '</script>', '<!--', '\u0000', 'a');
  const property = fc.property(fc.string({ unit: pieces }), (text) => {
    expect(tags(pageWith(text))).toBe(expected);
    expect(escapeMarkup(text).replace(/&#\d+;/g, '')).not.toMatch(/[&"'\p{Cc}]/u);
  });
  fc.assert(property);
});
