import { Ladder } from './ladder.js';
import { abs, clamp, max, min, zeros } from './math.js';
import { PlainMember, type Member } from './member.js';
import { Port, type Model } from './model.js';
import { SteppedModel } from './stepped.js';

/** Cells side by side on two rails, counted from the terminals. The zones of a fitted cell are such a group too. */
export interface ParallelSpec {
  /** Of the model that each member copies. */
  memberCapacity_As: number;
  /** Each member's size beside that model: its capacity is that much larger, and its resistance smaller. */
  sizes: number[];
  /** In series with each member. */
  contact_ohm: number[];
  /** Both rails together, from the terminals to the first member and from each member to the next. */
  link_ohm: number;
  /** A further link between members, as a share of the model's own resistance. */
  linkShare: number;
  /** Whether each member has a current rating of its own. */
  isRated: boolean;
}

const MOST_ITERATIONS = 20;
const CONVERGED_V = 3e-4;
/** One update may move a member's voltage this far. */
const LONGEST_MOVE_V = 0.15;

export class ParallelModel extends SteppedModel {
  /** The state: each member's SoC less the group's, and its last current. */
  readonly leads: number[];
  readonly currents_A: number[];
  private readonly members: Member[] = [];
  private readonly parts: Port[] = [];
  private readonly ladder: Ladder;
  private readonly size: number;
  private change_V = 0;

  constructor(
    readonly spec: ParallelSpec,
    createMember: () => Model,
  ) {
    const count = spec.sizes.length;
    let size = 0;
    for (let k = 0; k < count; k++) size += spec.sizes[k];
    super(size * spec.memberCapacity_As);
    this.size = size;
    this.ladder = new Ladder(count);
    this.leads = zeros(count);
    this.currents_A = zeros(count);
    this.adopt([this.leads, this.currents_A]);
    for (let k = 0; k < count; k++) {
      const model = createMember();
      this.members.push((model as Member).refine ? (model as Member) : new PlainMember(model, spec.memberCapacity_As));
      this.parts.push(new Port());
      this.adopt(model.states);
    }
  }

  differentiate(): void {
    const { port, members } = this;
    let slope_V = 0;
    for (let k = 0; k < members.length; k++) {
      members[k].port.soc = port.soc + this.leads[k];
      members[k].port.socSpan = port.socSpan;
      members[k].differentiate();
      slope_V += members[k].port.slope_V;
    }
    port.slope_V = slope_V / members.length;
  }

  protected describe(): void {
    const { port, size } = this;
    const first = this.members[0].port;
    first.dt_s = 0;
    first.soc = port.soc;
    first.shift = port.shift;
    first.current_A = port.current_A / size;
    first.temperature_K = port.temperature_K;
    this.members[0].project();
    port.resistance_ohm = first.resistance_ohm / size + this.spec.link_ohm;
    port.lagTime_s = first.lagTime_s;
    port.lag_per_A = first.lag_per_A / size;
    port.restError_V = first.restError_V;
    port.slowError_ohm = first.slowError_ohm / size;
    port.fastError_ohm = first.fastError_ohm / size;
    port.uneven_ohm = first.uneven_ohm / size;
    port.isOutside = first.isOutside;
  }

  protected solve(): void {
    const { part, parts, members, ladder, spec } = this;
    const link_ohm = spec.link_ohm + (spec.linkShare * this.port.resistance_ohm) / members.length;
    let missing_A = (ladder.current_A = part.current_A);
    for (let k = 0; k < members.length; k++) missing_A -= this.currents_A[k];
    for (let k = 0; k < members.length; k++) {
      const own = parts[k];
      own.dt_s = part.dt_s;
      own.temperature_K = part.temperature_K;
      own.soc = part.soc + this.leads[k];
      own.shift = this.port.shift;
      own.current_A = this.currents_A[k] / spec.sizes[k] + missing_A / this.size;
      ladder.link_ohm[k] = link_ohm;
      members[k].open(own);
    }
    for (let iteration = 1; this.iterate() && iteration < MOST_ITERATIONS; iteration++) this.shareOut();
    this.summarise();
  }

  protected commit(): void {
    const { part, parts, members, leads, spec } = this;
    const meanDrawn = (part.current_A * part.dt_s) / (this.size * spec.memberCapacity_As);
    for (let k = 0; k < members.length; k++) {
      const own = parts[k];
      leads[k] = clamp(leads[k] + meanDrawn - (own.current_A * part.dt_s) / spec.memberCapacity_As, -1, 1);
      this.currents_A[k] = clamp(own.current_A * spec.sizes[k], -1e6, 1e6);
      own.soc = part.soc + leads[k];
      members[k].close(own);
    }
  }

  /** Solves the ladder of the members' tangents. Returns whether anything would still move. */
  private iterate(): boolean {
    const { parts, members, ladder, spec } = this;
    let change_V = 0;
    for (let k = 0; k < members.length; k++) {
      const member = members[k];
      member.refine(parts[k]);
      ladder.source_V[k] = member.port.voltage_V + parts[k].current_A * member.tangent_ohm;
      ladder.rung_ohm[k] = member.tangent_ohm / spec.sizes[k] + spec.contact_ohm[k];
      change_V = max(change_V, member.change_V);
    }
    ladder.solve();
    for (let k = 0; k < members.length; k++) {
      change_V = max(change_V, abs(ladder.currents_A[k] / spec.sizes[k] - parts[k].current_A) * members[k].tangent_ohm);
    }
    this.change_V = change_V;
    return change_V > CONVERGED_V;
  }

  private shareOut(): void {
    const { parts, ladder } = this;
    const trusted = min(LONGEST_MOVE_V / this.change_V, 1);
    for (let k = 0; k < parts.length; k++) {
      parts[k].current_A += trusted * (ladder.currents_A[k] / this.spec.sizes[k] - parts[k].current_A);
    }
  }

  /** The group has the margins of its hardest-pressed member. */
  private summarise(): void {
    const { port, members, spec } = this;
    const total_A = this.part.current_A;
    port.voltage_V = this.ladder.voltages_V[0] - total_A * spec.link_ohm;
    port.open_V = 0;
    port.anode_V = members[0].port.anode_V;
    port.surfaceRoom = port.saltRoom = 1;
    for (let k = 0; k < members.length; k++) {
      const own = members[k].port;
      port.open_V += own.open_V / members.length;
      port.anode_V = min(port.anode_V, own.anode_V);
      // A member that rebalances against the group's direction is no reason to limit that direction.
      if (this.parts[k].current_A * total_A >= 0) port.surfaceRoom = min(port.surfaceRoom, own.surfaceRoom);
      port.saltRoom = min(port.saltRoom, own.saltRoom);
      if (spec.isRated && total_A !== 0) {
        const share = (members.length * this.parts[k].current_A * spec.sizes[k]) / total_A;
        port.loadShare = max(port.loadShare, share);
      }
    }
  }
}
