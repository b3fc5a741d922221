import type { Modes } from './diffusion.js';
import { LumpedElectrolyte, type ElectrolyteSpec } from './electrolyte.js';
import { min } from './math.js';
import { Port, type Model } from './model.js';
import { Particle, potentialRise_V, type ParticleSpec } from './particle.js';
import { describeError, type ErrorSpec } from './physical-error.js';

export interface LumpedElectrodeSpec extends ParticleSpec {
  /** Mean stoichiometry = atEmpty + perSoc * SoC. */
  atEmpty: number;
  perSoc: number;
}

export interface LumpedSpec {
  kind: 'lumped';
  modes: Modes;
  negative: LumpedElectrodeSpec;
  positive: LumpedElectrodeSpec;
  electrolyte: ElectrolyteSpec | null;
  /** Solid phases, collectors and contacts. */
  series_ohm: number;
  /** The part of the solid's resistance that acts on the anode's potential at the separator. */
  anodeSolid_ohm: number;
  error: ErrorSpec;
}

/** One particle for each electrode, with an electrolyte correction: the fast path. */
export class LumpedModel implements Model {
  readonly port = new Port();
  readonly states: number[][];
  readonly negative: Particle;
  readonly positive: Particle;
  private readonly electrolyte: LumpedElectrolyte | null;

  constructor(private readonly spec: LumpedSpec) {
    this.negative = new Particle(spec.negative, spec.modes);
    this.positive = new Particle(spec.positive, spec.modes);
    this.electrolyte = spec.electrolyte && new LumpedElectrolyte(spec.electrolyte);
    this.states = [this.negative.bank.lags, this.positive.bank.lags];
    if (this.electrolyte) this.states.push(this.electrolyte.bank.lags);
  }

  advance(): void {
    this.prepare();
    this.negative.bank.advance();
    this.positive.bank.advance();
    if (this.electrolyte) this.electrolyte.bank.advance();
  }

  project(): void {
    this.prepare();
    this.negative.lookAhead();
    this.positive.lookAhead();
    if (this.electrolyte) this.electrolyte.lookAhead(this.port);
  }

  evaluate(): void {
    const { port, spec, negative, positive, electrolyte } = this;
    const { current_A } = port;
    let cell_V = -current_A * spec.series_ohm;
    let anode_V = -current_A * spec.anodeSolid_ohm;
    if (electrolyte) {
      electrolyte.evaluate(port);
      negative.saltRoot = electrolyte.negativeRoot;
      positive.saltRoot = electrolyte.positiveRoot;
      cell_V += electrolyte.cell_V;
      anode_V += electrolyte.anode_V;
    }
    this.place();
    negative.evaluate();
    positive.evaluate();
    port.voltage_V = cell_V + positive.potential_V - negative.potential_V;
    port.open_V = positive.open_V - negative.open_V;
    port.anode_V = anode_V + negative.potential_V;
    port.surfaceRoom =
      current_A < 0 ? min(1 - negative.surface, positive.surface) : min(negative.surface, 1 - positive.surface);
  }

  differentiate(): void {
    const { port, spec, negative, positive } = this;
    const span = port.socSpan;
    const negative_V = potentialRise_V(negative, span * spec.negative.perSoc);
    port.slope_V = (potentialRise_V(positive, span * spec.positive.perSoc) - negative_V) / span;
  }

  private prepare(): void {
    const { port } = this;
    this.place();
    this.negative.prepare(port);
    this.positive.prepare(port);
    describeError(this.spec.error, port);
    if (this.electrolyte) this.electrolyte.prepare(port);
  }

  private place(): void {
    const { negative, positive } = this;
    const { negative: anode, positive: cathode } = this.spec;
    const { soc, current_A } = this.port;
    negative.mean = anode.atEmpty + anode.perSoc * soc;
    positive.mean = cathode.atEmpty + cathode.perSoc * soc;
    negative.current_A = -current_A;
    positive.current_A = current_A;
  }
}
