import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { rms } from '../../dist/src/cells/curve.js';
import { createEstimator, loadCell } from '../../dist/src/index.js';
import { fitLogs } from '../../dist/validation/fits.js';
import { modelErrors, plantTrack, score, trackCsv, withNoise } from '../../dist/validation/tracks.js';
import { driving, M50, steps } from '../support/cells.js';
import { workspace } from '../support/cli.js';

const { write, path, run } = workspace();

const log = (name, track) => write(name, trackCsv(track));

/** Pulses of 5 A between rests of 20 minutes. */
const pulses = (length_s) => (time_s) => (time_s % (1200 + length_s) > 1200 ? 5 : 0);

const GITT = log('gitt.csv', plantTrack(M50, {}, pulses(180)));
// Half as many pulses, since zones are slow to fit.
const SHORT_GITT = log('short.csv', plantTrack(M50, {}, pulses(360)));
const DRIVE = steps(M50, {}, [9000, driving(12)]);

describe('fitted to a simulated GITT test', () => {
  const fitted = run(['fit', GITT, '--out', 'cell.json', '--report', 'fit.html']);

  // The drive's peaks are 2.4 times the only pulse size that the fit has seen.
  test('a cell has the capacity, and predicts a harder drive within 15 mV', async () => {
    expect(fitted.status, fitted.stderr).toBe(0);
    const cell = await loadCell(path('cell.json'));
    expect(Math.abs(cell.capacity_Ah / 5.1532 - 1)).toBeLessThan(0.025);
    expect(rms(modelErrors(cell, {}, DRIVE).voltage_mV)).toBeLessThan(15);
    // A fitted cell's SoC spans the capacity that its own test gave.
    const track = DRIVE.map((point) => ({ ...point, soc: 1 - ((1 - point.soc) * 5.1532) / cell.capacity_Ah }));
    const { coverage, max_points } = score(createEstimator(cell, { soc: 0.7 }), withNoise(track, 1));
    expect(coverage).toBeGreaterThan(0.95);
    expect(max_points).toBeLessThan(2);
  });

  test('it says what the log was, and what it could not determine', () => {
    const said = fitted.stdout + fitted.stderr;
    expect(said).toMatch(/gitt\.csv.*GITT/);
    expect(said).toMatch(/temperature/i);
    expect(readFileSync(path('fit.html'), 'utf8')).toMatch(/hysteresis/i);
  });

  test('a second fit gives the same cell', async () => {
    const first = await loadCell(path('cell.json'));
    expect((await fitLogs([GITT], { name: first.name })).cell).toEqual(first);
  });
});

test.each([
  [{ model: 'shell', order: 5 }, GITT],
  [{ zones: 2 }, SHORT_GITT],
])('it fits %o too', async (options, gitt) => {
  const { cell } = await fitLogs([gitt], { name: 'other', ...options });
  expect(cell).toMatchObject(options);
  expect(rms(modelErrors(cell, {}, DRIVE).voltage_mV)).toBeLessThan(15);
});

test("two temperatures give the resting voltage's change between them", async () => {
  const entropic = structuredClone(M50);
  entropic.positive.particles[0].entropic_V_K = 0.001;
  entropic.negative.particles[0].entropic_V_K = 0;
  const logs = [25, 5].map((temperature_C) => {
    const track = plantTrack(entropic, { temperature_C }, pulses(360));
    return `${log(`gitt-${temperature_C}.csv`, track)}@${temperature_C}`;
  });
  const { cell } = await fitLogs(logs, { name: 'entropic' });
  const shift_V = (at_C) => cell.ocvShift_V[cell.grid.temperature_C.indexOf(at_C)];
  expect(shift_V(5) - shift_V(25)).toBeCloseTo(-0.02, 2);
  expect(shift_V(-20)).toBe(shift_V(5));
});

test.each([
  ['a drive alone', /No log gives the capacity.*Add a discharge/s, () => DRIVE],
  ['a slow discharge alone', /No log shows the resistance. Add a pulse test/, () => steps(M50, {}, [40_000, 0.5])],
])('%s is refused, and no file is written', (_, message, track) => {
  const { status, stderr } = run(['fit', log('little.csv', track()), '--out', 'little.json']);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
  expect(existsSync(path('little.json'))).toBe(false);
});
