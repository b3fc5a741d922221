import { clamp, max, zeros } from './math.js';
import type { Model, Port } from './model.js';
import { lookUp, type Table } from './table.js';

export interface HysteresisSpec {
  /** Half the gap between the charge and discharge branches against SoC, and the anode's part of it. */
  cell_V: Table;
  anode_V: Table | null;
  capacity_As: number;
  /** The change of SoC that takes the state from the middle to a branch. */
  soc: number;
}

/** The state runs from -1, the discharge branch, to 1. Its start is unknown, so the range it can be in is kept. */
const enum Slot {
  aboveDischarge,
  belowCharge,
  count,
}

/**
 * Wraps a model with one hysteresis state, which moves in step with the charge until it meets a branch. A short
 * reversal is undone exactly, so the share of braking in a drive does not shift the voltage.
 */
export class HysteresisModel implements Model {
  readonly port: Port;
  readonly states: number[][];
  private readonly state = zeros(Slot.count);
  private horizon_s = 0;
  /** Outputs of `locate`: the middle of the range, half its width, and the voltage of a branch. */
  private branch = 0;
  private doubt = 0;
  private branch_V = 0.5;

  constructor(
    private readonly spec: HysteresisSpec,
    readonly inner: Model,
  ) {
    this.port = inner.port;
    this.states = inner.states.concat([this.state]);
  }

  advance(): void {
    const { port, spec, state } = this;
    this.inner.advance();
    // dh/dSoC = 1 / soc
    const fall = (port.current_A * port.dt_s) / (spec.soc * spec.capacity_As);
    state[Slot.aboveDischarge] = clamp(state[Slot.aboveDischarge] - fall, 0, 2);
    state[Slot.belowCharge] = clamp(state[Slot.belowCharge] + fall, 0, 2);
    this.horizon_s = 0;
    this.describeError();
  }

  project(): void {
    this.inner.project();
    this.horizon_s = this.port.dt_s;
    if (this.horizon_s === 0) this.describeError();
  }

  evaluate(): void {
    const { port, spec } = this;
    this.inner.evaluate();
    this.locate();
    port.voltage_V += this.branch * this.branch_V;
    if (spec.anode_V) port.anode_V -= this.branch * lookUp(spec.anode_V, port.soc);
  }

  differentiate(): void {
    this.inner.differentiate();
  }

  private locate(): void {
    const { port, spec, state } = this;
    const { soc } = port;
    const span = spec.soc;
    const fall = (port.current_A * this.horizon_s) / (span * spec.capacity_As);
    const least = clamp(state[Slot.aboveDischarge] - fall, 0, 2) - 1;
    const most = 1 - clamp(state[Slot.belowCharge] + fall, 0, 2);
    // A full cell was charged last, and an empty one discharged.
    const low = clamp(1 - (1 - soc) / span, least, most);
    const high = clamp(soc / span - 1, low, most);
    this.branch = 0.5 * (low + high);
    this.doubt = 0.5 * (high - low);
    this.branch_V = lookUp(spec.cell_V, soc);
  }

  private describeError(): void {
    this.locate();
    this.port.branchError_V = max(this.doubt, 0) * this.branch_V;
  }
}
