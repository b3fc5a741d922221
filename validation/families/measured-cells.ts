// Every measured cell in the public data, with its datasheet's facts and its runs.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { dataFiles, dataPath, numberRows } from '../data.js';
import { countedTrack, largest, type Point } from '../tracks.js';

export interface MeasuredRun {
  name: string;
  /** What its true SoC is a share of. */
  capacity_Ah: number;
  /** A true SoC or a temperature that is not known is NaN. */
  track: Point[];
}

export interface MeasuredCell {
  name: string;
  chemistry: string;
  rated_Ah: number;
  min_V: number;
  max_V: number;
  runs: MeasuredRun[];
}

/** Files that are no run of one cell. */
const OTHER_FILES = /branches|module|capacity/;
const runName = (path: string): string => basename(path, '.csv');

/** The charge passed over the change of the true SoC, along the run's first unit of travel, in strides of 5 points. */
function capacityOfTruth_Ah(track: Point[], usual_Ah: number): number {
  let [passed_As, travel, stride_As, from] = [0, 0, 0, track[0].soc];
  for (let i = 1; i < track.length && travel < 1; i++) {
    const { current_A, dt_s, soc } = track[i];
    stride_As += current_A * dt_s;
    const isUnbroken = Math.abs(track[i - 1].soc - soc) < 0.02;
    if (isUnbroken && Math.abs(from - soc) < 0.05) continue;
    if (isUnbroken) [passed_As, travel] = [passed_As + Math.abs(stride_As), travel + Math.abs(from - soc)];
    [stride_As, from] = [0, soc];
  }
  return travel < 0.5 ? usual_Ah : passed_As / 3600 / travel;
}

function convertedTrack(path: string): Point[] {
  const lines = readFileSync(path, 'utf8').trim().split('\n').slice(1);
  const rows = lines.map((line) => line.split(',').map((text) => (text.trim() === '' ? NaN : Number(text))));
  return rows.map(([time_s, current_A, voltage_V, temperature_C, soc], i) => {
    return { dt_s: i > 0 ? time_s - rows[i - 1][0] : 0, current_A, voltage_V, temperature_C, soc };
  });
}

function convertedCells(): MeasuredCell[] {
  const index = JSON.parse(readFileSync(dataPath('cells/index.json'), 'utf8')) as (MeasuredCell & MeasuredRun)[];
  return index.map(({ name, chemistry, rated_Ah, min_V, max_V, capacity_Ah }) => {
    const paths = dataFiles(`cells/${name}`).filter((path) => !OTHER_FILES.test(basename(path)));
    const runs = paths.map((path) => {
      const track = convertedTrack(path);
      return { name: runName(path), capacity_Ah: capacityOfTruth_Ah(track, capacity_Ah), track };
    });
    return { name, chemistry, rated_Ah, min_V, max_V, runs };
  });
}

/** Runs from full. `pick` gives a row's time, discharge current, voltage and temperature. */
function runsFromFull(
  folder: string,
  names: RegExp,
  capacity_Ah: number,
  pick: (row: number[], name: string) => number[],
) {
  const paths = dataFiles(`measured/${folder}`).filter((path) => names.test(basename(path)));
  return paths.map((path) => {
    const name = runName(path);
    const samples = numberRows(path).map((row) => pick(row, name));
    return { name, capacity_Ah, track: countedTrack(samples, capacity_Ah) };
  });
}

function aboutEnergyCells(): MeasuredCell[] {
  const pick = ([time_s, charge_A, voltage_V]: number[]): number[] => [time_s, -charge_A, voltage_V, 25];
  return [
    { chemistry: 'nmc', rated_Ah: 12.5, min_V: 2.7, max_V: 4.2, capacity_Ah: 13.19 },
    { chemistry: 'lfp', rated_Ah: 2, min_V: 2, max_V: 3.65, capacity_Ah: 2.08 },
  ].map(({ capacity_Ah, ...facts }) => ({
    name: `measured/about-energy-${facts.chemistry}`,
    ...facts,
    runs: runsFromFull('about-energy', new RegExp(`^${facts.chemistry.toUpperCase()}_`), capacity_Ah, pick),
  }));
}

function lgM50Cell(): MeasuredCell {
  const pick = ([time_s, charge_A, ...rest]: number[]): number[] => [time_s, -charge_A, ...rest];
  const [slow] = runsFromFull('lg-m50', /rate_25degC_0p1C/, 1, pick);
  const capacity_Ah = largest(slow.track.map((point) => 1 - point.soc));
  const runs = runsFromFull('lg-m50', /^rate_/, capacity_Ah, pick);
  return { name: 'measured/lg-m50', chemistry: 'nmc', rated_Ah: 5, min_V: 2.5, max_V: 4.2, runs };
}

function a123Cell(): MeasuredCell {
  const runs = ['05', '25', '45'].flatMap((at_C) => {
    const capacity_Ah = numberRows(dataPath(`measured/a123-lfp/A123_OCV_P${at_C}_S1.csv`)).at(-1)![9];
    const pick = (row: number[], name: string): number[] =>
      name.includes('DYN') ? [row[0], row[2], row[3], Number(at_C)] : [row[1], -row[6], row[7], Number(at_C)];
    return runsFromFull('a123-lfp', new RegExp(`_P${at_C}_[Ss]1`), capacity_Ah, pick);
  });
  return { name: 'measured/a123-lfp', chemistry: 'lfp', rated_Ah: 2.2, min_V: 2, max_V: 3.6, runs };
}

/** The training files only, thinned to 1 Hz. The pulse tests leave out part of their discharge. */
function panasonicCell(): MeasuredCell {
  const capacity_Ah = 2.995;
  const paths = dataFiles('measured/panasonic-18650pf/train').filter((path) => !path.includes('HPPC'));
  const runs = paths.map((path) => {
    const rows = numberRows(path);
    const track: Point[] = [];
    let last_s: number | undefined;
    for (const [time_s, charge_A, voltage_V, ah, temperature_C] of rows) {
      if (last_s !== undefined && time_s < Math.floor(last_s) + 1) continue;
      const soc = 1 + (ah - rows[0][3]) / capacity_Ah;
      track.push({ dt_s: time_s - (last_s ?? time_s), current_A: -charge_A, voltage_V, temperature_C, soc });
      last_s = time_s;
    }
    // The slow test's recharge counts 13 % less than its discharge, so its truth holds only down to empty.
    const empty = track.findIndex((point) => point.soc <= 0.001);
    return { name: runName(path), capacity_Ah, track: empty < 0 ? track : track.slice(0, empty + 1) };
  });
  return { name: 'measured/panasonic-18650pf', chemistry: 'nca', rated_Ah: 2.9, min_V: 2.5, max_V: 4.2, runs };
}

let cells: MeasuredCell[] | undefined;

/** The result is shared between callers and must not be changed. */
export function measuredCells(): MeasuredCell[] {
  return (cells ??= [...convertedCells(), ...aboutEnergyCells(), lgM50Cell(), a123Cell(), panasonicCell()]);
}
