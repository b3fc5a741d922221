import { abs } from './math.js';
import type { Model, Port } from './model.js';

/** A cell as a rung of a ladder: for each step it offers a voltage and a resistance, and is then told its current. */
export interface Member extends Model {
  /** Outputs of `refine`: -dV/dI at the end of the step, and how far its own inner solution still moved. */
  tangent_ohm: number;
  change_V: number;
  /** Readies the step that `part` describes, from the SoC at its start. */
  open(part: Port): void;
  /** Fills the port's outputs at the part's current. */
  refine(part: Port): void;
  /** Takes the step, to the SoC that the part now holds. */
  close(part: Port): void;
}

/** Makes a member of a model that can look ahead in closed form. Its tangent is a finite difference. */
export class PlainMember implements Member {
  readonly port: Port;
  readonly states: number[][];
  tangent_ohm = 0;
  change_V = 0;

  constructor(
    private readonly model: Model,
    private readonly capacity_As: number,
  ) {
    this.port = model.port;
    this.states = model.states;
  }

  open(part: Port): void {
    this.copy(part);
    this.model.project();
  }

  refine(part: Port): void {
    const { port } = this;
    const perAmp = part.dt_s / this.capacity_As;
    const nudge_A = 1e-4 * (abs(part.current_A) + this.capacity_As / 3600);
    port.soc = part.soc - perAmp * (port.current_A = part.current_A + nudge_A);
    this.model.evaluate();
    const nudged_V = port.voltage_V;
    port.soc = part.soc - perAmp * (port.current_A = part.current_A);
    this.model.evaluate();
    this.tangent_ohm = abs(port.voltage_V - nudged_V) / nudge_A + 1e-9;
  }

  close(part: Port): void {
    this.copy(part);
    this.model.advance();
  }

  advance(): void {
    this.model.advance();
  }

  project(): void {
    this.model.project();
  }

  evaluate(): void {
    this.model.evaluate();
  }

  differentiate(): void {
    this.model.differentiate();
  }

  private copy(part: Port): void {
    const { port } = this;
    port.dt_s = part.dt_s;
    port.current_A = part.current_A;
    port.temperature_K = part.temperature_K;
    port.soc = part.soc;
    port.shift = part.shift;
  }
}
