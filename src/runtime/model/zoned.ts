import type { Modes } from './diffusion.js';
import { max, min } from './math.js';
import type { Member } from './member.js';
import type { Port } from './model.js';
import { describeError, type ErrorSpec } from './physical-error.js';
import { SaltMesh, type SaltMeshSpec } from './salt-mesh.js';
import { SteppedModel } from './stepped.js';
import { ZonedElectrode, type ZonedElectrodeSpec } from './zoned-electrode.js';

export interface ZonedSpec {
  kind: 'zoned';
  zones: number;
  capacity_As: number;
  modes: Modes;
  negative: ZonedElectrodeSpec;
  positive: ZonedElectrodeSpec;
  salt: SaltMeshSpec | null;
  series_ohm: number;
  error: ErrorSpec;
}

const MOST_ITERATIONS = 20;
const CONVERGED_V = 3e-4;
/** Salt counts as spent when any slice falls to this share of its value at rest. */
const SPENT_SALT = 0.02;

/** The distributed model: zones through each electrode, blends within each zone, and a salt mesh. */
export class ZonedModel extends SteppedModel implements Member {
  tangent_ohm = 0;
  change_V = 0;
  readonly negative: ZonedElectrode;
  readonly positive: ZonedElectrode;
  private readonly salt: SaltMesh | null;

  constructor(private readonly spec: ZonedSpec) {
    super(spec.capacity_As);
    this.salt = spec.salt && new SaltMesh(spec.salt);
    this.negative = new ZonedElectrode(spec.negative, spec.modes, spec.zones, -1, this.salt);
    this.positive = new ZonedElectrode(spec.positive, spec.modes, spec.zones, 1, this.salt);
    this.adopt(this.negative.states.concat(this.positive.states, this.salt ? [this.salt.excess] : []));
  }

  differentiate(): void {
    const { port, negative, positive } = this;
    negative.differentiate(port);
    positive.differentiate(port);
    port.slope_V = (positive.rise_V - negative.rise_V) / port.socSpan;
  }

  open(part: Port): void {
    if (this.salt) this.salt.prepare(part);
    this.negative.prepare(part);
    this.positive.prepare(part);
  }

  refine(part: Port): void {
    const { port, salt, negative, positive } = this;
    if (salt) salt.solve();
    negative.iterate(part);
    positive.iterate(part);
    negative.summarise(part);
    positive.summarise(part);
    const series_ohm = this.spec.series_ohm + (salt ? salt.ionic_ohm[this.spec.zones] : 0);
    this.change_V = max(negative.change_V, positive.change_V);
    this.tangent_ohm = series_ohm + negative.resistance_ohm + positive.resistance_ohm;
    port.voltage_V = positive.collector_V - negative.collector_V - part.current_A * series_ohm;
    port.open_V = positive.open_V - negative.open_V;
    port.anode_V = negative.face_V - (salt ? salt.anodeFace_V : 0);
    port.surfaceRoom = min(negative.room, positive.room);
    port.saltRoom = salt ? salt.leanest - SPENT_SALT : 1;
  }

  close(part: Port): void {
    if (this.salt) this.salt.commit();
    this.negative.commit(part);
    this.positive.commit(part);
  }

  protected describe(): void {
    describeError(this.spec.error, this.port);
  }

  protected solve(): void {
    this.open(this.part);
    let iterations = 0;
    do this.refine(this.part);
    while (this.change_V > CONVERGED_V && ++iterations < MOST_ITERATIONS);
  }

  protected commit(): void {
    this.close(this.part);
  }
}
