import { Matrix, solve } from 'ml-matrix';
import type { Plant } from './plant.js';

/** Both rails together from the terminals to the first cell and from each to the next, and each cell's contact. */
export interface Wiring {
  link_ohm: number;
  contact_ohm: number[];
}

/** The cells' currents are held over parts of a step no longer than this. */
const LONGEST_PART_S = 2;
const BALANCED_V = 2e-5;
const MOST_ITERATIONS = 30;

/** P2D cells in parallel. Their currents are found by trying them and rewinding. */
export class Group {
  private readonly tangents_ohm: number[];

  constructor(
    readonly cells: Plant[],
    private readonly wiring: Wiring,
  ) {
    this.tangents_ohm = cells.map((cell) => 500 / cell.capacity_As);
  }

  get current_A(): number {
    return this.cells.reduce((total, cell) => total + cell.current_A, 0);
  }

  get voltage_V(): number {
    const [first] = this.cells;
    return first.voltage_V - first.current_A * this.wiring.contact_ohm[0] - this.current_A * this.wiring.link_ohm;
  }

  /** As Plant.step, with `until` asked of each cell. */
  step(dt_s: number, current_A: number, until?: (cell: Plant) => boolean): boolean {
    const { cells } = this;
    if (cells.length === 1) return cells[0].step(dt_s, current_A, until && (() => until(cells[0])));
    const parts = Math.max(1, Math.ceil(dt_s / LONGEST_PART_S));
    for (let part = 0; part < parts; part++) {
      if (!this.balance(dt_s / parts, current_A) || (until && cells.some(until))) return false;
    }
    return true;
  }

  /** Kirchhoff's laws for cells that are straight lines through their present currents and voltages. */
  private share(total_A: number): number[] {
    const { cells, tangents_ohm, wiring } = this;
    const count = cells.length;
    const system = Matrix.zeros(count + 1, count + 1);
    const sources = [...cells.map((cell, k) => cell.voltage_V + cell.current_A * tangents_ohm[k]), total_A];
    for (let k = 0; k < count; k++) {
      // Cells k and m share the links up to the nearer of the two.
      for (let m = 0; m < count; m++) system.set(k, m, wiring.link_ohm * (Math.min(k, m) + 1));
      system.set(k, k, system.get(k, k) + tangents_ohm[k] + wiring.contact_ohm[k]);
      system.set(k, count, 1).set(count, k, 1);
    }
    return solve(system, Matrix.columnVector(sources)).getColumn(0).slice(0, count);
  }

  private balance(dt_s: number, total_A: number): boolean {
    const { cells, tangents_ohm } = this;
    const start = cells.map((cell) => cell.save());
    let currents_A = this.share(total_A);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      for (const [k, cell] of cells.entries()) {
        const { current_A, voltage_V } = cell;
        cell.restore(start[k]);
        if (!cell.step(dt_s, currents_A[k])) return false;
        const secant_ohm = (voltage_V - cell.voltage_V) / (cell.current_A - current_A);
        const isTelling = iteration > 0 && Math.abs(voltage_V - cell.voltage_V) > BALANCED_V && secant_ohm > 0;
        if (isTelling) tangents_ohm[k] = secant_ohm;
      }
      currents_A = this.share(total_A);
      if (cells.every((cell, k) => Math.abs(currents_A[k] - cell.current_A) * tangents_ohm[k] < BALANCED_V))
        return true;
    }
    cells[0].stopped = 'no solution';
    return false;
  }
}
