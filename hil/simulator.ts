import { hasLadder, ladderOf, type PackOptions } from '../src/cells/reduce/pack.js';
import type { Cell } from '../src/cells/schema.js';
import type { Simulator } from '../src/simulate/simulate.js';
import type { PlantOptions } from './p2d/plant.js';
import { Rig } from './p2d/rig.js';

/** The P2D, as `simulate` runs it. Equal cells in series, or in parallel without a ladder, are solved once. */
export class P2dSimulator implements Simulator {
  private readonly rig: Rig;

  constructor(
    cell: Cell,
    options: PlantOptions,
    private readonly pack: PackOptions,
  ) {
    const ladder = hasLadder(pack) ? ladderOf(pack) : undefined;
    const change = (k: number) => ({ size: ladder ? ladder.sizes[k] : pack.parallel });
    this.rig = new Rig(cell, { ...options, parallel: ladder?.sizes.length, wiring: ladder, change });
  }

  get stopped(): string | undefined {
    return this.rig.stopped;
  }

  get voltage_V(): number {
    return this.rig.voltage_V * (this.pack.series ?? 1);
  }

  get temperature_C(): number {
    return this.rig.temperature_C;
  }

  get soc(): number {
    return this.rig.soc;
  }

  get anode_V(): number {
    return this.rig.anode_V;
  }

  get branches(): number[] {
    return hasLadder(this.pack) ? this.rig.cells.flatMap((cell) => [cell.current_A, cell.soc]) : [];
  }

  step(dt_s: number, current_A: number): number {
    const start_s = this.rig.time_s;
    return this.rig.step(dt_s, current_A) ? dt_s : this.rig.time_s - start_s;
  }

  mark(): () => void {
    const saved = this.rig.save();
    return () => this.rig.restore(saved);
  }
}
