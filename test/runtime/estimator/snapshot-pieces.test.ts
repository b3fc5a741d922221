import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packagePath } from '../../../dist/src/files/package.js';
import { loadCell, reduceBattery } from '../../../dist/src/index.js';
import { createGauge } from '../../../dist/src/runtime/index.js';

const M50 = await loadCell('lg-m50');
const BATTERIES = [reduceBattery(M50, {}), reduceBattery(M50, { series: 3 })];
const batteries = fc.nat(1).map((i) => BATTERIES[i]);
const sizes = fc.array(fc.nat(400), { maxLength: 6 }).chain((some) => fc.nat(30).map((last) => [...some, last + 1]));
const step = (gauge) => gauge.step(1, 3, gauge.cellSoc ? NaN : 3.7, 25, [3.69, 3.7, 3.72]);

function used(battery, steps = 5) {
  const gauge = createGauge(battery);
  for (let i = 0; i < steps; i++) step(gauge);
  return gauge;
}

function cut(text, lengths) {
  const pieces = [];
  for (let at = 0; at < text.length; at += pieces.at(-1).length)
    pieces.push(text.slice(at, at + lengths[pieces.length % lengths.length]));
  return pieces;
}

function read(take, pieces) {
  for (const piece of pieces) take(piece);
  return take(null);
}

const checksumOf = (text) => [...text].reduce((sum, one) => (sum * 65599 + one.charCodeAt(0)) % 2147483647, 1);

/** The format's rules, applied to the whole text. */
function faultOf(snapshot, own) {
  const [text] = snapshot.trim().split(/\s/);
  const [fields, wanted] = [text.split('.'), own.split('.')];
  if (text === '') return 'it is missing or empty';
  if (!/^SG[123]$/.test(fields.length > 2 ? fields[0] : text.slice(0, 3))) return 'it is not of format SG1, SG2 or SG3';
  if (fields.length !== 5 || fields[4] !== String(checksumOf(fields.slice(0, 4).join('.'))))
    return 'it is cut short or corrupt';
  if (fields[1] !== wanted[1]) return 'it belongs to another cell';
  const fits = fields[0] === 'SG3' && fields[2] === wanted[2] && fields[3].length === wanted[3].length;
  return fits ? undefined : `it is for model ${fields[2]}`;
}

test.each([1, 2, 3])('stored snapshots of SG%i open from pieces cut anywhere', async (version) => {
  const stored = JSON.parse(readFileSync(packagePath(`test/stored/snapshots-v${version}.json`), 'utf8'));
  for (const { cell, datasheet, options, snapshot } of stored) {
    const battery = reduceBattery(await loadCell(cell, datasheet), options);
    const whole = createGauge(battery);
    whole.restore(snapshot);
    if (version === 3) expect(whole.save()).toBe(snapshot);
    const property = fc.property(sizes, sizes, (first, second) => {
      const gauge = createGauge(battery);
      const take = gauge.startRestore();
      expect([first, second].map((lengths) => read(take, cut(` \n${snapshot}\nown.text`, lengths)))).toEqual([
        false,
        true,
      ]);
      expect([gauge.save(), gauge.soc, gauge.ready]).toEqual([whole.save(), whole.soc, true]);
    });
    fc.assert(property, { numRuns: 3 });
  }
});

test('the pieces of the largest pack are short, and join to its snapshot', () => {
  const gauge = createGauge(reduceBattery(M50, { series: 512 }));
  const pieces = [];
  for (let next = gauge.startSave(), piece; (piece = next()) !== null;) pieces.push(piece);
  expect(pieces.filter((piece) => !piece || piece.length > 280)).toEqual([]);
  expect(pieces.join('')).toBe(gauge.save());
  expect(faultOf(pieces.join(''), gauge.save())).toBeUndefined();
});

test('a damaged snapshot is refused for the right reason, and changes nothing', () => {
  const place = fc.oneof(fc.nat(30), fc.nat(5000), fc.integer({ min: -15, max: -1 }));
  const damage = fc.tuple(place, fc.constantFrom(0, 1, 11, 1e4), fc.constantFrom('', '.', ' ', 'A', '2', '..'));
  const property = fc.property(
    batteries,
    damage,
    fc.boolean(),
    sizes,
    (battery, [at, lost, put], isSealed, lengths) => {
      const good = used(battery).save();
      const damaged = (text) => text.slice(0, at) + put + text.slice(at).slice(lost);
      const body = damaged(good.slice(0, good.lastIndexOf('.')));
      const text = isSealed ? `${body}.${checksumOf(body)}` : damaged(good);
      const gauge = used(battery, 2);
      const [before, fault] = [gauge.save(), faultOf(text, good)];
      const reading = () => read(gauge.startRestore(), cut(text, lengths));
      if (fault) expect(reading).toThrow(new Error(`snapshot refused: ${fault}`));
      else expect(reading()).toBe(false);
      expect(gauge.save()).toBe(before);
    },
  );
  fc.assert(property, { numRuns: 120 });
});

test('a step or a restore between two pieces ends the save', () => {
  const restore = (gauge) => gauge.restore(gauge.save());
  const property = fc.property(batteries, fc.nat(15), fc.constantFrom(step, restore), (battery, count, change) => {
    const gauge = used(battery);
    const next = gauge.startSave();
    const given = Array.from({ length: count + 1 }, () => next()).join('');
    change(gauge);
    for (let i = 0; i < 2; i++) expect(next).toThrow('snapshot spoilt');
    expect(() => gauge.restore(given)).toThrow('cut short');
  });
  fc.assert(property, { numRuns: 20 });
});

test('asking for limits or health between two pieces does no harm', () => {
  for (const gauge of BATTERIES.map((battery) => used(battery))) {
    const whole = gauge.save();
    let text = '';
    for (let next = gauge.startSave(), piece; (piece = next()); text += piece) {
      gauge.powerLimits(30);
      gauge.health();
    }
    expect(text).toBe(whole);
  }
});

test.each([
  ['is cut short', (pieces) => pieces.slice(0, 9)],
  ['differs', (pieces) => pieces.with(3, pieces[4])],
  ['runs on', (pieces) => pieces.toSpliced(3, 0, pieces[4])],
  ['follows a step', (pieces, gauge) => (step(gauge), pieces)],
])('a second reading that %s throws, and a new restore mends the state', (_, second) => {
  for (const battery of BATTERIES) {
    const [snapshot, gauge] = [used(battery).save(), createGauge(battery)];
    const [take, pieces] = [gauge.startRestore(), cut(snapshot, [200])];
    read(take, pieces);
    expect(() => read(take, second(pieces, gauge))).toThrow('snapshot spoilt');
    gauge.restore(snapshot);
    expect(gauge.save()).toBe(snapshot);
  }
});

test('a restore that refused one copy of a snapshot takes another', () => {
  const [saved, fresh] = [0, 1].map(() => createGauge(reduceBattery(M50)));
  saved.step(1, 2, 3.8, 25);
  const take = fresh.startRestore();
  take(saved.save().slice(0, 900));
  expect(() => take(null)).toThrow(/cut short/);
  do take(saved.save());
  while (!take(null));
  expect(fresh.soc).toBe(saved.soc);
});
