// `fit` on data that the built-in cells were not made from, and the built-in cells made again.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Cell, FittedCell } from '../src/cells/schema.js';
import { rms } from '../src/cells/curve.js';
import { loadCell } from '../src/index.js';
import { fixed } from '../src/report/text.js';
import { scratchPath } from '../targets/toolchain.js';
import { dataFiles, driveCycle } from './data.js';
import { CHEMISTRIES } from './families/chemistries.js';
import { deriveFamily } from './families/derive.js';
import { familyCell } from './families/held-out.js';
import { BUILT_IN_FITS, fitLogs } from './fits.js';
import { dischargeColumns, lgM50Tracks } from './measured.js';
import type { Check, Section } from './section.js';
import { modelErrors, plantTrack, scoreCell, scoreColumns, SCORE_TITLES, trackCsv } from './tracks.js';

/** Fits the P2D's GITT test, of 1C pulses and half-hour rests, and predicts its drive. */
async function gittError_mV(): Promise<number> {
  const cell = await loadCell('lg-m50');
  const gitt = plantTrack(cell, {}, (time_s) => (time_s % 1944 > 1800 ? 5 : 0));
  const path = scratchPath('gitt.csv');
  writeFileSync(path, trackCsv(gitt));
  const fitted = (await fitLogs([path], { name: 'gitt' })).cell;
  const drive = driveCycle('US06', 10);
  const track = plantTrack(cell, {}, (time_s, plant) => (plant.soc > 0.1 ? drive(time_s) + 0.2 : undefined));
  return rms(modelErrors(fitted, {}, track).voltage_mV);
}

export async function fitting(): Promise<Section> {
  const logs = dataFiles('measured/lg-m50').filter((path) => /rate_(10|25)degC/.test(basename(path)));
  const { cell } = await fitLogs(logs, { name: 'lg-m50-fitted' });
  const rows = lgM50Tracks(/_(1|2)C/).map(({ name, track }) => [
    `LG M50, ${name}`,
    ...dischargeColumns(cell, track),
    ...scoreColumns(scoreCell(cell, track)),
  ]);
  const measured = await gittError_mV();
  return {
    title: 'Fitted to the measured LG M50 at 10 and 25 C, and to a simulated GITT test',
    header: ['', 'mV RMS', 'K RMS', ...SCORE_TITLES],
    rows: [...rows, ['simulated drive, from GITT', fixed(measured, 1)]],
    checks: [{ name: 'simulated drive, from GITT, mV RMS', measured, atMost: 10 }],
  };
}

/** Between two cells' voltages along one drive. */
function difference_mV(one: Cell, other: Cell): number {
  const drive = driveCycle('US06', one.nominalCapacity_Ah);
  const track = Array.from({ length: 20_000 }, (_, time_s) => {
    return { dt_s: 1, current_A: drive(time_s), voltage_V: 0, temperature_C: 15, soc: 0.95 };
  });
  const [first, second] = [one, other].map((cell) => modelErrors(cell, {}, track).voltage_mV);
  return rms(first.map((voltage_mV, i) => voltage_mV - second[i]));
}

/** The scored cells must be what `fit` makes of the training files today. */
export async function refit(): Promise<Section> {
  const rows = [];
  const checks: Check[] = [];
  for (const [name, { logs }] of Object.entries(BUILT_IN_FITS)) {
    const start_ms = Date.now();
    const { cell } = await fitLogs(logs(), { name });
    const taken_s = (Date.now() - start_ms) / 1000;
    const measured = difference_mV(cell, await loadCell(name));
    rows.push([name, fixed(taken_s, 0), fixed(measured, 2)]);
    checks.push({ name: `${name}, against the stored cell, mV RMS`, measured, atMost: 1 });
  }
  for (const name of Object.keys(CHEMISTRIES)) {
    const [again, stored] = [deriveFamily(name), familyCell(name, { capacity_Ah: 1 })];
    const measured = difference_mV(again, stored);
    rows.push([name, '', fixed(measured, 2)]);
    checks.push(
      { name: `${name}, against the stored family, mV RMS`, measured, atMost: 1 },
      {
        name: `${name}, stored with another uncertainty`,
        measured: Number(!isDeepStrictEqual(again.uncertainty, (stored as FittedCell).uncertainty)),
        atMost: 0,
      },
    );
  }
  return {
    title: 'The fitted built-in cells and the families, made again',
    header: ['', 'seconds', 'difference, mV'],
    rows,
    checks,
  };
}
