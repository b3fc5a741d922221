import type { CellTransport, PhysicalCell } from '../../src/cells/schema.js';

/** Numbers of finite volumes across each layer, and of intervals along a particle's radius. */
export interface MeshSize {
  negative: number;
  separator: number;
  positive: number;
  radial: number;
}

export const DEFAULT_MESH: MeshSize = { negative: 20, separator: 6, positive: 20, radial: 32 };

/** Cell-centred volumes from the negative collector to the positive one. */
export class ThroughMesh {
  readonly count: number;
  readonly firstSeparator: number;
  readonly firstPositive: number;
  readonly centre_m: Float64Array;
  /** Pore volume per unit area. */
  readonly pores_m: Float64Array;
  /** Half a volume's width over its transport efficiency. */
  readonly halfPath_m: Float64Array;
  readonly solid_ohm_m2: Float64Array;

  constructor(cell: PhysicalCell, transport: CellTransport, size: MeshSize) {
    const layers = [
      { ...transport.negative, count: size.negative, thickness_m: cell.negative.thickness_m },
      { ...transport.separator, count: size.separator, conductivity_S_m: Infinity },
      { ...transport.positive, count: size.positive, thickness_m: cell.positive.thickness_m },
    ];
    const volumes = layers.flatMap((layer) =>
      Array.from({ length: layer.count }, () => ({ ...layer, width_m: layer.thickness_m / layer.count })),
    );
    let edge_m = 0;
    this.count = volumes.length;
    this.firstSeparator = size.negative;
    this.firstPositive = size.negative + size.separator;
    this.centre_m = Float64Array.from(volumes, ({ width_m }) => (edge_m += width_m) - width_m / 2);
    this.pores_m = Float64Array.from(volumes, (volume) => volume.width_m * volume.porosity);
    this.halfPath_m = Float64Array.from(volumes, (volume) => volume.width_m / 2 / volume.transportEfficiency);
    this.solid_ohm_m2 = Float64Array.from(volumes, (volume) => volume.width_m / volume.conductivity_S_m);
  }

  /** Whether the face after volume `i` lies inside an electrode. */
  isInnerFace(i: number): boolean {
    return i < this.firstSeparator - 1 || i >= this.firstPositive;
  }
}

/** The widest radial interval is exp(GRADING) times the one at the surface. */
const GRADING = 3;

/** Node-centred shells of a unit sphere, graded toward the last node, which lies on the surface. */
export class RadialMesh {
  readonly count: number;
  /** Share of the sphere's volume. */
  readonly volume: Float64Array;
  /** 3 r^2 / dr of the face outside each node. */
  readonly conductance: Float64Array;

  constructor(intervals: number) {
    const radius = (node: number): number => 1 - Math.expm1(GRADING * (1 - node / intervals)) / Math.expm1(GRADING);
    const face = (node: number): number =>
      node < 0 ? 0 : node >= intervals ? 1 : (radius(node) + radius(node + 1)) / 2;
    this.count = intervals + 1;
    this.volume = Float64Array.from({ length: this.count }, (_, m) => face(m) ** 3 - face(m - 1) ** 3);
    this.conductance = Float64Array.from({ length: this.count }, (_, m) =>
      m < intervals ? (3 * face(m) ** 2) / (radius(m + 1) - radius(m)) : 0,
    );
  }
}
