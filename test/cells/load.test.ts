import { describe, expect, test } from 'vitest';
import { capacity_As } from '../../dist/src/cells/balance.js';
import { builtInCellNames, InputError, loadCell, parseCell } from '../../dist/src/index.js';
import { bpxOfM50 } from '../support/bpx.js';
import { M50, simulator } from '../support/cells.js';
import { workspace } from '../support/cli.js';

const { write } = workspace();

function changed(original, change) {
  const copy = structuredClone(original);
  change(copy);
  return copy;
}

function loaded_V(cell) {
  const model = simulator(cell, {}, 0.9, 10);
  for (let time_s = 0; time_s < 60; time_s++) model.step(10, 7);
  return model.voltage_V;
}

test('the LG M50 has its published capacity and voltage window', () => {
  expect(capacity_As(M50) / 3600).toBeCloseTo(5.1532, 3);
  expect(simulator(M50, {}, 1).voltage_V).toBeCloseTo(4.2, 2);
  expect(simulator(M50, {}, 0).voltage_V).toBeCloseTo(2.5, 2);
});

test.each(builtInCellNames())('%s rests within its limits at half charge', async (name) => {
  const cell = await loadCell(name);
  const { voltage_V } = simulator(cell, {}, 0.5);
  expect(voltage_V).toBeGreaterThan(cell.limits.minVoltage_V + 0.5);
  expect(voltage_V).toBeLessThan(cell.limits.maxVoltage_V - 0.2);
});

describe('BPX', () => {
  test.each([0.1, '0.4.0', 1, '1.1.0'])('version %s gives the cell that it was written from', (version) => {
    const cell = parseCell(bpxOfM50(version));
    expect(capacity_As(cell)).toBeCloseTo(capacity_As(M50), 6);
    expect(loaded_V(cell)).toBeCloseTo(loaded_V(M50), 4);
  });

  test('a blend of two equal halves is the same cell', () => {
    const blend = changed(bpxOfM50(1), ({ Parameterisation }) => {
      const entries = Object.entries(Parameterisation['Negative electrode']);
      const half = Object.fromEntries(entries.slice(4));
      half['Surface area per unit volume [m-1]'] /= 2;
      Parameterisation['Negative electrode'] = {
        ...Object.fromEntries(entries.slice(0, 4)),
        Particle: { A: half, B: half },
      };
    });
    expect(Math.abs(loaded_V(parseCell(blend)) - loaded_V(M50))).toBeLessThan(0.01);
  });

  test.each([
    undefined,
    null,
    { 'Initial conditions': null, 'Thermal environment': null, Degradation: null },
    { 'Initial conditions': { 'Initial electrolyte concentration [mol.m-3]': null }, Degradation: { LLI: null } },
  ])('version 1.1 with a State of %j has the usual salt, and says so', (State) => {
    const notes = [];
    const cell = parseCell({ ...bpxOfM50('1.1.0'), State }, 'cell', (note) => notes.push(note));
    expect(cell).toEqual(parseCell(bpxOfM50('1.1.0'), 'cell'));
    expect(notes.join()).toContain('assuming 1000 mol/m3');
  });

  test('what had to be assumed is said', () => {
    const notes = [];
    parseCell(bpxOfM50(1), 'cell', (note) => notes.push(note));
    expect(notes.join()).toMatch(/rating/);
  });

  test.each([
    [/Separator.*Porosity/, (bpx) => delete bpx.Parameterisation.Separator.Porosity],
    [/only BPX 0.x and 1.x/, (bpx) => (bpx.Header.BPX = '2.0')],
    [/Negative electrode.*OCP/, (bpx) => (bpx.Parameterisation['Negative electrode']['OCP [V]'] = 'require("fs")')],
  ])('is refused with %s', (message, change) => {
    expect(() => parseCell(changed(bpxOfM50(1), change))).toThrow(message);
  });
});

describe('a wrong cell file', () => {
  const paths = (value, path = []) =>
    typeof value === 'object' && value !== null
      ? Object.keys(value).flatMap((key) => [
          ...(Array.isArray(value) ? [] : [[...path, key]]),
          ...paths(value[key], [...path, key]),
        ])
      : [];
  const parent = (cell, path) => path.slice(0, -1).reduce((value, key) => value[key], cell);

  test.each(['lg-m50', 'a123-lfp'])(
    '%s with any key missing or misspelt gives one error that names it',
    async (name) => {
      const cell = await loadCell(name);
      for (const path of paths(cell)) {
        const key = path.at(-1);
        const missing = changed(cell, (copy) => delete parent(copy, path)[key]);
        const misspelt = changed(missing, (copy) => (parent(copy, path)[`${key}s`] = parent(cell, path)[key]));
        for (const wrong of [missing, misspelt]) {
          expect(() => parseCell(wrong, 'my.json'), path.join('.')).toThrow(
            new RegExp(`^my\\.json[^\\n]*${key}[^\\n]*$`),
          );
        }
      }
    },
  );

  test.each([
    [/negative\.thickness_m/, (cell) => (cell.negative.thickness_m = 85.2)],
    [/kind: expected "physical" or "fitted", found "Physical"/, (cell) => (cell.kind = 'Physical')],
    [/kind: missing/, (cell) => delete cell.kind],
    [/version/, (cell) => (cell.version = 2)],
    [/minVoltage_V is not below/, (cell) => (cell.limits.minVoltage_V = 4.3)],
    [/for a nominal 5 Ah/, (cell) => (cell.area_m2 = 1027)],
  ])('is refused with %s', (message, change) => {
    expect(() => parseCell(changed(M50, change))).toThrow(message);
  });

  test('broken JSON is refused with its line', async () => {
    const loading = loadCell(write('broken.json', '{\n"format": "shellgauge-cell"\n"version": 1}'));
    await expect(loading).rejects.toThrow(InputError);
    await expect(loading).rejects.toThrow(/broken\.json.*line 3/);
  });
});

test.each([
  ['a BOM and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a cell file saved with %s is the same cell', async (_, resave) => {
  expect(await loadCell(write('resaved.json', resave(JSON.stringify(M50, null, 2))))).toEqual(M50);
});
