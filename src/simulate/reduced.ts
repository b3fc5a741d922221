import type { Battery } from '../cells/reduce/index.js';
import { createModel, innermost, ParallelModel, ZERO_CELSIUS_K, type Model } from '../runtime/index.js';
import type { Simulator } from './simulate.js';

/** A reduced model with no filter. `temperature_C` is the cell's, or with a heat model the ambient one. */
export class ReducedSimulator implements Simulator {
  readonly model: Model;
  stopped: string | undefined;
  private readonly group: ParallelModel | undefined;

  constructor(
    private readonly battery: Battery,
    soc: number,
    private readonly given_C: number,
  ) {
    this.model = createModel(battery.cell.model);
    const core = innermost(this.model);
    this.group = core instanceof ParallelModel && core.spec.isRated ? core : undefined;
    this.model.port.soc = soc;
    this.step(0, 0);
  }

  get voltage_V(): number {
    return this.model.port.voltage_V * (this.battery.pack?.series ?? 1);
  }

  get temperature_C(): number {
    return this.model.port.temperature_K - ZERO_CELSIUS_K;
  }

  get soc(): number {
    return this.model.port.soc;
  }

  get anode_V(): number {
    return this.model.port.anode_V;
  }

  get branches(): number[] {
    const { group } = this;
    return group ? group.leads.flatMap((lead, k) => [group.currents_A[k], this.soc + lead]) : [];
  }

  step(dt_s: number, current_A: number): number {
    const { port } = this.model;
    port.dt_s = dt_s;
    port.current_A = current_A / (this.battery.pack?.parallel ?? 1);
    port.temperature_K = this.given_C + ZERO_CELSIUS_K;
    port.soc -= (port.current_A * dt_s) / this.battery.cell.capacity_As;
    this.model.advance();
    this.model.evaluate();
    // One zone may be spent while the others carry on, so the model ends only well past the edge.
    this.stopped = port.surfaceRoom < -1e-3 && current_A !== 0 ? 'a particle surface is empty or full' : undefined;
    return dt_s;
  }

  mark(): () => void {
    const { states, port } = this.model;
    const saved = states.map((state) => [...state]);
    const { soc } = port;
    return () => {
      saved.forEach((values, i) => states[i].splice(0, values.length, ...values));
      port.soc = soc;
    };
  }
}
