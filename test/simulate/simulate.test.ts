import { expect, test } from 'vitest';
import { csvRows, workspace } from '../support/cli.js';

const { write, run, call } = workspace();
const profile = (start_s, current_A, rows) =>
  write(
    'profile.csv',
    ['time_s,current_A', ...Array.from({ length: rows }, (_, i) => `${start_s + 10 * i},${current_A}`)].join('\n'),
  );

async function simulate(path, ...flags) {
  const { status, stdout, stderr } = await call(['simulate', path, '--cell', 'lg-m50', ...flags]);
  expect(status, stderr).toBe(0);
  return { stdout, stderr, rows: csvRows(stdout) };
}

test('a profile gives the same rows whether it starts at 1 s or at 1.7e9 s', async () => {
  const [early, late] = [await simulate(profile(1, 5, 61)), await simulate(profile(1.7e9, 5, 61))];
  expect(early.stdout.split('\n')[0]).toBe('time_s,current_A,voltage_V,temperature_C,soc,anode_V');
  expect(late.rows.map((row) => ({ ...row, time_s: row.time_s - 1.7e9 + 1 }))).toEqual(early.rows);
  expect(early.rows.at(-1).soc).toBeCloseTo(1 - (5 * 600) / 3600 / 5.1532, 4);
});

test('it stops at the voltage limit unless told not to, where the P2D does', async () => {
  const path = profile(0, 5, 362);
  const [reduced, reference] = [await simulate(path), await simulate(path, '--model', 'p2d')];
  expect(reduced.stderr).toMatch(/stopped there: lower voltage limit/);
  expect(reduced.rows.at(-1).voltage_V).toBeCloseTo(2.5, 3);
  expect(Math.abs(reduced.rows.at(-1).time_s - reference.rows.at(-1).time_s)).toBeLessThan(3);
  expect((await simulate(path, '--no-cutoff')).rows.at(-1).voltage_V).toBeLessThan(2.45);
});

test('the P2D asked for 5C ends with what it has and a named reason', async () => {
  const { rows, stderr } = await simulate(profile(0, 25, 100), '--model', 'p2d', '--no-cutoff');
  expect(stderr).toMatch(/stopped there: salt depleted/);
  expect(rows.length).toBeGreaterThan(2);
});

test('with --thermal the cell warms, and the output replays to its SoC', async () => {
  const { stdout, rows } = await simulate(profile(0, 5, 120), '--thermal', '--soc', '0.9');
  expect(rows.at(-1).temperature_C).toBeGreaterThan(30);
  const replayed = csvRows((await call(['replay', write('run.csv', stdout), '--cell', 'lg-m50'])).stdout);
  // It starts under a constant load, where SoC and resistance are hard to tell apart.
  expect(Math.abs(replayed.at(-1).soc - rows.at(-1).soc)).toBeLessThan(replayed.at(-1).soc_sigma);
  expect(replayed.filter((row) => row.status !== 0)).toEqual([]);
});

test("a ladder's rows have each cell's current, and they add up", async () => {
  const last = (await simulate(profile(0, 10, 20), '--parallel', '2', '--interconnect', '0.003')).rows.at(-1);
  expect(last.branch1_A + last.branch2_A).toBeCloseTo(10, 4);
  expect(last.branch1_soc).toBeLessThan(last.branch2_soc);
});

test('time that steps back is refused with its line', () => {
  const { status, stderr } = run([
    'simulate',
    write('back.csv', 'time_s,current_A\n0,1\n10,1\n5,1\n20,1\n'),
    '--cell',
    'lg-m50',
  ]);
  expect(stderr).toMatch(/back\.csv line 4: time steps back by 5 s/);
  expect(status).toBe(2);
});

test("a cycler's profile has its maker's sign, and its temperature is said to be unused", async () => {
  const { rows, stderr } = await simulate(
    write('arbin.csv', 'Data_Point,Test_Time(s),Current(A),Temp(C)\n1,0,0,0\n2,600,-5,0\n'),
  );
  expect(rows.at(-1)).toMatchObject({ current_A: 5, temperature_C: 25 });
  expect(stderr).toMatch(/positive on charge.*Arbin's convention/);
  expect(stderr).toContain('"Temp(C)" is not used');
  expect(stderr).not.toMatch(/columns:.*Temp/);
});
