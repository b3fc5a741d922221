import { abs, square, zeros } from './math.js';
import type { Model, Port } from './model.js';
import { lookUp, type Table } from './table.js';

export interface HysteresisSpec {
  /** Half the gap between the charge and discharge branches against SoC, and the anode's part of it. */
  cell_V: Table;
  anode_V: Table | null;
  /** The charge that takes the state all but 1/e of the way to a branch. */
  charge_As: number;
}

const enum Slot {
  /** From -1, the discharge branch, to 1, the charge branch. */
  branch,
  /** From 0 to 1, as the unknown starting branch is forgotten. */
  certainty,
  count,
}

/** Wraps a model with one hysteresis state, driven by the charge passed. */
export class HysteresisModel implements Model {
  readonly port: Port;
  readonly states: number[][];
  readonly state = zeros(Slot.count);
  private horizon_s = 0;

  constructor(
    private readonly spec: HysteresisSpec,
    readonly inner: Model,
  ) {
    this.port = inner.port;
    this.states = inner.states.concat([this.state]);
  }

  advance(): void {
    const { port, state } = this;
    this.inner.advance();
    // dh/dq = (sign - h) / charge
    const approach = 1 - Math.exp(-abs(port.current_A * port.dt_s) / this.spec.charge_As);
    state[Slot.branch] += approach * ((port.current_A < 0 ? 1 : -1) - state[Slot.branch]);
    state[Slot.certainty] += approach * (1 - state[Slot.certainty]);
    this.horizon_s = 0;
    this.widenError();
  }

  project(): void {
    this.inner.project();
    this.horizon_s = this.port.dt_s;
    this.widenError();
  }

  evaluate(): void {
    const { port, spec } = this;
    let branch = this.state[Slot.branch];
    this.inner.evaluate();
    if (this.horizon_s > 0) {
      const approach = 1 - Math.exp(-abs(port.current_A * this.horizon_s) / spec.charge_As);
      branch += approach * ((port.current_A < 0 ? 1 : -1) - branch);
    }
    port.voltage_V += branch * lookUp(spec.cell_V, port.soc);
    if (spec.anode_V) port.anode_V -= branch * lookUp(spec.anode_V, port.soc);
  }

  differentiate(): void {
    this.inner.differentiate();
  }

  private widenError(): void {
    const { port } = this;
    const unknown_V = (port.branchError_V = (1 - this.state[Slot.certainty]) * lookUp(this.spec.cell_V, port.soc));
    port.restError_V = Math.sqrt(square(port.restError_V) + square(unknown_V));
  }
}
