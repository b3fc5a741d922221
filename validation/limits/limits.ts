// Power limits against bisection on the P2D, with ratings lifted so that the physics binds.
import { mean } from '../../src/cells/curve.js';
import { fixed } from '../../src/report/text.js';
import type { Section } from '../section.js';
import { largest } from '../tracks.js';
import { compareLimits, limitName, SOCS, type LimitCase } from './limit-case.js';
import { DIRECTIONS, type Direction } from './ratings.js';
import type { SubjectName } from './subjects.js';
import { combinations, worstBy, type Sweep } from './sweep.js';

export interface LimitRow {
  name: string;
  cases: LimitCase[];
  leastMean_percent?: number;
  publishedMeans?: Partial<Record<Direction, number>>;
  /** Whether the least mean must also be met with the usual delay. */
  isLateChecked?: boolean;
}

/** The rows with noise have fewer, to save time. */
const NOISY_SOCS = SOCS.filter((soc) => soc !== 0.1 && soc !== 0.9);
const HIGHEST_PERCENT = 102;

function row(cell: SubjectName, name: string, sweep: Partial<Sweep<LimitCase>>, leastMean_percent?: number): LimitRow {
  const cases = combinations<LimitCase>({
    cell: [cell],
    knowledge: ['true file'],
    age: ['fresh'],
    isNoisy: [true],
    isCycled: [false],
    temperature_C: [5, 25],
    soc: NOISY_SOCS,
    history: ['rest', 'drive'],
    ...sweep,
  });
  return { name: `${cell}, ${name}`, cases, leastMean_percent };
}

export function limitRows(): LimitRow[] {
  const exact = (cell: SubjectName, temperature_C: number[]) =>
    row(cell, 'exact', { isNoisy: [false], temperature_C, soc: SOCS }, 88);
  // At rest an aged cell reads as a fresh one does, so only a drive can show its age.
  const aged = { age: ['aged'], history: ['five minutes of drive'] } as const;
  const family = { knowledge: ['family'] } as const;
  const cycled = { isCycled: [true] };
  return [
    exact('LG M50', [0, 10, 25, 45]),
    exact('NMC pouch (BPX)', [0, 25]),
    { ...exact('LFP 18650 (BPX)', [0, 25]), publishedMeans: { discharge: 83, charge: 80 } },
    ...(['LG M50', 'LFP 26650'] as const).flatMap((cell) => [
      row(cell, 'noise', {}),
      row(cell, 'aged', aged),
      row(cell, 'family', family),
      row(cell, 'aged, family', { ...aged, ...family }),
    ]),
    { ...row('LFP 26650', 'after a cycle', cycled, 85), isLateChecked: true },
    { ...row('LFP 18650 (BPX)', 'after a cycle', cycled, 85), publishedMeans: { discharge: 81 } },
    row('LFP 26650', 'family, after a cycle', { ...cycled, ...family }),
  ];
}

export function limitSection(rows: LimitRow[]): Section {
  const section: Section = {
    title: "Power limits as a share of the P2D's, simulated",
    header: [
      '',
      'mean, %',
      'highest, %',
      'current if 45 s late, %',
      'power map: mean, %',
      'highest, %',
      'mean if safe, %',
      'our highest',
    ],
    rows: [],
    checks: [],
  };
  for (const { name, cases, leastMean_percent, publishedMeans, isLateChecked } of rows) {
    const all = cases.flatMap((one) => compareLimits(one).map((comparison) => ({ one, ...comparison })));
    for (const direction of DIRECTIONS) {
      const label = `${name}, ${direction}`;
      const compared = all.filter((each) => each.direction === direction);
      const ours = compared.flatMap((each) => [100 * each.currentShare, 100 * each.powerShare]);
      const map = compared.filter((each) => each.true_A > 0).map((each) => 100 * each.mapShare);
      const safeMean = (mean(map) * HIGHEST_PERCENT) / largest(map);
      const worst = worstBy(compared, (each) => Math.max(each.currentShare, each.powerShare));
      const late = mean(compared.map((each) => 100 * each.lateShare));
      const figures = [mean(ours), largest(ours), late, mean(map), largest(map), safeMean].map((value) =>
        fixed(value, 1),
      );
      section.rows.push([label, ...figures, `${limitName(worst.one)}, ${worst.horizon_s} s`]);
      section.checks.push({ name: `${label}, highest, %`, measured: largest(ours), atMost: HIGHEST_PERCENT });
      if (leastMean_percent === undefined) continue;
      const published = publishedMeans?.[direction];
      section.checks.push({ name: `${label}, mean, %`, measured: mean(ours), atLeast: leastMean_percent, published });
      if (isLateChecked)
        section.checks.push({ name: `${label}, mean if late, %`, measured: late, atLeast: leastMean_percent });
    }
  }
  return section;
}

export const limits = (): Section => limitSection(limitRows());
