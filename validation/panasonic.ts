// The fitted Panasonic cell on drives that no fit and no tuning has seen, beside two conventional methods.
import { basename } from 'node:path';
import { mean, rms } from '../src/cells/curve.js';
import { UnrolledFilter } from '../bench/baselines/unrolled.js';
import { loadCell } from '../src/index.js';
import { fixed } from '../src/report/text.js';
import { dataFiles, numberRows } from './data.js';
import type { Check, Section } from './section.js';
import { fitCircuit, tuneNoise } from './textbook.js';
import { pooled, score, SCORE_TITLES, scoreCell, scoreColumns, withOffset, wrongStart } from './tracks.js';
import type { Gauge, Point } from './tracks.js';

const CAPACITY_AH = 2.995;

/** Thinned to 1 Hz, without its opening rest. The cycler's own charge counter is the truth. */
function panasonicTrack(path: string): Point[] {
  const rows = numberRows(path);
  const track: Point[] = [];
  const full_Ah = rows[0][3];
  let last_s: number | undefined;
  for (const [time_s, charge_A, voltage_V, ah, temperature_C] of rows.slice(rows.findIndex((row) => row[1] !== 0))) {
    if (last_s !== undefined && time_s < Math.floor(last_s) + 1) continue;
    const soc = 1 + (ah - full_Ah) / CAPACITY_AH;
    track.push({ dt_s: time_s - (last_s ?? time_s), current_A: -charge_A, voltage_V, temperature_C, soc });
    last_s = time_s;
  }
  return track;
}

const STARTS = [
  { name: 'from full', run: (track: Point[]) => track, warm: 0.7, cold: 1.5 },
  { name: 'from full, 0.1 A offset', run: (track: Point[]) => withOffset(track, 0.1), warm: 0.8, cold: 1.7 },
  { name: '30 % into the drive', run: (track: Point[]) => track.slice(0.3 * track.length), warm: 1, cold: 2.5 },
];
const CLIMATES = [
  { key: 'warm', name: '10 and 25 C', files: /^(10|25)degC/ },
  { key: 'cold', name: '0 to -20 C', files: /^(0|n10|n20)degC/ },
] as const;

const PUBLISHED_MISSES: Record<string, number> = {
  '10 and 25 C, from full': 0.75,
  '0 to -20 C, from full': 1.56,
};

class Counter implements Gauge {
  readonly socSigma = 0;

  constructor(public soc: number) {}

  step(dt_s: number, current_A: number): void {
    this.soc = Math.max(0, this.soc - (current_A * dt_s) / (3600 * CAPACITY_AH));
  }
}

function textbookFilter(): (soc: number) => Gauge {
  const files = dataFiles('measured/panasonic-18650pf/train');
  const grid = { capacity_As: 3600 * CAPACITY_AH, temperatureKnots: 6, coldest_C: -20, step_K: 10 };
  const circuit = fitCircuit(files.map(panasonicTrack), grid);
  const drives = files.filter((path) => /US06|HWFET/.test(basename(path))).map(panasonicTrack);
  const noise = tuneNoise(
    circuit,
    STARTS.flatMap(({ run }) => drives.map(run)),
  );
  return (soc) => new UnrolledFilter(circuit, noise, soc);
}

export async function panasonic(): Promise<Section> {
  const cell = await loadCell('panasonic-18650pf');
  const textbook = textbookFilter();
  const rows = [];
  const checks: Check[] = [];
  const results = [];
  for (const climate of CLIMATES) {
    const files = dataFiles('measured/panasonic-18650pf/test');
    const tracks = files.filter((path) => climate.files.test(basename(path))).map(panasonicTrack);
    for (const start of STARTS) {
      const runs = tracks.map(start.run);
      const scored = (create: (run: Point[]) => Gauge) => pooled(runs.map((run) => score(create(run), run)));
      const ours = pooled(runs.map((run) => scoreCell(cell, run)));
      const theirs = scored((run) => textbook(wrongStart(run)));
      const counts = [wrongStart, (run: Point[]) => run[0].soc].map((from) => scored((run) => new Counter(from(run))));
      const name = `${climate.name}, ${start.name}`;
      results.push({ ours, theirs });
      rows.push([name, ...[ours, theirs].flatMap(scoreColumns), ...counts.map((one) => fixed(one.rms_points, 1))]);
      checks.push({
        name: `${name}, points RMS`,
        measured: ours.rms_points,
        atMost: start[climate.key],
        published: PUBLISHED_MISSES[name],
      });
      checks.push({ name: `${name}, inside the band, %`, measured: 100 * ours.coverage, atLeast: 95 });
    }
  }
  const [ours, theirs] = [results.map((one) => one.ours), results.map((one) => one.theirs)];
  rows.push(['all', ...[pooled(ours), pooled(theirs)].flatMap(scoreColumns)]);
  checks.push({
    name: 'mean band, points',
    measured: mean(ours.map((one) => one.band_points)),
    atMost: 5,
  });
  checks.push({
    name: "error over the textbook filter's",
    measured: rms(ours.map((one) => one.rms_points)) / rms(theirs.map((one) => one.rms_points)),
    atMost: 1,
  });
  const header = ['', ...SCORE_TITLES, 'textbook RMS', 'inside', 'band', 'counting', 'counting, true start'];
  return { title: 'Panasonic 18650PF, held-out drives', header, rows, checks };
}
