// Cell file -> plain numbers. Everything costly (eigenvalues, tables, steady states) happens here, on the host.
import { InputError } from '../../files/errors.js';
import type { ModelSpec, PackSpec, ReducedCell } from '../../runtime/index.js';
import { capacity_As } from '../balance.js';
import type { Cell } from '../schema.js';
import { reduceFitted } from './fitted.js';
import { cellId } from './identity.js';
import { DEFAULT_ORDER, diffusionModes, type DiffusionModel } from './modes.js';
import { hasLadder, isPack, reduceGroup, reducePack, type PackOptions } from './pack.js';
import { reducePhysical } from './physical.js';
import { rounded } from './tabulate.js';
import { reduceThermal } from './thermal.js';
import { reduceUncertainty } from './uncertainty.js';

export const SENSORS = ['core', 'skin', 'ambient'] as const;
const MOST_ZONES = 32;
const MOST_REMEMBERED = 32;

export interface ModelOptions {
  /** The diffusion model: `3rc` unless given. */
  model?: DiffusionModel;
  /** Its RC pairs, layers or Pade order. */
  order?: number;
  /** Zones through each electrode: the cell's own number, or 1, unless given. */
  zones?: number;
  /** Where the temperature is measured: `core`, which takes it as it is, unless given. */
  sensor?: (typeof SENSORS)[number];
}

function reduce(cell: Cell, options: ModelOptions): ReducedCell {
  const own = cell.kind === 'fitted' ? cell : { model: '3rc' as const, order: DEFAULT_ORDER['3rc'] };
  const { model: diffusion = own.model, zones = cell.zones, sensor = 'core' } = options;
  const order = options.order ?? (diffusion === own.model ? own.order : DEFAULT_ORDER[diffusion]);
  if (!Number.isInteger(zones) || zones < 1 || zones > MOST_ZONES) {
    throw new InputError(`zones must be a whole number from 1 to ${MOST_ZONES}, not ${zones}.`);
  }
  if (!SENSORS.includes(sensor)) throw new InputError(`sensor must be one of ${SENSORS.join(', ')}, not ${sensor}.`);
  const modes = diffusionModes(diffusion, order);
  const isothermal = cell.kind === 'fitted' ? reduceFitted(cell, modes, zones) : reducePhysical(cell, modes, zones);
  const model: ModelSpec =
    sensor === 'core' ? isothermal : { kind: 'thermal', ...reduceThermal(cell, sensor), inner: isothermal };
  return {
    id: cellId(cell),
    layout: `${diffusion}${order}z${zones}${sensor === 'core' ? '' : sensor}`,
    capacity_As: rounded(capacity_As(cell), 10),
    ratings: { ...cell.limits },
    uncertainty: reduceUncertainty(cell),
    model,
  };
}

const recent = new Map<string, ReducedCell>();

/** The result is shared between callers and must not be changed. */
export function reduceCell(cell: Cell, options: ModelOptions = {}): ReducedCell {
  const key = JSON.stringify([cell, options.model, options.order, options.zones, options.sensor]);
  if (!recent.has(key)) recent.set(key, reduce(cell, options));
  if (recent.size > MOST_REMEMBERED) recent.delete(recent.keys().next().value!);
  return recent.get(key)!;
}

/** What an estimator is made from: a cell or a parallel group, and for more than one cell, the pack around it. */
export interface Battery {
  cell: ReducedCell;
  pack: PackSpec | undefined;
}

export type BatteryOptions = ModelOptions & PackOptions;

export function reduceBattery(cell: Cell, options: BatteryOptions = {}): Battery {
  const reduced = reduceCell(cell, options);
  return {
    cell: hasLadder(options) ? reduceGroup(reduced, options) : reduced,
    pack: isPack(options) ? reducePack(cell, options) : undefined,
  };
}
