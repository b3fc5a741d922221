import { InputError } from '../../files/errors.js';
import type { ModelSpec, PackSpec, ReducedCell } from '../../runtime/index.js';
import { openCircuitCurve } from '../balance.js';
import { compileCurve, linspace, sum } from '../curve.js';
import type { Cell } from '../schema.js';
import { rounded, tabulate } from './tabulate.js';

export const MOST_SERIES = 512;
const MOST_PARALLEL = 1000;
const MOST_ON_A_LADDER = 64;

export interface PackOptions {
  series?: number;
  parallel?: number;
  /** `cells` unless given. */
  readings?: PackSpec['readings'];
  /** Any of these three puts the parallel cells on a ladder. Each rail's resistance from one cell to the next. */
  interconnect_ohm?: number;
  /** In series with each cell: one value, or one for each cell from the terminals on. */
  contact_ohm?: number | number[];
  /** Each cell's capacity over the cell file's. */
  sizes?: number[];
}

export function isPack(options: PackOptions): boolean {
  return (options.series ?? 1) !== 1 || (options.parallel ?? 1) !== 1;
}

export function hasLadder({ interconnect_ohm, contact_ohm, sizes }: PackOptions): boolean {
  return interconnect_ohm !== undefined || contact_ohm !== undefined || sizes !== undefined;
}

function count(name: string, value: number, most: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new InputError(`${name} must be a whole number from 1 to ${most}, not ${value}.`);
}

function forEachCell(name: string, given: number | number[], cells: number, least: number, most: number): number[] {
  const values = typeof given === 'number' ? [given] : given;
  if ((values.length === 1 || values.length === cells) && values.every((value) => value >= least && value <= most)) {
    return Array.from({ length: cells }, (_, k) => values[k] ?? values[0]);
  }
  throw new InputError(
    `${name} must be one number from ${least} to ${most}, or one for each of the ${cells} parallel cells.`,
  );
}

/** A parallel group's wiring, checked and written out for each cell. */
export function ladderOf(options: PackOptions) {
  const cells = count('parallel, with resistances or sizes,', options.parallel ?? 1, MOST_ON_A_LADDER);
  return {
    sizes: forEachCell('sizes', options.sizes ?? 1, cells, 0.1, 10),
    contact_ohm: forEachCell('contact resistance, in ohms,', options.contact_ohm ?? 0, cells, 0, 10),
    link_ohm: 2 * forEachCell('interconnect resistance, in ohms,', options.interconnect_ohm ?? 0, 1, 0, 1)[0],
  };
}

/** A group on a ladder, which an estimator takes as one large cell. */
export function reduceGroup(cell: ReducedCell, options: PackOptions): ReducedCell {
  const ladder = ladderOf(options);
  const cells = ladder.sizes.length;
  const size = sum(ladder.sizes);
  // Hysteresis and heat are the whole group's.
  const grouped = (spec: ModelSpec): ModelSpec => {
    if (spec.kind === 'hysteresis')
      return { ...spec, capacity_As: size * spec.capacity_As, inner: grouped(spec.inner) };
    if (spec.kind === 'thermal') return { ...spec, toSensor_K_W: spec.toSensor_K_W / size, inner: grouped(spec.inner) };
    return {
      kind: 'parallel',
      ...ladder,
      memberCapacity_As: cell.capacity_As,
      linkShare: 0,
      isRated: true,
      member: spec,
    };
  };
  const { maxDischarge_A, maxCharge_A } = cell.ratings;
  return {
    ...cell,
    layout: `${cell.layout}g${cells}`,
    capacity_As: rounded(size * cell.capacity_As, 10),
    ratings: { ...cell.ratings, maxDischarge_A: cells * maxDischarge_A, maxCharge_A: cells * maxCharge_A },
    model: grouped(cell.model),
  };
}

export function reducePack(cell: Cell, options: PackOptions): PackSpec {
  const { readings = 'cells' } = options;
  if (!['cells', 'extremes', 'pack'].includes(readings))
    throw new InputError(`readings must be cells, extremes or pack, not ${readings}.`);
  const ocv = openCircuitCurve(cell);
  const socs = linspace(0, 1, 201);
  let area_V = 0;
  const energy = compileCurve({
    x: socs,
    y: socs.map((soc, i) => (i === 0 ? 0 : (area_V += ocv(soc - 0.0025) / 200))),
  });
  const series = count('series', options.series ?? 1, MOST_SERIES);
  return {
    series,
    parallel: hasLadder(options) ? 1 : count('parallel', options.parallel ?? 1, MOST_PARALLEL),
    readings: series > 1 ? readings : 'pack',
    energy_V: tabulate({ fn: energy, tolerance: () => 0.001 }, 0, 1, 5, 4),
  };
}
