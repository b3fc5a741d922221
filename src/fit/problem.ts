// Fits the model to all logs at once: Levenberg-Marquardt, with a loss that shrugs off glitches.
import { fittedModel, fittedSpec, fittedSurfaces } from '../cells/reduce/fitted.js';
import { diffusionModes } from '../cells/reduce/modes.js';
import type { FittedCell } from '../cells/schema.js';
import type { FittedSpec, ModelSpec } from '../runtime/index.js';
import { between, NormalEquations, violation } from './least-squares.js';
import { predict } from './predict.js';
import type { Placed } from './recognise.js';
import { OCV_KNOTS, type Unknowns } from './unknowns.js';

/** Rows that are compared, from each log and from all together. */
const MOST_SCORED = 2500;
const MOST_SCORED_IN_ALL = 40_000;
/** A log's errors are correlated, so it weighs as this many independent readings, however many rows it has. */
const READINGS_PER_LOG = 150;
/** The error expected of a row: a floor, and a share of its drop below the open-circuit voltage. */
const FLOOR_V = 0.004;
const DROP_SHARE = 0.04;
const NUDGE = 1e-4;

interface Target {
  log: Placed;
  /** The index of its unknown start, or -1. */
  start: number;
  at: number[];
  measured_V: number[];
  expected_V: number[];
  weight: number;
  coldest_C: number;
  warmest_C: number;
}

/** Quadratic for small errors and linear for large ones. */
const loss = (error: number): number => 2 * (Math.sqrt(1 + error * error) - 1);

export class Problem {
  values: number[];
  private readonly targets: Target[];
  private damping = 30;

  /** `template` has the keys that the vector does not set. */
  constructor(
    private readonly unknowns: Unknowns,
    private readonly template: FittedCell,
    logs: Placed[],
  ) {
    const most = Math.min(MOST_SCORED, MOST_SCORED_IN_ALL / logs.length);
    let start = unknowns.starts.first;
    this.values = [...unknowns.start];
    unknowns.makeMonotonic(this.values);
    this.targets = logs.map((log) => {
      const usable = [...log.rows.keys()].filter((i) => log.rows[i].voltage_V > 0);
      // The golden ratio spreads the choice evenly, without falling in step with a repeating test.
      const at = usable.filter((_, k) => (k * 0.6180339887) % 1 < most / usable.length);
      const temperatures_C = at.map((i) => log.rows[i].temperature_C);
      return {
        log,
        start: log.isAnchored ? -1 : start++,
        at,
        measured_V: at.map((i) => log.rows[i].voltage_V),
        expected_V: at.map(() => 0.03),
        weight: Math.min(1, READINGS_PER_LOG / at.length),
        coldest_C: Math.min(...temperatures_C),
        warmest_C: Math.max(...temperatures_C),
      };
    });
  }

  cell(values = this.values): FittedCell {
    return { ...this.template, ...this.unknowns.cellKeys(values) };
  }

  socShift(log: Placed): number {
    return this.values[this.targets.find((target) => target.log === log)!.start] ?? 0;
  }

  /** Sets each row's expected error from how far the cell is from rest there. */
  reweigh(): void {
    const { ocv_V } = this.cell();
    for (const target of this.targets) {
      const shift = this.socShift(target.log);
      target.expected_V = target.at.map((i, k) => {
        const [lower, share] = between(ocv_V.x, target.log.soc[i] + shift);
        const rest_V = ocv_V.y[lower] + share * (ocv_V.y[lower + 1] - ocv_V.y[lower]);
        const slope_V = (ocv_V.y[lower + 1] - ocv_V.y[lower]) / (ocv_V.x[lower + 1] - ocv_V.x[lower]);
        return Math.hypot(FLOOR_V, DROP_SHARE * (rest_V - target.measured_V[k]), 0.002 * slope_V);
      });
    }
  }

  /** One step downhill. Returns the share by which the cost fell. */
  improve(): number {
    const { unknowns, values } = this;
    const before = this.cost(values);
    const equations = this.linearise();
    for (let attempt = 0; attempt < 8; attempt++, this.damping *= 5) {
      const step = equations.solve((i) => this.damping / unknowns.stride[i] ** 2);
      const trial = values.map(
        (value, i) => value + Math.min(Math.max(step[i], -unknowns.stride[i]), unknowns.stride[i]),
      );
      unknowns.makeMonotonic(trial);
      const after = this.cost(trial);
      if (!(after < before)) continue;
      this.values = trial;
      this.damping = Math.max(this.damping / 6, 1e-3);
      return 1 - after / before;
    }
    this.damping = 30;
    return 0;
  }

  /** `base` saves tabulating again what has not changed. */
  private specOf(values: number[], base?: FittedSpec): { core: FittedSpec; model: ModelSpec } {
    const cell = this.cell(values);
    const core = base ? { ...base, ...fittedSurfaces(cell) } : fittedSpec(cell, diffusionModes(cell.model, cell.order));
    return { core, model: fittedModel(cell, core) };
  }

  private cost(values: number[]): number {
    const { model } = this.specOf(values);
    let cost = this.unknowns.penalties.reduce((total, penalty) => total + violation(penalty, values) ** 2, 0);
    for (const { log, start, at, measured_V, expected_V, weight } of this.targets) {
      const { voltage_V } = predict(model, log, values[start] ?? 0, at);
      for (let k = 0; k < at.length; k++) cost += weight * loss((measured_V[k] - voltage_V[k]) / expected_V[k]);
    }
    return cost;
  }

  private linearise(): NormalEquations {
    const { unknowns, values } = this;
    const equations = new NormalEquations(values.length);
    const { core, model } = this.specOf(values);
    const ocv_V = values.slice(0, OCV_KNOTS.length);
    // The open-circuit knots come first and the starts last. All between are found by finite differences.
    const nudged = values.slice(OCV_KNOTS.length, unknowns.starts.first).map((_, k) => {
      const index = OCV_KNOTS.length + k;
      return { index, spec: this.specOf(values.with(index, values[index] + NUDGE), core).model };
    });
    const row = new Float64Array(values.length);
    for (const { log, start, at, measured_V, expected_V, weight, coldest_C, warmest_C } of this.targets) {
      const shift = values[start] ?? 0;
      const { voltage_V, open_V } = predict(model, log, shift, at);
      const columns = nudged
        .filter(({ index }) => unknowns.actsWithin(index, coldest_C, warmest_C))
        .map(({ index, spec }) => ({ index, moved_V: predict(spec, log, shift, at).voltage_V }));
      if (start >= 0) columns.push({ index: start, moved_V: predict(model, log, shift + NUDGE, at).voltage_V });
      for (let k = 0; k < at.length; k++) {
        const [lower, share] = between(ocv_V, open_V[k]);
        const error_V = measured_V[k] - voltage_V[k];
        row.fill(0);
        row[lower] = 1 - share;
        row[lower + 1] = share;
        for (const { index, moved_V } of columns) row[index] = (moved_V[k] - voltage_V[k]) / NUDGE;
        equations.add(row, error_V, weight / expected_V[k] / Math.hypot(expected_V[k], error_V));
      }
    }
    for (const penalty of unknowns.penalties) equations.penalise(penalty, values);
    return equations;
  }
}
