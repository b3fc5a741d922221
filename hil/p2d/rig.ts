import { ageCell, type Ageing } from '../../src/cells/ageing.js';
import { sum } from '../../src/cells/curve.js';
import type { Cell } from '../../src/cells/schema.js';
import { Group, type Wiring } from './group.js';
import { Plant, type PlantOptions, type PlantSnapshot, type StopReason } from './plant.js';

/** How one cell of a rig differs from the rest. */
export interface CellChange extends Ageing {
  soc?: number;
  /** Its electrode area, and so its capacity, over the cell file's. */
  size?: number;
}

export interface RigOptions extends PlantOptions {
  series?: number;
  parallel?: number;
  wiring?: Wiring;
  /** For each cell, counted through each parallel group in turn. */
  change?: (index: number) => CellChange;
}

function changed(cell: Cell, change: CellChange): Cell {
  if (cell.kind !== 'physical') return cell;
  const aged = ageCell(cell, change);
  const { size = 1 } = change;
  const thermal = aged.thermal && {
    ...aged.thermal,
    heatCapacity_J_K: aged.thermal.heatCapacity_J_K * size,
    coreToSkin_K_W: aged.thermal.coreToSkin_K_W / size,
    skinToAmbient_K_W: aged.thermal.skinToAmbient_K_W / size,
  };
  return { ...aged, thermal, area_m2: aged.area_m2 * size, seriesResistance_ohm: aged.seriesResistance_ohm / size };
}

/** The battery under test: one P2D cell, or parallel groups of them in series. */
export class Rig {
  readonly groups: Group[];
  readonly cells: Plant[];

  constructor(cell: Cell, options: RigOptions = {}) {
    const { series = 1, parallel = 1, change = (): CellChange => ({}) } = options;
    const wiring = options.wiring ?? { link_ohm: 0, contact_ohm: new Array<number>(parallel).fill(0) };
    this.cells = Array.from({ length: series * parallel }, (_, i) => {
      const own = change(i);
      return new Plant(changed(cell, own), { ...options, soc: own.soc ?? options.soc });
    });
    this.groups = Array.from(
      { length: series },
      (_, s) => new Group(this.cells.slice(s * parallel, (s + 1) * parallel), wiring),
    );
  }

  get time_s(): number {
    return this.cells[0].time_s;
  }

  get current_A(): number {
    return this.groups[0].current_A;
  }

  get voltage_V(): number {
    return sum(this.groups.map((group) => group.voltage_V));
  }

  /** Of the first group. */
  get capacity_As(): number {
    return sum(this.groups[0].cells.map((cell) => cell.capacity_As));
  }

  get groupSocs(): number[] {
    return this.groups.map(
      ({ cells }) => sum(cells.map((cell) => cell.soc * cell.capacity_As)) / sum(cells.map((cell) => cell.capacity_As)),
    );
  }

  get soc(): number {
    return sum(this.groupSocs) / this.groups.length;
  }

  /** The lowest of any cell. */
  get anode_V(): number {
    return Math.min(...this.cells.map((cell) => cell.anode_V));
  }

  get temperature_C(): number {
    return sum(this.cells.map((cell) => cell.temperature_C)) / this.cells.length;
  }

  get stopped(): StopReason | undefined {
    return this.cells.find((cell) => cell.stopped)?.stopped;
  }

  /** As Plant.step, with `until` asked of each cell. */
  step(dt_s: number, current_A: number, until?: (cell: Plant) => boolean): boolean {
    return this.groups.every((group) => group.step(dt_s, current_A, until));
  }

  save(): PlantSnapshot[] {
    return this.cells.map((cell) => cell.save());
  }

  restore(snapshots: PlantSnapshot[]): void {
    this.cells.forEach((cell, i) => cell.restore(snapshots[i]));
  }
}
