import { existsSync, readFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { csvRows, workspace } from '../support/cli.js';
import { outcomeOf, PATIENT, scenarioData } from './support.js';

const { path, write, run, call } = workspace();
const read = (name) => readFileSync(path(name), 'utf8');
const file = (name, changes) => write(name, JSON.stringify(scenarioData(changes)));
const NAME = '</script><img src=x onerror="alert(1)"> & \u001b[2J\uFFFF';

/** Throws unless the text is well-formed XML. */
function tagsOf(xml) {
  const tags = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => tags.push({ tag: name, ...attributes }));
  parser.write(xml).close();
  return tags;
}

test('the default device is QuickJS, whose heap stays flat, and --json gives the verdict', async () => {
  const scenario = file('heap.json', {
    steps: [{ do: 'drive', peak_A: 10, duration_s: 200 }],
    pass: { heapGrowth_B: 16 },
  });
  expect(outcomeOf(await call(['hil', scenario, '--json', ...PATIENT]))).toMatchObject({
    status: 0,
    notRun: [],
    scenarios: [{ passed: true, device: { engine: 'quickjs' }, checks: [{ key: 'heapGrowth_B', result: 'pass' }] }],
  });
});

describe('one scenario that passes and one that fails', () => {
  const files = [file('good.json'), file('bad.json', { name: NAME, description: NAME, pass: { leastFinalSoc: 0.9 } })];
  const { status, stdout } = run(['hil', ...files, '--device', 'node', '--junit', 'b.xml', '--report', 'b.html']);

  test('exit with 1, after a table and the cause', () => {
    expect(status).toBe(1);
    expect(stdout).toMatch(/^trial +SoC error at the end +[\d.]+ points +at most 5 +pass$/m);
    expect(stdout).toMatch(/ failed: SoC at the end: [\d.]+ %, not at least 90\n1 of 2 scenarios passed on node\.\n$/);
    expect(stdout).not.toContain('\u001b');
  });

  test("give JUnit XML in which the user's text is text", () => {
    const name = '</script><img src=x onerror="alert(1)"> & ?[2J?';
    expect(tagsOf(read('b.xml'))).toMatchObject([
      { tag: 'testsuites' },
      { tag: 'testsuite', name: 'trial', tests: '1', failures: '0' },
      { tag: 'testcase', name: 'SoC error at the end' },
      { tag: 'testsuite', name, tests: '1', failures: '1' },
      { tag: 'testcase', classname: name },
      { tag: 'failure', message: expect.stringContaining('at least 90') },
    ]);
  });

  test("give a report in which the user's text is text", () => {
    expect(read('b.html')).toContain('&#60;/script&#62;&#60;img');
    expect(read('b.html')).not.toContain('<img');
  });
});

test('--realtime reports deadlines, and --log writes what the device was given', async () => {
  const scenario = file('offset.json', {
    steps: [{ do: 'rest', duration_s: 3 }],
    sensors: { current_A: { offset: 0.5 } },
  });
  const { status, stdout } = await call(['hil', scenario, '--device', 'node', '--realtime', '50', '--log', 'log.csv']);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^trial: \d of 4 deadlines missed\.$/m);
  expect(csvRows(read('log.csv').replace(/^#.*\n/, ''))[3]).toMatchObject({ time_s: 3, current_A: 0.5, true_soc: 0.6 });
});

test('--list shows each built-in scenario with its set', async () => {
  expect((await call(['hil', '--list'])).stdout).toMatch(/^fast-charge +default +A fast charge/m);
});

write('p.csv', 'time_s,current_A\n0,0\n1,1\n');

test.each([
  [[write('cut.json', '{\n"format": ')], 'cut.json line 2: not valid JSON'],
  [[file('p.json', { steps: [{ do: 'profile', file: 'p.csv', duration_s: 2 }] }), '--log', 'p.csv'], 'would overwrite'],
])('bad input exits with 2 and writes nothing: %j', (args, message) => {
  const { status, stdout, stderr } = run(['hil', ...args, '--report', 'never.html']);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
  expect(existsSync(path('never.html'))).toBe(false);
});
