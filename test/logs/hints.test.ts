// Each hint is taken from the message, typed into a shell as it stands, and must put right what it was about.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { csvRows, workspace } from '../support/cli.js';
import { grid, iso, joined, PLAIN, ROWS, stamp, table } from './support.js';
import { canLog, DBC, jsonLines, longRows } from './writers.js';

const { call, write } = workspace();
const { time_s, current_A, voltage_V, temperature_C } = PLAIN;
const ELECTRIC = { time_s, current_A, voltage_V };
const CELL = ['--cell', 'nmc', '--capacity', '2'];
const twice = (r) => 2 * r.i;
const FLAG = /--[a-z-]+(?: (?:'[^']*'(?:\\''[^']*')*|[\w=/%+-]+(?:\.[\w%]+)*))?/g;

/** The alternatives that a message offers. Flags that stand side by side are one. */
function hintsIn(message) {
  const runs = message.match(new RegExp(`(?:${FLAG.source})(?: ${FLAG.source})*`, 'g')) ?? [];
  const words = (run) =>
    spawnSync('sh', ['-c', `printf '%s\\n' ${run}`], { encoding: 'utf8' })
      .stdout.trimEnd()
      .split('\n');
  return runs.map(words).filter((hint) => hint.length > 1 && !hint.includes('and'));
}

async function attempt(args) {
  try {
    const { stdout, stderr } = await call(['replay', ...args]);
    return { said: stderr, rows: csvRows(stdout) };
  } catch (error) {
    return { said: error.message };
  }
}

const cells = { 'Cell 1': voltage_V, 'Cell 2': voltage_V };
const repeated = joined(grid({ time_s, current_A, ...cells, a: voltage_V, b: voltage_V })).replace(
  'a,b',
  'Cell 1,Cell 2',
);
const oddTitles = (name, value, r) => ({ t: r.t, name: name === 'current' ? "it's $(left) current" : name, value });

/** A log, the words of the complaint, and further flags. */
const CASES = {
  'two currents': [table({ time_s, 'Current X': current_A, 'Current Y': twice, voltage_V }), /the current could be/],
  'two voltages': [
    table({ time_s, current_A, 'Voltage X': voltage_V, 'Voltage Y': (r) => r.v - 0.2 }),
    /the voltage could be/,
  ],
  'two times': [table({ 'Time X': time_s, 'Time Y': (r) => r.t / 2, current_A, voltage_V }), /the time could be/],
  'two signals with odd names': [
    jsonLines([
      ...longRows(oddTitles),
      ...ROWS.map((r) => ({ t: r.t, name: 'other current', value: 2 * r.i })),
    ]).replaceAll('left', 'a'),
    /the current could be/,
  ],
  'two batteries': [table({ time_s, I1: current_A, U1: voltage_V, I2: current_A, U2: voltage_V }), /2 batteries/],
  'the rows of two batteries': [
    table({ ...ELECTRIC, device: (r) => (r.n % 2 ? "Jo's shed" : 'boat') }),
    /rows of 2 batteries/,
  ],
  'hundredths of a volt and an ampere': [
    table({ time_s, current: (r) => 100 * r.i, voltage: (r) => 400 * r.v }),
    /outside 0 to/,
    ['--series', '4'],
  ],
  'a temperature in tenths': [table({ ...ELECTRIC, temp: (r) => 10 * r.c + 200 }), /has no unit/],
  'no header': [joined(grid(ELECTRIC).slice(1)), /no header/],
  'an unknown unit': [table({ time_s, 'current (furlongs)': current_A, voltage_V }), /is not known/],
  millivolts: [table({ time_s, current_A, voltage: (r) => 1000 * r.v }), /outside 0 to 6 V/],
  'tenths of a volt': [
    table({ time_s, current_A, Voltage: (r) => 20 * r.v, ...cells }),
    /voltage of 20.0 cells, and 2 are read\. If/,
  ],
  'repeated cells': [repeated, /more than once, so/],
  'a wrong count of cells': [table({ time_s, current_A, ...cells }), /but --series is/, ['--series', '3']],
  'a pack that is less than its cells': [
    table({ time_s, current_A, 'Pack voltage': (r) => 2 * r.v, ...cells, 'Cell 3': voltage_V }),
    /Only the cells are used/,
    [],
    ['--series', '2'],
  ],
  'a dead probe': [table({ ...ELECTRIC, 'Temp 1': () => 0 }), /as if unplugged/],
  "another device's probe": [table({ ...ELECTRIC, 'MOS temp': temperature_C }), /is not taken for/],
  "another device's current": [table({ time_s, 'Load current': current_A, voltage_V }), /title is of something else/],
  'a temperature with no unit': [table({ ...ELECTRIC, temp: () => 70 }), /has no unit/],
  'dates in doubt': [
    table({ time: (r) => stamp(r.t, `0${r.n < 9 ? 1 : 3}/02/YYYY hh:mm:ss`), current_A, voltage_V }),
    /cannot be told apart/,
  ],
  'a time that its clock contradicts': [
    table({ 'Time (s)': (r) => r.t / 60, Date: (r) => iso(r.t), current_A, voltage_V }),
    /the clock in "Date" advances/,
  ],
  'a guessed unit of time': [table({ time: (r) => 1e4 * r.t, current_A, voltage_V }), /say so with/],
  'two units of time': [table({ time: (r) => 1e6 * r.t, current_A, voltage_V }), /could be in/],
  'a sign that does not show': [table({ ...ELECTRIC, voltage_V: () => 3.7 }), /does not show whether/],
  'frames with no times': [canLog('untimed'), /have no times/, ['--dbc', write('bus.dbc', DBC)]],
  'a truth in millionths': [
    table({ ...ELECTRIC, SOC: (r) => 8e5 - 5e5 * r.drawn_Ah }),
    /runs from/,
    ['--truth', 'SOC'],
  ],
  'a truth that is the voltage': [
    table({ ...ELECTRIC, 'BMS SoC': (r) => 80 - 50 * r.drawn_Ah }),
    /no state of charge/,
    ['--truth', 'voltage_V'],
  ],
};

test.each(Object.keys(CASES))('%s', async (name) => {
  const [content, complaint, flags = [], alsoNeeded = []] = CASES[name];
  const command = [write('log.txt', content), ...CELL, ...flags];
  const message = (await attempt(command)).said.split('\n').find((line) => complaint.test(line));
  const hints = hintsIn(
    message
      .slice(message.search(complaint))
      .replace('--series is', '')
      .replace(/To replay them all.*/, ''),
  );
  expect(hints.length).toBeGreaterThan(0);
  for (const hint of hints) {
    const { said, rows } = await attempt([...command, ...hint, ...alsoNeeded]);
    expect(said, hint.join(' ')).not.toMatch(complaint);
    expect(rows?.at(-1).soc, `${hint.join(' ')}: ${said}`).toBeGreaterThanOrEqual(0);
  }
});
