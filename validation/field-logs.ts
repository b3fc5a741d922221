// Logs of vehicles and of their CAN buses, read with only the battery described, against a plain reading of each.
import { readFileSync } from 'node:fs';
import { loadCell } from '../src/cells/load.js';
import { readLog, type LogOptions } from '../src/logs/open.js';
import { messageOf } from '../src/files/errors.js';
import { replay } from '../src/replay/replay.js';
import { duration, fixed } from '../src/report/text.js';
import { dataPath, numberRows } from './data.js';
import type { Check, Section } from './section.js';

const VEHICLES = [
  { file: 'vehicle-1.csv', family: 'nmc', series: 91, datasheet: { capacity_Ah: 150, maxVoltage_V: 4.28 } },
  { file: 'vehicle-9.csv', family: 'lfp', series: 180, datasheet: { capacity_Ah: 645 } },
  { file: 'vehicle-10.csv', family: 'lfp', series: 162, datasheet: { capacity_Ah: 505 } },
];
const CAN_LOGS: [file: string, LogOptions][] = [
  ['leaf-drive.log', {}],
  ['env200-charge.crtd', {}],
  ['leaf-quick-charge-untimed.txt', { interval_s: 0.01 }],
];
const UNKNOWN = [0, 65535];

interface Finding {
  row: string[];
  checks: Check[];
}

/** `MDDhhmmss` in seconds. No file passes February or a new year. */
function unpacked_s(stamp: number): number {
  const [month, day, hours, minutes, seconds] = [8, 6, 4, 2, 0].map((digits) => Math.floor(stamp / 10 ** digits) % 100);
  return Date.UTC(2021, month - 1, day, hours, minutes, seconds) / 1000;
}

async function vehicle({ file, family, series, datasheet }: (typeof VEHICLES)[number]): Promise<Finding> {
  const path = dataPath('vehicles', file);
  const cell = await loadCell(family, datasheet);
  const summary = await replay({ path, cell, model: { series }, estimator: {}, horizon_s: 10, reading: {} });
  const { samples } = await readLog(path, { series, capacity_As: 3600 * datasheet.capacity_Ah });
  const plain = numberRows(path);
  const same = (read: number, written: number): boolean =>
    read === written || (UNKNOWN.includes(written) && Number.isNaN(read));
  const differing = plain.filter(([stamp, , , , voltage_V, current_A, , highest_V, lowest_V], k) => {
    const sample = samples[k];
    const isTimeRight = sample?.time_s === unpacked_s(stamp) - unpacked_s(plain[0][0]);
    const voltages = [voltage_V, lowest_V, highest_V];
    const read_V = isTimeRight ? [sample.voltage_V, ...sample.cells_V] : [];
    return !(isTimeRight && sample.current_A === current_A && voltages.every((value, i) => same(read_V[i], value)));
  });
  const span_s = unpacked_s(plain.at(-1)![0]) - unpacked_s(plain[0][0]);
  return {
    row: [file, String(summary.rows), duration(summary.duration_s), String(differing.length)],
    checks: [
      { name: `${file}: rows that differ from the plain reading`, measured: differing.length, atMost: 0 },
      {
        name: `${file}: error of the replay's span of ${fixed(span_s / 86400, 1)} days, s`,
        measured: Math.abs(summary.duration_s - span_s),
        atMost: 0,
      },
    ],
  };
}

/** Frame 0x1DB: 11 signed bits of 0.5 A, negative on discharge, and from the third byte 10 bits of 0.5 V. */
function byHand(path: string): Map<number, [current_A: number, voltage_V: number]> {
  const frames = new Map<number, [number, number]>();
  for (const [k, line] of readFileSync(path, 'latin1').split('\n').entries()) {
    const data = /[\s0]1db\s+(?:\[8\]\s+|8\t0x)?((?:[\da-f]{2} ){4})/i.exec(line)?.[1];
    if (!data) continue;
    const bytes = Buffer.from(data.replaceAll(' ', ''), 'hex');
    const [current, voltage] = [bytes.readInt16BE(0) >> 5, bytes.readUInt16BE(2) >> 6];
    // All ones mean that the BMS has no reading yet.
    frames.set(k + 1, [current === 0x3ff ? NaN : 0 - current / 2, voltage === 0x3ff ? NaN : voltage / 2]);
  }
  return frames;
}

async function canLog([file, options]: (typeof CAN_LOGS)[number]): Promise<Finding> {
  const [path, dbc] = [dataPath('can', file), dataPath('can', 'leaf-ev-can.dbc')];
  const { samples } = await readLog(path, { dbc, series: 96, ...options });
  const frames = byHand(path);
  const differing = samples.filter(({ line, current_A, voltage_V }) =>
    [current_A, voltage_V].some((read, k) => !Object.is(read, frames.get(line)?.[k])),
  );
  const checks: Check[] = [
    { name: `${file}: samples that differ from frame 0x1DB by hand`, measured: differing.length, atMost: 0 },
    { name: `${file}: frames 0x1DB that made no sample`, measured: Math.abs(frames.size - samples.length), atMost: 0 },
  ];
  if (options.interval_s) {
    const message = await readLog(path, { dbc }).then(() => '', messageOf);
    const isRefused = /have no times.*--interval/.test(message);
    checks.push({ name: `${file}: refused for that reason with no interval`, measured: Number(isRefused), atLeast: 1 });
  }
  const span = duration(samples.at(-1)!.time_s - samples[0].time_s);
  return { row: [file, String(samples.length), span, String(differing.length)], checks };
}

export async function fieldLogs(): Promise<Section> {
  const findings: Finding[] = [];
  for (const one of VEHICLES) findings.push(await vehicle(one));
  for (const one of CAN_LOGS) findings.push(await canLog(one));
  return {
    title: 'Reading logs from the field',
    header: ['Log', 'Samples', 'Span', 'Samples that differ'],
    rows: findings.map(({ row }) => row),
    checks: findings.flatMap(({ checks }) => checks),
  };
}
