import type { Modes } from './diffusion.js';
import { transferResistance_ohm } from './kinetics.js';
import { Ladder } from './ladder.js';
import { abs, clamp, max, min, zeros } from './math.js';
import type { Port } from './model.js';
import { Particle, potentialRise_V, type ParticleSpec } from './particle.js';
import type { SaltMesh } from './salt-mesh.js';
import { lookUp, type Table } from './table.js';

/** One zone's share of one kind of particle. */
export interface BranchSpec extends ParticleSpec {
  /** Its stoichiometry in a cell at rest, against SoC. */
  atRest: Table;
}

export interface ZonedElectrodeSpec {
  branches: BranchSpec[];
  /** Across one zone. */
  solid_ohm: number;
}

/** The secant of the open-circuit potential is taken over this much stoichiometry. */
const SLOPE_SPAN = 2e-4;
/** A kind of particle in a blend counts as full from here. */
const FULL = 0.99;
/** One Newton update may move a surface this far, and take this much off an overpotential. */
const LONGEST_MOVE = 0.05;
const LONGEST_DROP_V = 0.06;

/** An electrode as zones on a ladder, counted from the separator, each with its particles in parallel. */
export class ZonedElectrode {
  readonly particles: Particle[] = [];
  readonly states: number[][];
  /** Outputs of `iterate`: the potential at the collector and at the separator face, and the update's size. */
  collector_V = 0;
  face_V = 0;
  change_V = 0;
  resistance_ohm = 0;
  /** Outputs of `summarise`, and of `differentiate`. */
  open_V = 0;
  room = 1;
  rise_V = 0;
  private readonly ladder: Ladder;
  /** The state: each particle's lead over its stoichiometry at rest, and its last current. */
  private readonly leads: number[];
  private readonly currents_A: number[];
  /** Each kind's stoichiometry at rest at the start of the step; each particle's tangent and Newton update. */
  private readonly rest: number[];
  private readonly tangent_ohm: number[];
  private readonly update_A: number[];
  /** For each zone, the part of its rung that lies outside its particles. */
  private readonly outside_V: number[];
  private readonly outside_ohm: number[];

  /** `sign` is 1 for the positive electrode, which takes up lithium on discharge, and -1 for the negative. */
  constructor(
    private readonly spec: ZonedElectrodeSpec,
    modes: Modes,
    private readonly zones: number,
    private readonly sign: number,
    private readonly salt: SaltMesh | null,
  ) {
    const count = zones * spec.branches.length;
    this.ladder = new Ladder(zones);
    this.leads = zeros(count);
    this.currents_A = zeros(count);
    this.rest = zeros(spec.branches.length);
    this.tangent_ohm = zeros(count);
    this.update_A = zeros(count);
    this.outside_V = zeros(zones);
    this.outside_ohm = zeros(zones);
    this.states = [this.leads, this.currents_A];
    for (let i = 0; i < count; i++) {
      this.particles.push(new Particle(spec.branches[i % spec.branches.length], modes));
      this.states.push(this.particles[i].bank.lags);
    }
  }

  /** Readies a step that starts at the port's SoC. A change of current is first shared out by reactivity. */
  prepare(step: Port): void {
    const { particles, rest, currents_A } = this;
    const kinds = rest.length;
    let missing_A = this.sign * step.current_A;
    let reactivity_A = 0;
    for (let kind = 0; kind < kinds; kind++) rest[kind] = lookUp(this.spec.branches[kind].atRest, step.soc);
    for (let i = 0; i < particles.length; i++) {
      missing_A -= currents_A[i];
      reactivity_A += particles[i].spec.exchangeScale_A;
    }
    for (let i = 0; i < particles.length; i++) {
      const particle = particles[i];
      particle.mean = rest[i % kinds] + this.leads[i];
      particle.current_A = currents_A[i] + (missing_A * particle.spec.exchangeScale_A) / reactivity_A;
      particle.prepare(step);
      particle.bank.project();
    }
    this.reportUptake();
  }

  /** One Newton update of the particles' currents. */
  iterate(step: Port): void {
    const { ladder, salt, zones } = this;
    const { solid_ohm } = this.spec;
    const total_A = (ladder.current_A = this.sign * step.current_A);
    for (let zone = 0; zone < zones; zone++) {
      this.formRung(step, zone);
      const ionic_ohm = salt
        ? (salt.ionic_ohm[this.regionOf(zone)] + salt.ionic_ohm[this.regionOf(min(zone + 1, zones - 1))]) / 2
        : 0;
      ladder.link_ohm[zone] = ionic_ohm + solid_ohm;
    }
    ladder.solve();

    let inSolid_A = 0;
    let solid_V = 0;
    for (let zone = 0; zone < zones; zone++) {
      solid_V += solid_ohm * (inSolid_A + ladder.currents_A[zone] / 2);
      inSolid_A += ladder.currents_A[zone];
    }
    const entry_ohm = salt ? salt.ionic_ohm[this.regionOf(0)] / 2 : 0;
    this.face_V = ladder.voltages_V[0] - total_A * entry_ohm;
    this.collector_V = this.face_V - solid_V;
    this.resistance_ohm = ladder.resistance_ohm + entry_ohm + (zones * solid_ohm) / 2;
    this.shareOut(step);
  }

  /** Takes the step, to the SoC that the port now holds. */
  commit(step: Port): void {
    const { particles, rest } = this;
    for (let kind = 0; kind < rest.length; kind++) rest[kind] -= lookUp(this.spec.branches[kind].atRest, step.soc);
    for (let i = 0; i < particles.length; i++) {
      const particle = particles[i];
      const current_A = (this.currents_A[i] = clamp(particle.current_A, -1e6, 1e6));
      const gained = (current_A * step.dt_s) / particle.spec.charge_As;
      this.leads[i] = clamp(this.leads[i] + gained + rest[i % rest.length], -1, 1);
      particle.bank.target = current_A * particle.offset_per_A;
      particle.bank.advance();
    }
  }

  /** The open-circuit potential where the current flows, and the room left at the surfaces that it fills. */
  summarise(step: Port): void {
    const { particles } = this;
    const kinds = this.rest.length;
    let power_W = 0;
    this.room = 1;
    for (let zone = 0; zone < this.zones; zone++) {
      // One kind of particle may fill up while its neighbours carry on.
      let room = -1;
      for (let i = zone * kinds; i < (zone + 1) * kinds; i++) {
        const { surface, current_A, open_V } = particles[i];
        power_W += current_A * open_V;
        room = max(room, this.sign * step.current_A < 0 ? surface : 1 - surface);
      }
      this.room = min(this.room, room);
    }
    this.open_V = abs(step.current_A) > 1e-6 ? power_W / (this.sign * step.current_A) : particles[0].open_V;
  }

  /** The rise in potential if the cell's SoC moved by the port's span, averaged over the electrode's capacity. */
  differentiate(port: Port): void {
    let sum_J = 0;
    let charge_As = 0;
    for (let i = 0; i < this.particles.length; i++) {
      const { atRest, charge_As: weight_As } = this.spec.branches[i % this.rest.length];
      const shift = lookUp(atRest, port.soc + port.socSpan) - lookUp(atRest, port.soc);
      const particle = this.particles[i];
      // A kind that is full passes its share to the others, so the wall beyond it is not the electrode's.
      const room = this.rest.length > 1 ? max(FULL - particle.surface, 0) : 1;
      sum_J += weight_As * potentialRise_V(particle, min(shift, room));
      charge_As += weight_As;
    }
    this.rise_V = sum_J / charge_As;
  }

  private regionOf(zone: number): number {
    return this.zones + this.sign * (zone + 1);
  }

  /** Linearises a zone's particles about their currents, and joins them into one Thevenin pair. */
  private formRung(step: Port, zone: number): void {
    const { salt, rest } = this;
    const region = this.regionOf(zone);
    let conductance_S = 0;
    let shorted_A = 0;
    for (let kind = 0, i = zone * rest.length; kind < rest.length; kind++, i++) {
      const particle = this.particles[i];
      const { current_A, spec } = particle;
      const meanPerAmp = step.dt_s / spec.charge_As;
      particle.mean = rest[kind] + this.leads[i] + meanPerAmp * current_A;
      particle.saltRoot = salt ? salt.root[region] : 1;
      particle.evaluate();
      // The step's own diffusion is a resistance too. Without it, long steps and wide ladders go unstable.
      const slope_V = max(-potentialRise_V(particle, SLOPE_SPAN) / SLOPE_SPAN, 0);
      const x = clamp(particle.surface, 1e-3, 1 - 1e-3);
      const transfer_ohm = transferResistance_ohm(
        current_A / (2 * particle.exchange_A),
        particle.exchange_A,
        step.temperature_K,
      );
      const choking_V = max((transfer_ohm * current_A * (x - 0.5)) / (x * (1 - x)), 0);
      const diffusion_ohm = (slope_V + choking_V) * (meanPerAmp + particle.bank.gain * particle.offset_per_A);
      const tangent_ohm = (this.tangent_ohm[i] = transfer_ohm + spec.film_ohm + diffusion_ohm);
      conductance_S += 1 / tangent_ohm;
      shorted_A += particle.potential_V / tangent_ohm + current_A;
    }
    // A current spread evenly over the zone meets a sixth less of its resistance than one drawn at its centre.
    const across_ohm = this.spec.solid_ohm + (salt ? salt.ionic_ohm[region] : 0);
    const starving_ohm = salt ? salt.junctionScale_V * salt.starving_per_A[region] : 0;
    const junction_V = salt ? salt.junction_V[region] + starving_ohm * salt.uptake_A[region] : 0;
    this.outside_V[zone] = junction_V + zone * this.spec.solid_ohm * this.sign * step.current_A;
    this.outside_ohm[zone] = starving_ohm - across_ohm / 6;
    this.ladder.source_V[zone] = shorted_A / conductance_S + this.outside_V[zone];
    this.ladder.rung_ohm[zone] = 1 / conductance_S + this.outside_ohm[zone];
  }

  /** Moves each particle's current toward the ladder's solution, no further than its tangent can be trusted. */
  private shareOut(step: Port): void {
    const { particles, ladder, update_A, tangent_ohm } = this;
    const kinds = this.rest.length;
    let excess = 1;
    let change_V = 0;
    for (let zone = 0, i = 0; zone < this.zones; zone++) {
      const gap_V = ladder.voltages_V[zone] - this.outside_V[zone] + this.outside_ohm[zone] * ladder.currents_A[zone];
      for (let kind = 0; kind < kinds; kind++, i++) {
        const particle = particles[i];
        const drive_V = particle.potential_V - gap_V;
        const update = (update_A[i] = drive_V / tangent_ohm[i]);
        const move = update * (step.dt_s / particle.spec.charge_As + particle.bank.gain * particle.offset_per_A);
        const overshoot = update * particle.current_A < 0 ? -update / particle.current_A : 0;
        excess = max(max(excess, abs(move) / LONGEST_MOVE), min(overshoot, abs(drive_V) / LONGEST_DROP_V));
        change_V = max(change_V, abs(drive_V));
      }
    }
    for (let i = 0; i < particles.length; i++) particles[i].current_A += update_A[i] / excess;
    this.change_V = change_V;
    this.reportUptake();
  }

  private reportUptake(): void {
    const { salt } = this;
    const kinds = this.rest.length;
    for (let zone = 0; salt && zone < this.zones; zone++) {
      let uptake_A = 0;
      for (let i = zone * kinds; i < (zone + 1) * kinds; i++) uptake_A += this.particles[i].current_A;
      salt.uptake_A[this.regionOf(zone)] = uptake_A;
    }
  }
}
