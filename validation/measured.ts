// The estimator and the models on measured cells other than the Panasonic.
import { basename } from 'node:path';
import { rms } from '../src/cells/curve.js';
import { loadCell, type Cell } from '../src/index.js';
import type { ScoreResult } from '../src/report/score.js';
import { fixed } from '../src/report/text.js';
import { dataFiles, dataPath, numberRows } from './data.js';
import type { Check, Section } from './section.js';
import { countedTrack, largest, modelErrors, pooled, SCORE_TITLES, scoreColumns } from './tracks.js';
import { scoreCell, withOffset, type Point } from './tracks.js';

function runChecks(name: string, { rms_points, coverage }: ScoreResult, atMost: number): Check[] {
  return [
    { name: `${name}, points RMS`, measured: rms_points, atMost },
    { name: `${name}, inside the band, %`, measured: 100 * coverage, atLeast: 90 },
  ];
}

export async function aboutEnergy(): Promise<Section> {
  const rows = [];
  const checks: Check[] = [];
  const cells = [
    { chemistry: 'NMC', file: 'nmc_pouch_cell_BPX.json', capacity_Ah: 13.19 },
    { chemistry: 'LFP', file: 'lfp_18650_cell_BPX.json', capacity_Ah: 2.08 },
  ];
  for (const { chemistry, file, capacity_Ah } of cells) {
    const cell = await loadCell(dataPath('measured/about-energy', file));
    for (const rate of ['Co2', '1C', '2C']) {
      const log = numberRows(dataPath('measured/about-energy', `${chemistry}_25degC_${rate}.csv`));
      const samples = log.map(([time_s, charge_A, voltage_V]) => [time_s, -charge_A, voltage_V, 25]);
      const result = scoreCell(cell, countedTrack(samples, capacity_Ah));
      const name = `${chemistry} ${rate.replace('o', '/')}`;
      rows.push([name, ...scoreColumns(result)]);
      checks.push(...runChecks(name, result, chemistry === 'NMC' ? 2 : 4));
    }
  }
  return { title: 'About:Energy cells, from their BPX files alone', header: ['', ...SCORE_TITLES], rows, checks };
}

function lgM50Track(path: string, capacity_Ah: number): Point[] {
  const samples = numberRows(path).map(([time_s, charge_A, ...rest]) => [time_s, -charge_A, ...rest]);
  return countedTrack(samples, capacity_Ah);
}

/** The LG M50 rate tests whose names match. SoC is counted over what the 0.1C discharge at 25 C gave. */
export function lgM50Tracks(names: RegExp): { name: string; track: Point[] }[] {
  const slow = lgM50Track(dataPath('measured/lg-m50/rate_25degC_0p1C.csv'), 1);
  const capacity_Ah = largest(slow.map((point) => 1 - point.soc));
  return dataFiles('measured/lg-m50')
    .filter((path) => names.test(basename(path)))
    .map((path) => ({
      name: basename(path)
        .replace(/rate_(\d+)degC_(.*)\.csv/, '$1 C, $2')
        .replace('p', '.'),
      track: lgM50Track(path, capacity_Ah),
    }));
}

/** RMS errors over the track's discharge down to 10 %, with the model heating itself from the first temperature. */
export function dischargeColumns(cell: Cell, track: Point[]): string[] {
  const start = track.findIndex((point) => point.current_A > 0.1);
  const end = track.findIndex((point, i) => i > start && (point.current_A < 0.1 || point.soc < 0.1));
  const { voltage_mV, temperature_K } = modelErrors(cell, { sensor: 'ambient' }, track.slice(0, end));
  // The sensor is on the skin, which has this share of the core's rise.
  const { skinToAmbient_K_W, coreToSkin_K_W } = cell.thermal!;
  const skin_K = temperature_K.map((error_K, i) => {
    const rise_K = track[i].temperature_C - track[0].temperature_C;
    return ((error_K + rise_K) * skinToAmbient_K_W) / (skinToAmbient_K_W + coreToSkin_K_W) - rise_K;
  });
  return [fixed(rms(voltage_mV), 0), fixed(rms(skin_K), 1)];
}

export async function lgM50(): Promise<Section> {
  const [plain, blend] = [await loadCell('lg-m50'), await loadCell('lg-m50t')];
  const checks: Check[] = [];
  const rows = lgM50Tracks(/rate_25degC|_1C/).map(({ name, track }) => {
    const result = scoreCell(plain, track);
    checks.push(...runChecks(name, result, 4));
    return [name, ...scoreColumns(result), ...[plain, blend].flatMap((cell) => dischargeColumns(cell, track))];
  });
  const header = ['', ...SCORE_TITLES, 'lg-m50, mV', 'K', 'lg-m50t, mV', 'K'];
  return { title: 'Measured LG M50, with published parameters', header, rows, checks };
}

export async function a123(): Promise<Section> {
  const cell = await loadCell('a123-lfp');
  const capacity_Ah = numberRows(dataPath('measured/a123-lfp/A123_OCV_P45_S1.csv')).at(-1)![9];
  const log = numberRows(dataPath('measured/a123-lfp/A123_DYN_50_P45_s1.csv'));
  const samples = log.map(([time_s, , current_A, voltage_V]) => [time_s, current_A, voltage_V, 45]);
  const tracks = [0.01, -0.01].map((offset_A) => withOffset(countedTrack(samples, capacity_Ah), offset_A));
  const from = (socs: number[]) =>
    pooled(
      tracks.flatMap((track) =>
        socs.map((soc) => scoreCell(cell, track.slice(track.findIndex((point) => point.soc <= soc)))),
      ),
    );
  const [full, plateau] = [from([1]), from([0.8, 0.6, 0.5, 0.4])];
  return {
    title: 'A123 LFP at 45 C, fitted under load at 5 and 25 C, with a 10 mA offset either way',
    header: ['', ...SCORE_TITLES],
    rows: [
      ['from full', ...scoreColumns(full)],
      ['from the plateau', ...scoreColumns(plateau)],
    ],
    checks: [
      { name: 'from full, points RMS', measured: full.rms_points, atMost: 2 },
      { name: 'from the plateau, inside the band, %', measured: 100 * plateau.coverage, atLeast: 95 },
    ],
  };
}
