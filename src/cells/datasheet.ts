// What a battery's datasheet says, and the cell that it makes of a family or of any other cell.
import { z } from 'zod';
import { InputError, nearest } from '../files/errors.js';
import { capacity_As, openCircuitCurve } from './balance.js';
import { shapeFamily } from './family.js';
import type { Cell, FittedCell, PhysicalCell } from './schema.js';

export interface Datasheet {
  /** As rated. The cell is scaled to hold it between SoC 0 and 1. */
  capacity_Ah?: number;
  /** One cell's voltages at the end of a charge and of a discharge. */
  maxVoltage_V?: number;
  minVoltage_V?: number;
  /** One cell's, and only for a family. */
  nominalVoltage_V?: number;
}

const figure = z.number().positive().optional();

/** For the schemas of files that name a cell. */
export const datasheetKeys = {
  capacity_Ah: figure,
  maxVoltage_V: figure,
  minVoltage_V: figure,
  nominalVoltage_V: figure,
} satisfies Record<keyof Datasheet, z.ZodType>;

const KEYS = Object.keys(datasheetKeys);
const VOLTAGE_WORDS = { maxVoltage_V: 'maximum', minVoltage_V: 'minimum', nominalVoltage_V: 'nominal' };

/** No single cell is this large, while most small ones have as many mAh. */
const TOO_LARGE_AH = 2000;
const LEAST_AH = 0.001;
const MOST_CELL_V = 6;
/** No pack has more volts than this, and no cell fewer millivolts. */
const MOST_PACK_V = 1500;

export function isFamily(cell: Cell): cell is FittedCell & Required<Pick<FittedCell, 'family'>> {
  return cell.kind === 'fitted' && cell.family !== undefined;
}

/** Plain JavaScript has no compiler to catch a misspelt key. */
function formFault(datasheet: unknown): string | undefined {
  if (typeof datasheet !== 'object' || datasheet === null)
    return `expected a datasheet such as { capacity_Ah: 280 }, found ${JSON.stringify(datasheet)}. Name each value`;
  for (const [key, value] of Object.entries(datasheet)) {
    if (!KEYS.includes(key)) {
      const meant = nearest(key, KEYS);
      return `unknown key "${key}" in the datasheet. ${meant ? `Write "${meant}"` : `Its keys are ${KEYS.join(', ')}`}`;
    }
    if (!figure.safeParse(value).success) {
      const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
      return `${key} must be a number above 0, not ${shown}. Correct it, or leave it out`;
    }
  }
  return undefined;
}

function capacityFault(capacity_Ah: number | undefined, parallel: number): string | undefined {
  if (capacity_Ah === undefined) return undefined;
  if (capacity_Ah / parallel < LEAST_AH)
    return `a capacity of ${capacity_Ah} Ah leaves a cell less than ${LEAST_AH} Ah. Give the whole battery's, in Ah`;
  if (capacity_Ah / parallel < TOO_LARGE_AH) return undefined;
  return (
    `a capacity of ${capacity_Ah} Ah looks like mAh. If so, write ${capacity_Ah / 1000}. For a bank that large, ` +
    `state its cells in parallel, so that each has less than ${TOO_LARGE_AH} Ah`
  );
}

function voltageFault(datasheet: Datasheet): string | undefined {
  for (const [key, word] of Object.entries(VOLTAGE_WORDS)) {
    const value_V = datasheet[key as keyof typeof VOLTAGE_WORDS] ?? 0;
    const subject = `a ${word} voltage of ${value_V} V`;
    if (value_V >= MOST_PACK_V) return `${subject} looks like mV. If so, write ${value_V / 1000}`;
    if (value_V > MOST_CELL_V)
      return `${subject} looks like a pack's. Give one cell's: divide it by the number of cells in series`;
  }
  return undefined;
}

/** Throws unless the datasheet could be that of `parallel` cells. `source` names the cell for the user. */
export function checkDatasheet(datasheet: Datasheet, source: string, parallel = 1): void {
  const fault = formFault(datasheet) ?? capacityFault(datasheet.capacity_Ah, parallel) ?? voltageFault(datasheet);
  if (fault) throw new InputError(`${source}: ${fault}.`);
}

/** Of a battery's settings, the datasheet of one of its parallel cells. */
export function datasheetOfOne(battery: Datasheet & { parallel?: number }, source: string): Datasheet {
  const { capacity_Ah, maxVoltage_V, minVoltage_V, nominalVoltage_V, parallel = 1 } = battery;
  const voltages = { maxVoltage_V, minVoltage_V, nominalVoltage_V };
  checkDatasheet({ capacity_Ah, ...voltages }, source, parallel);
  return { capacity_Ah: capacity_Ah && capacity_Ah / parallel, ...voltages };
}

/** Rounded, so that a printed cell is readable and a bundle short. */
const times = (value: number, factor: number, digits = 7): number => Number((value * factor).toPrecision(digits));

function scaleFitted(cell: FittedCell, size: number): FittedCell {
  const scaled = (surface: number[][], factor: number): number[][] =>
    surface.map((row) => row.map((value) => times(value, factor)));
  const ohms = (surface: number[][]): number[][] => scaled(surface, 1 / size);
  const { quick, slow, error, covered } = cell;
  return {
    ...cell,
    ohmic_ohm: ohms(cell.ohmic_ohm),
    exchange_A: scaled(cell.exchange_A, size),
    quick: { ...quick, resistance_ohm: ohms(quick.resistance_ohm) },
    slow: { ...slow, resistance_ohm: ohms(slow.resistance_ohm) },
    error: { ...error, slow_ohm: ohms(error.slow_ohm), fast_ohm: ohms(error.fast_ohm) },
    covered: { ...covered, current_A: [times(covered.current_A[0], size), times(covered.current_A[1], size)] },
  };
}

function scalePhysical(cell: PhysicalCell, size: number): PhysicalCell {
  return {
    ...cell,
    // The capacity follows from the area, so that keeps more digits.
    area_m2: times(cell.area_m2, size, 12),
    seriesResistance_ohm: times(cell.seriesResistance_ohm, 1 / size),
  };
}

/** The cell that holds `capacity_Ah` between SoC 0 and 1, and acts as so many of the given one in parallel. */
export function scaleCell(cell: Cell, capacity_Ah: number): Cell {
  const size = (3600 * capacity_Ah) / capacity_As(cell);
  const { limits, thermal } = cell;
  return {
    ...(cell.kind === 'fitted' ? { ...scaleFitted(cell, size), capacity_Ah } : scalePhysical(cell, size)),
    nominalCapacity_Ah: capacity_Ah,
    limits: {
      ...limits,
      maxDischarge_A: times(limits.maxDischarge_A, size),
      maxCharge_A: times(limits.maxCharge_A, size),
    },
    thermal: thermal && {
      ...thermal,
      heatCapacity_J_K: times(thermal.heatCapacity_J_K, size),
      coreToSkin_K_W: times(thermal.coreToSkin_K_W, 1 / size),
      skinToAmbient_K_W: times(thermal.skinToAmbient_K_W, 1 / size),
    },
  };
}

/** A cell that is no family keeps its own curve, and with it the meaning of its SoC. */
function replaceLimits(cell: Cell, datasheet: Datasheet): Cell {
  if (datasheet.nominalVoltage_V !== undefined) {
    throw new InputError(
      `${cell.name}: a nominal voltage shapes a family's curve, and this cell has a curve of its own. ` +
        'Leave it out, or name a family.',
    );
  }
  const { maxVoltage_V = cell.limits.maxVoltage_V, minVoltage_V = cell.limits.minVoltage_V } = datasheet;
  const middle_V = openCircuitCurve(cell)(0.5);
  if (minVoltage_V < middle_V && middle_V < maxVoltage_V)
    return { ...cell, limits: { ...cell.limits, maxVoltage_V, minVoltage_V } };
  throw new InputError(
    `${cell.name}: a minimum of ${minVoltage_V} V and a maximum of ${maxVoltage_V} V do not enclose its ` +
      `${middle_V.toFixed(2)} V at half charge. Correct the voltages, or name another cell.`,
  );
}

/** The cell is not changed. With an empty datasheet it is returned as it is, so that its snapshots still fit. */
export function applyDatasheet(cell: Cell, datasheet: Datasheet): Cell {
  checkDatasheet(datasheet, cell.name);
  const { capacity_Ah, ...voltages } = datasheet;
  let shaped = cell;
  if (Object.values(voltages).some((value_V) => value_V !== undefined))
    shaped = isFamily(cell) ? shapeFamily(cell, voltages) : replaceLimits(cell, voltages);
  return capacity_Ah === undefined ? shaped : scaleCell(shaped, capacity_Ah);
}
