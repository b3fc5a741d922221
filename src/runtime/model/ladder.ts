import { zeros } from './math.js';

/**
 * Sources with resistances, side by side on two rails, feeding a terminal at rung 0. It serves the zones of an
 * electrode and the cells of a parallel group alike, in time proportional to their number.
 */
export class Ladder {
  /** Inputs: each rung's Thevenin pair, and the resistance from it to the next. */
  readonly source_V: number[];
  readonly rung_ohm: number[];
  readonly link_ohm: number[];
  /** Input: the current drawn at the terminal. */
  current_A = 0;
  /** Outputs: the current out of each rung, the voltage across it, and the resistance seen from the terminal. */
  readonly currents_A: number[];
  readonly voltages_V: number[];
  resistance_ohm = 0;
  /** The Thevenin pair of all that lies beyond each rung. */
  private readonly beyond_V: number[];
  private readonly beyond_ohm: number[];

  constructor(rungs: number) {
    this.source_V = zeros(rungs);
    this.rung_ohm = zeros(rungs);
    this.link_ohm = zeros(rungs);
    this.currents_A = zeros(rungs);
    this.voltages_V = zeros(rungs);
    this.beyond_V = zeros(rungs);
    this.beyond_ohm = zeros(rungs);
  }

  solve(): void {
    const { source_V, rung_ohm, beyond_V, beyond_ohm } = this;
    const last = source_V.length - 1;
    let open_V = source_V[last];
    let resistance_ohm = rung_ohm[last];
    for (let k = last - 1; k >= 0; k--) {
      const behind_ohm = (beyond_ohm[k] = resistance_ohm + this.link_ohm[k]);
      const share = behind_ohm / (behind_ohm + rung_ohm[k]);
      beyond_V[k] = open_V;
      open_V += share * (source_V[k] - open_V);
      resistance_ohm = share * rung_ohm[k];
    }
    this.resistance_ohm = resistance_ohm;

    let left_A = this.current_A;
    for (let k = 0; k <= last; k++) {
      const current_A =
        k === last ? left_A : (source_V[k] - beyond_V[k] + left_A * beyond_ohm[k]) / (rung_ohm[k] + beyond_ohm[k]);
      this.currents_A[k] = current_A;
      this.voltages_V[k] = source_V[k] - current_A * rung_ohm[k];
      left_A -= current_A;
    }
  }
}
