// The simulated cells that limits are judged on: what each really is, and what an estimator may be told of it.
import { readFileSync } from 'node:fs';
import type { CellChange } from '../../hil/p2d/rig.js';
import { Plant } from '../../hil/p2d/plant.js';
import { packagePath } from '../../src/files/package.js';
import { parseCell, type Cell } from '../../src/index.js';
import { dataPath } from '../data.js';
import { familyCell } from '../families/held-out.js';
import { remembered } from './sweep.js';

const SOURCES = {
  'LG M50': { family: 'nmc', path: () => packagePath('cells/lg-m50.json') },
  'LFP 26650': { family: 'lfp', path: () => packagePath('cells/lfp-26650.json') },
  'NMC pouch (BPX)': { family: 'nmc', path: () => dataPath('bpx/nmc_pouch_cell_BPX.json') },
  'LFP 18650 (BPX)': { family: 'lfp', path: () => dataPath('bpx/lfp_18650_cell_BPX.json') },
};
export type SubjectName = keyof typeof SOURCES;

export type Knowledge = 'true file' | 'family';
export type Age = 'fresh' | 'aged';

export type Subject = Record<Knowledge, Cell> & { changes: Record<Age, CellChange> };

/** Half the usual volumes through the cell, which halves the time. */
export const QUICK_MESH = { negative: 10, separator: 3, positive: 10, radial: 32 };

const LOST_SHARE = 0.15;
const ADDED_RESISTANCE = 0.5;

/** The drop in the first second of 1C, at half charge and 25 C. */
function resistance_ohm(cell: Cell): number {
  const plant = new Plant(cell, { soc: 0.5 });
  const rested_V = plant.voltage_V;
  plant.step(1, cell.nominalCapacity_Ah);
  return (rested_V - plant.voltage_V) / cell.nominalCapacity_Ah;
}

export const subject = remembered((name: SubjectName): Subject => {
  const { family, path } = SOURCES[name];
  const cell = parseCell(JSON.parse(readFileSync(path(), 'utf8')), name);
  const { maxVoltage_V, minVoltage_V } = cell.limits;
  const aged = {
    lostLithium: LOST_SHARE,
    lostNegative: LOST_SHARE,
    lostPositive: LOST_SHARE,
    addedResistance_ohm: ADDED_RESISTANCE * resistance_ohm(cell),
  };
  return {
    'true file': cell,
    family: familyCell(family, { capacity_Ah: cell.nominalCapacity_Ah, maxVoltage_V, minVoltage_V }),
    changes: { fresh: {}, aged },
  };
});
