import { capacity_As, cellAtRest, FARADAY_C_MOL, lithiumAt_As } from '../../src/cells/balance.js';
import type { Cell, PhysicalCell, Side } from '../../src/cells/schema.js';
import { InputError } from '../../src/files/errors.js';
import { Equations } from './equations.js';
import { DEFAULT_MESH, type MeshSize } from './mesh.js';
import { ZERO_CELSIUS_K } from './properties.js';
import { Stepper, type Moment } from './stepper.js';

export interface PlantOptions {
  soc?: number;
  /** The ambient temperature, which the cell starts at. */
  temperature_C?: number;
  /** Lets the cell heat itself. */
  thermal?: boolean;
  mesh?: MeshSize;
  /** Bound on the embedded first-order error of a step. The result itself is of second order. */
  tolerance_V?: number;
}

export type StopReason = 'salt depleted' | `${Side} surface ${'empty' | 'full'}` | 'no solution';

export interface PlantSnapshot {
  arrays: Float64Array[];
  scalars: number[];
  stopped: StopReason | undefined;
}

/** Salt has run out at this share of its resting value; a surface, this near to 0 or 1.
 * Nearing that, a particle's reaction dies away of itself, and its neighbours carry on. */
const SALT_FLOOR = 1e-3;
const SURFACE_FLOOR = 1e-10;
const SHORTEST_STEP_S = 1e-4;

function requireP2dFeatures(cell: Cell, thermal: boolean): asserts cell is PhysicalCell {
  const lacking = (problem: string): InputError => new InputError(`${cell.name}: ${problem}`);
  if (cell.kind === 'fitted') {
    throw lacking(
      'the P2D needs physical parameters, and this cell was fitted from its terminals. Use a reduced model.',
    );
  }
  if (!cell.transport) {
    throw lacking('the P2D needs electrolyte and separator parameters, and this cell has none. Use a reduced model.');
  }
  if ([...cell.negative.particles, ...cell.positive.particles].some((one) => one.hysteresis_V !== undefined)) {
    throw lacking('the P2D has no open-circuit hysteresis, which this cell defines. Use a reduced model.');
  }
  if (thermal && !cell.thermal) throw lacking('it has no thermal parameters. Add them, or run isothermally.');
}

/** A Doyle-Fuller-Newman cell: the reference that the estimator is judged against. */
export class Plant {
  readonly cell: PhysicalCell;
  readonly capacity_As: number;
  time_s = 0;
  current_A = 0;
  anode_V = NaN;
  /** Why the plant could go no further. Its outputs stay those of the last good moment. */
  stopped: StopReason | undefined;
  private readonly equations: Equations;
  private readonly stepper: Stepper;
  /** Potentials and reaction currents, which start each solve, and their values before the present attempt. */
  private readonly guesses: Float64Array[];
  private readonly goodGuesses: Float64Array[];
  private now: Moment;
  private next: Moment;
  private step_s = 1;

  constructor(cell: Cell, options: PlantOptions = {}) {
    const { soc = 1, temperature_C = 25, thermal = false, mesh = DEFAULT_MESH, tolerance_V = 5e-4 } = options;
    requireP2dFeatures(cell, thermal);
    this.cell = cell;
    this.capacity_As = capacity_As(cell);
    this.equations = new Equations(cell, cell.transport!, mesh);
    this.stepper = new Stepper(cell, this.equations, thermal ? cell.thermal : null, tolerance_V);
    this.guesses = [this.equations.liquid.gap_V, ...this.equations.sets.map((set) => set.flux_A_m2)];
    this.goodGuesses = this.guesses.map((guess) => guess.slice());
    this.ambient_C = temperature_C;

    const state = new Float64Array(this.equations.stateSize).fill(this.equations.liquid.atRest_mol_m3);
    const atRest = cellAtRest(cell)(soc);
    for (const set of this.equations.sets) {
      const x = atRest[set.side].stoichiometries[cell[set.side].particles.indexOf(set.material)];
      const inside = Math.min(Math.max(x, 1e-6), 1 - 1e-6);
      state.fill(inside, set.offset, set.offset + set.size);
    }
    this.now = { state, temperature_K: temperature_C + ZERO_CELSIUS_K, heat_W: 0, voltage_V: NaN };
    this.next = { ...this.now, state: state.slice() };
    this.step(0, 0);
  }

  get voltage_V(): number {
    return this.now.voltage_V;
  }

  /** The core temperature. Setting it moves an isothermal plant to another temperature. */
  get temperature_C(): number {
    return this.now.temperature_K - ZERO_CELSIUS_K;
  }

  set temperature_C(value: number) {
    this.now.temperature_K = value + ZERO_CELSIUS_K;
  }

  get ambient_C(): number {
    return this.stepper.ambient_K - ZERO_CELSIUS_K;
  }

  set ambient_C(value: number) {
    this.stepper.ambient_K = value + ZERO_CELSIUS_K;
  }

  /** From the lithium in the negative particles, not from the current. */
  get soc(): number {
    return 1 - (lithiumAt_As(this.cell, 'negative', 'full') - this.lithium_As('negative')) / this.capacity_As;
  }

  /** The centre of each volume, from the negative collector. */
  get positions_m(): Float64Array {
    return this.equations.mesh.centre_m;
  }

  get salt_mol_m3(): Float64Array {
    return this.now.state.slice(0, this.equations.mesh.count);
  }

  /** Surface stoichiometry of one kind of particle, in each volume of its electrode. */
  surface(side: Side, kind = 0): Float64Array {
    const set = this.equations.sets.filter((candidate) => candidate.side === side)[kind];
    return Float64Array.from({ length: set.count }, (_, p) => this.now.state[set.surfaceIndex(p)]);
  }

  /** The lithium held in an electrode's particles or in the electrolyte, as charge. */
  lithium_As(where: Side | 'electrolyte'): number {
    const { mesh, sets } = this.equations;
    let held_As_m2 = 0;
    if (where === 'electrolyte') mesh.pores_m.forEach((m, i) => (held_As_m2 += FARADAY_C_MOL * m * this.now.state[i]));
    for (const set of sets.filter(({ side }) => side === where)) {
      for (let p = 0; p < set.count; p++) held_As_m2 += set.charge_As_m2 * set.mean(this.now.state, p);
    }
    return held_As_m2 * this.cell.area_m2;
  }

  /**
   * Holds a current for `dt_s`; with 0 it only solves the potentials again. Returns false if the plant stopped,
   * or if `until` came true after one of the inner steps.
   */
  step(dt_s: number, current_A: number, until?: () => boolean): boolean {
    let left_s = dt_s;
    while (!this.stopped) {
      const h_s = left_s / Math.max(1, Math.ceil(left_s / this.step_s - 0.1));
      const error = this.stepper.attempt(this.now, this.next, h_s, current_A);
      const fault = error < Infinity ? this.depletion(this.next.state, 1, 1) : this.failure();
      const fitting_s = fault ? h_s / 4 : h_s * Math.min(5, Math.max(0.2, 0.9 / Math.sqrt(error)));
      if (fault || (error > 1 && h_s > SHORTEST_STEP_S)) {
        this.guesses.forEach((guess, i) => guess.set(this.goodGuesses[i]));
        this.step_s = fitting_s;
        if (h_s <= SHORTEST_STEP_S) this.stopped = fault;
        continue;
      }
      this.accept(h_s, current_A);
      // A step cut short by the caller says nothing against a longer one.
      this.step_s = Math.max(SHORTEST_STEP_S, error < 0.03 ? Math.max(this.step_s, fitting_s) : fitting_s);
      left_s -= h_s;
      if (until?.()) return false;
      if (left_s <= 1e-12 * dt_s) return true;
    }
    return false;
  }

  save(): PlantSnapshot {
    const { state, temperature_K, heat_W, voltage_V } = this.now;
    return {
      arrays: [state, ...this.guesses].map((array) => array.slice()),
      scalars: [temperature_K, heat_W, voltage_V, this.time_s, this.current_A, this.anode_V, this.step_s],
      stopped: this.stopped,
    };
  }

  restore({ arrays, scalars, stopped }: PlantSnapshot): void {
    const { now } = this;
    [now.state, ...this.guesses].forEach((array, i) => array.set(arrays[i]));
    this.goodGuesses.forEach((good, i) => good.set(this.guesses[i]));
    [now.temperature_K, now.heat_W, now.voltage_V, this.time_s, this.current_A, this.anode_V, this.step_s] = scalars;
    this.stopped = stopped;
  }

  private accept(h_s: number, current_A: number): void {
    [this.now, this.next] = [this.next, this.now];
    this.goodGuesses.forEach((good, i) => good.set(this.guesses[i]));
    this.time_s += h_s;
    this.current_A = current_A;
    this.anode_V = this.equations.liquid.anode_V(this.now.state, current_A / this.cell.area_m2);
  }

  /** What has come within these multiples of its floor, if anything. */
  private depletion(state: Float64Array, nearness: number, saltNearness: number): StopReason | undefined {
    const { mesh, liquid, sets } = this.equations;
    for (const set of sets) {
      for (let p = 0; p < set.count; p++) {
        const x = state[set.surfaceIndex(p)];
        if (Math.min(x, 1 - x) < nearness * SURFACE_FLOOR) return `${set.side} surface ${x < 0.5 ? 'empty' : 'full'}`;
      }
    }
    for (let i = 0; i < mesh.count; i++) {
      if (state[i] < saltNearness * SALT_FLOOR * liquid.atRest_mol_m3) return 'salt depleted';
    }
    return undefined;
  }

  /** The equations lose their solution just before a bound is reached. */
  private failure(): StopReason {
    return this.depletion(this.now.state, 1e-4 / SURFACE_FLOOR, 30) ?? 'no solution';
  }
}
