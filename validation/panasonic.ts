// The fitted Panasonic cell over a sweep of offsets and starts, beside the textbook filter with an offset state.
import { basename } from 'node:path';
import { loadCell, type Cell } from '../src/index.js';
import type { ScoreResult } from '../src/report/score.js';
import { fixed } from '../src/report/text.js';
import { dataFiles, numberRows } from './data.js';
import { OffsetFilter } from './scoreboard/offset-filter.js';
import { percent, worstOf } from './scoreboard/table.js';
import type { Check, Section } from './section.js';
import { fitCircuit, tuneFilter } from './textbook.js';
import { pooled, score, scoreCell, withOffset, type Gauge, type Point } from './tracks.js';

const CAPACITY_AH = 2.995;
const OFFSETS_A = [0, 0.1, -0.1];
/** How far into each drive a run begins. */
const STARTS_PERCENT = [0, 10, 20, 30, 40, 50, 60, 70];
/** The textbook filter is tuned on fewer starts, to save time. */
const TUNING_STARTS_PERCENT = [0, 35, 70];
const CLIMATES = [
  { name: '10 and 25 C', files: /^(10|25)degC/, atMost: 0.8, published: 1 },
  { name: '0 to -20 C', files: /^(0|n10|n20)degC/, atMost: 1.8, published: 2.8 },
];

type Folder = 'train' | 'test';

export interface PanasonicRun {
  drive: string;
  offset_A: number;
  start_percent: number;
  /** Made anew on each call, since the whole sweep is large. */
  track(): Point[];
}

export interface PanasonicOutcome extends PanasonicRun {
  ours: ScoreResult;
  textbook?: ScoreResult;
}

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

/** Every drive in the folder, with each offset and from each start. */
export function panasonicRuns(folder: Folder, starts_percent = STARTS_PERCENT): PanasonicRun[] {
  const paths = dataFiles(`measured/panasonic-18650pf/${folder}`).filter((path) => !/HPPC|C20/.test(basename(path)));
  return paths.flatMap((path) => {
    const whole = panasonicTrack(path);
    return OFFSETS_A.flatMap((offset_A) =>
      starts_percent.map((start_percent) => ({
        drive: basename(path, '.csv'),
        offset_A,
        start_percent,
        track: () => withOffset(whole.slice((start_percent / 100) * whole.length), offset_A),
      })),
    );
  });
}

/**
 * Fitted on the training files, as our cell was, and tuned on those of one climate. It is spared our wrong guess,
 * because from the steep end of the curve it locks on to the wrong SoC.
 */
function textbookFilter(): (drives: RegExp) => () => Gauge {
  const grid = { capacity_As: 3600 * CAPACITY_AH, temperatureKnots: 6, coldest_C: -20, step_K: 10 };
  const circuit = fitCircuit(dataFiles('measured/panasonic-18650pf/train').map(panasonicTrack), grid);
  const runs = panasonicRuns('train', TUNING_STARTS_PERCENT);
  return (drives) => {
    const tracks = runs.filter(({ drive }) => drives.test(drive)).map((run) => run.track());
    const { noise, guess } = tuneFilter(circuit, tracks, Math.max(...OFFSETS_A) / CAPACITY_AH);
    return () => new OffsetFilter(circuit, noise, guess);
  };
}

function withScaledBand(gauge: Gauge, scale: number): Gauge {
  return {
    get soc() {
      return gauge.soc;
    },
    get socSigma() {
      return scale * gauge.socSigma;
    },
    step: gauge.step.bind(gauge),
  };
}

/** Adds the textbook filter's scores, with its band scaled to the mean width of ours. */
function besideTextbook(outcomes: PanasonicOutcome[], create: () => Gauge): PanasonicOutcome[] {
  const scores = (scale: number): ScoreResult[] =>
    outcomes.map((one) => score(withScaledBand(create(), scale), one.track()));
  const scaled = scores(pooled(outcomes.map((one) => one.ours)).band_points / pooled(scores(1)).band_points);
  return outcomes.map((one, k) => ({ ...one, textbook: scaled[k] }));
}

function row(name: string, outcomes: PanasonicOutcome[]): string[] {
  const columns = (scores: ScoreResult[]): string[] => {
    if (scores.length === 0) return [];
    const [all, worst] = [pooled(scores), worstOf(scores)];
    const errors = [fixed(all.rms_points, 2), fixed(worst.rms_points, 2)];
    return [...errors, percent(all.coverage), percent(worst.coverage), fixed(all.band_points, 1)];
  };
  return [name, ...columns(outcomes.map((one) => one.ours)), ...columns(outcomes.flatMap((one) => one.textbook ?? []))];
}

function climateRows(name: string, outcomes: PanasonicOutcome[]): string[][] {
  return [
    row(name, outcomes),
    ...OFFSETS_A.map((offset_A) =>
      row(
        `  offset ${offset_A} A`,
        outcomes.filter((one) => one.offset_A === offset_A),
      ),
    ),
    ...STARTS_PERCENT.map((start) =>
      row(
        `  ${start} % in`,
        outcomes.filter((one) => one.start_percent === start),
      ),
    ),
  ];
}

function climateChecks({ name, atMost, published }: (typeof CLIMATES)[number], outcomes: PanasonicOutcome[]): Check[] {
  const ours = pooled(outcomes.map((one) => one.ours));
  return [
    { name: `${name}, points RMS`, measured: ours.rms_points, atMost, published },
    { name: `${name}, inside the band, %`, measured: 100 * ours.coverage, atLeast: 95 },
  ];
}

/** Each run starts from a guess 30 points low, and is scored after five minutes. */
export function panasonicSweep(cell: Cell, folder: Folder): PanasonicOutcome[] {
  return panasonicRuns(folder).map((run) => ({ ...run, ours: scoreCell(cell, run.track()) }));
}

export async function panasonicSection(folder: Folder, hasTextbook: boolean): Promise<Section> {
  const swept = panasonicSweep(await loadCell('panasonic-18650pf'), folder);
  const textbook = hasTextbook ? textbookFilter() : undefined;
  const climates = CLIMATES.map((climate) => {
    const outcomes = swept.filter(({ drive }) => climate.files.test(drive));
    return { climate, outcomes: textbook ? besideTextbook(outcomes, textbook(climate.files)) : outcomes };
  });
  const all = climates.flatMap(({ outcomes }) => outcomes);
  const ours = pooled(all.map((one) => one.ours));
  const checks = climates.flatMap(({ climate, outcomes }) => climateChecks(climate, outcomes));
  checks.push({ name: 'mean band, points', measured: ours.band_points, atMost: 5 });
  if (textbook) {
    const measured = ours.rms_points / pooled(all.flatMap((one) => one.textbook ?? [])).rms_points;
    checks.push({ name: "error over the textbook filter's", measured, atMost: 1 });
  }
  const titles = ['worst run', 'inside, %', 'worst run', 'band'];
  return {
    title: `Panasonic 18650PF, fitted, the drives in ${folder}/, in points`,
    header: ['', 'RMS', ...titles, 'textbook', ...titles],
    rows: [...climates.flatMap(({ climate, outcomes }) => climateRows(climate.name, outcomes)), row('all', all)],
    checks,
  };
}

export const panasonic = (): Promise<Section> => panasonicSection('test', true);
