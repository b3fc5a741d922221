// The made-up experiment in the shapes that are no plain table.
import { parquetWriteBuffer } from 'hyparquet-writer';
import { iso, ROWS } from './support.js';

export const SIGNALS = { current: 'i', voltage: 'v', temperature: 'c' };

/** One signal after another, as databases export them. */
export const longRows = (rowOf, rows = ROWS) =>
  Object.entries(SIGNALS).flatMap(([name, key]) => rows.map((r) => rowOf(name, r[key], r)));

export const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

export function parquetOf(columns, rows = ROWS, options = {}) {
  const columnData = Object.entries(columns).map(([name, field]) => ({ name, data: rows.map(field) }));
  return Buffer.from(parquetWriteBuffer({ columnData, ...options }));
}

/** The battery is the second of three messages, and a second monitor's rows lie between the first's if asked for. */
export function ardupilotLog(rows = ROWS, instances = [0]) {
  const formats = [
    'FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns',
    'FMT, 90, 30, ESC, QBffc, TimeUS,Instance,Volt,Curr,Temp',
    'FMT, 91, 30, BAT, QBfffc, TimeUS,Inst,Volt,VoltR,Curr,Temp',
  ];
  const messages = rows.flatMap((r) => [
    `ESC, ${1e6 * r.t}, 0, ${r.v - 0.1}, ${r.i / 4}, 70`,
    ...instances.map((k) => `BAT, ${1e6 * r.t}, ${k}, ${r.v - k / 4}, ${r.v + 0.04 * r.i}, ${r.i / (1 + k)}, ${r.c}`),
    `MSG, ${1e6 * r.t}, BAT, a text`,
  ]);
  return `${[...formats, ...messages].join('\n')}\n`;
}

/** As `mosquitto_sub -F '%U %t %p'` writes. */
export const mqttDump = (rows = ROWS) =>
  rows
    .flatMap((r) => Object.entries(SIGNALS).map(([name, key]) => `${1.7e9 + r.t}.0 bms/${name} ${r[key]}\n`))
    .join('');

export const DBC = `VERSION ""
BO_ 291 Pack: 8 BMS
 SG_ PackCurrent : 7|16@0- (0.01,0) [-300|300] "A" Vector__XXX
 SG_ PackVoltage : 16|16@1+ (0.0001,0) [0|6] "V" Vector__XXX
BO_ 2566844926 Heat: 3 BMS
 SG_ Page M : 0|8@1+ (1,0) [0|0] "" Vector__XXX
 SG_ BatteryTemp m1 : 8|8@1+ (0.5,-40) [-40|80] "degC" Vector__XXX
 SG_ MotorTemp m2 : 8|8@1+ (0.5,-40) [-40|80] "degC" Vector__XXX
CM_ BO_ 291 "It was once
 SG_ Old : nothing";
`;

/** Frames for that DBC file, packed by the platform's own routines. */
export function framesOf(rows = ROWS) {
  return rows.flatMap((r) => {
    const pack = Buffer.alloc(8);
    pack.writeInt16BE(Math.round(100 * r.i));
    pack.writeUInt16LE(Math.round(1e4 * r.v), 2);
    return [
      { t: r.t, id: 0x123, data: pack },
      { t: r.t + 0.01, id: 0x18fef1fe, data: Buffer.from([1, 2 * (r.c + 40), 0]) },
      { t: r.t + 0.02, id: 0x18fef1fe, data: Buffer.from([2, 220, 0]) },
      { t: r.t + 0.03, id: 0x7, data: Buffer.from([9]) },
    ];
  });
}

const isLong = ({ id }) => id > 0x7ff;
const hexId = (f) =>
  f.id
    .toString(16)
    .toUpperCase()
    .padStart(isLong(f) ? 8 : 3, '0');
const bytes = ({ data }, between = ' ') => data.toString('hex').toUpperCase().match(/../g).join(between);
const screen = (f) => `  can0  ${hexId(f)}   [${f.data.length}]  ${bytes(f)}`;
const since = (f, before) => (f.t - (before?.t ?? f.t)).toFixed(6);
const asc = (time, f) =>
  `   ${time} 1  ${f.id.toString(16)}${isLong(f) ? 'x' : ''}  Rx   d ${f.data.length} ${bytes(f)}`;

/** Each logger's heading, and its line for a frame. */
export const LOGGERS = {
  'candump -L': ['', (f) => `(${(1.7e9 + f.t).toFixed(6)}) can0 ${hexId(f)}#${bytes(f, '')} R`],
  'candump -L of CAN FD, with dots': ['', (f) => `(${f.t.toFixed(6)}) can0 ${hexId(f)}##1${bytes(f, '.')}`],
  'candump -ta -a': ['', (f) => ` (${(1.7e9 + f.t).toFixed(6)})${screen(f)}   '........'`],
  'candump -td -x': [
    '',
    (f, before) => ` (${since(f, before).padStart(10, '0')})${screen(f).replace('can0', 'can0  RX - -')}`,
  ],
  'candump -tA': ['', (f) => ` (${iso(f.t).replace('T', ' ').replace('Z', '000')})${screen(f)}`],
  SavvyCAN: [
    'Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n',
    (f) => `${Math.round(1e6 * f.t)},${hexId(f).padStart(8, '0')},${isLong(f)},Rx,0,${f.data.length},${bytes(f, ',')},`,
  ],
  ASC: [
    'date Wed Jan 31 11:50:00 pm 2024\nbase hex  timestamps absolute\n   0.000000 Start of measurement\n',
    (f) => `${asc(f.t.toFixed(6), f)}  Length = 0 BitCount = 0`,
  ],
  'ASC with relative times': ['base hex  timestamps relative\n', (f, before) => asc(since(f, before), f)],
  'ASC in decimal': [
    'base dec  timestamps absolute\n',
    (f) => `${f.t.toFixed(6)} 1 ${f.id}${isLong(f) ? 'x' : ''} Rx d ${f.data.length} ${f.data.join(' ')}`,
  ],
  'ASC of CAN FD': [
    'base hex  timestamps absolute\n',
    (f) =>
      `${f.t.toFixed(6)} CANFD 1 Rx ${hexId(f)}${isLong(f) ? 'x' : ''} Name 1 0 8 ${f.data.length} ${bytes(f)} 0 0 1000`,
  ],
  CRTD: [
    '1700000000.0 CXX OVMS CRTD\n',
    (f) => `${(1.7e9 + f.t).toFixed(6)} 1R${isLong(f) ? 29 : 11} ${hexId(f)} ${bytes(f)}`,
  ],
  tabbed: [
    'ParserFlags\tCh\tCounter\tT/R\tTime\tFlags\tCAN ID\tLen\tData\tParser Name\n',
    (f) =>
      `1\t0\t1\tRX\t${Math.round(1000 * f.t)}\t\t0x${hexId(f).padStart(8, '0')}\t${f.data.length}\t0x${bytes(f)} \tDefault`,
  ],
  untimed: ['', screen],
};

export function canLog(logger, frames = framesOf()) {
  const [heading, lineOf] = LOGGERS[logger];
  return heading + frames.map((frame, k) => `${lineOf(frame, frames[k - 1])}\n`).join('');
}
