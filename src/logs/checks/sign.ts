// Which way the current is signed, from how the voltage answers it. The same header can mean either.
import type { Direction } from '../columns/dialects.js';
import { median } from '../values/numbers.js';
import { mayBeWrap } from '../samples/repairs.js';
import type { Sample } from '../sample.js';

export interface SignFinding {
  positive: Direction;
  evidence: string;
  /** From so many steps that reading on would not change it. */
  isFirm: boolean;
}

interface Step {
  change_A: number;
  change_V: number;
}

/** One step counts for no more than this, so that a glitch cannot outvote the rest. */
const HEAVIEST_V = 0.05;
const CLEAR_V = 0.01;
const FIRM_STEPS = 30;
const MOST_STEPS = 100_000;

export class SignEvidence {
  /** Changes of current that are large beside the current itself, and what the voltage did. */
  private readonly steps: Step[] = [];
  private openStep: Step | undefined;
  private last_A = NaN;
  private last_V = NaN;
  private sum_A = 0;
  private sum_A2 = 0;
  /** Between steps: the sum of I dV, and of dV squared for the noise. */
  private drift_W = 0;
  private noise_V2 = 0;
  private count = 0;
  private mayWrap = false;

  /** `oneC_A` is the cell's, if known. */
  constructor(private readonly oneC_A = Infinity) {}

  add(current_A: number, voltage_V: number): void {
    const change_A = current_A - this.last_A;
    const change_V = voltage_V - this.last_V;
    if (!Number.isFinite(current_A) || !(voltage_V > 0.05)) return;
    const isStep = Math.abs(change_A) > 0.2 * Math.max(Math.abs(current_A), Math.abs(this.last_A));
    const isGlitch = Math.abs(change_V) > 0.35 * Math.min(voltage_V, this.last_V);
    const { openStep } = this;
    this.openStep = undefined;
    if (isStep && mayBeWrap(this.last_A, current_A)) {
      this.mayWrap = true;
    } else if (isStep && !isGlitch && Math.abs(change_A) > this.smallestStep_A / 4 && this.steps.length < MOST_STEPS) {
      this.steps.push((this.openStep = { change_A, change_V }));
    } else if (!isStep && !isGlitch && Number.isFinite(change_V)) {
      // A BMS may read the voltage a sample later than the current.
      if (openStep) openStep.change_V += change_V;
      else this.noise_V2 += Math.min(change_V ** 2, 1e-4);
      this.drift_W += current_A * change_V;
      this.count++;
    }
    this.sum_A += Math.abs(current_A);
    this.sum_A2 += current_A ** 2;
    this.last_A = current_A;
    this.last_V = voltage_V;
  }

  /** The size of the current while it flows. */
  get typical_A(): number {
    return this.sum_A2 / this.sum_A || 0;
  }

  /** The usual voltage step per ampere, or NaN. */
  get resistance_ohm(): number {
    return median(this.realSteps().map((step) => Math.abs(step.change_V / step.change_A)));
  }

  /** How many steps there are, and at how many the voltage clearly moves the less usual way. */
  get dissent(): { steps: number; contrary: number } {
    const real = this.realSteps();
    const usual_V = median(real.map((step) => Math.abs(step.change_V)));
    const clear = real.filter((step) => Math.abs(step.change_V) >= Math.max(usual_V / 2, CLEAR_V));
    const rising = clear.filter((step) => step.change_A * step.change_V > 0).length;
    return { steps: clear.length, contrary: Math.min(rising, clear.length - rising) };
  }

  /** Nothing, if the two kinds of evidence are both weak, or disagree. */
  find(): SignFinding | undefined {
    const bySteps = this.bySteps();
    const byDrift = this.byDrift();
    if (!bySteps || !byDrift || bySteps.isFirm || bySteps.positive === byDrift.positive) return bySteps ?? byDrift;
    // Wrapped currents count backwards in the drift.
    const isDriftPlain = !this.mayWrap && Math.abs(this.drift_W / this.typical_A) > 0.03 * this.last_V;
    return isDriftPlain ? byDrift : this.realSteps().length > 4 ? bySteps : undefined;
  }

  private bySteps(): SignFinding | undefined {
    const steps = this.realSteps();
    let [falling_V, total_V, falls] = [0, 0, 0];
    for (const { change_A, change_V } of steps) {
      const weight_V = Math.min(Math.abs(change_V), HEAVIEST_V);
      total_V += weight_V;
      if (change_A * change_V > 0) continue;
      falling_V += weight_V;
      falls++;
    }
    const lead = Math.abs((2 * falling_V) / total_V - 1);
    const { noise_V } = this;
    if (total_V > Math.max(0.002, 3 * noise_V * Math.sqrt(steps.length) * Number(lead < 1)) && lead > 0.5) {
      const isDischarge = falling_V > total_V / 2;
      const agreeing = isDischarge ? falls : steps.length - falls;
      const relation = isDischarge ? 'against' : 'with';
      return {
        positive: isDischarge ? 'discharge' : 'charge',
        evidence: `voltage moves ${relation} the current at ${agreeing} of ${steps.length} steps`,
        isFirm: steps.length >= FIRM_STEPS && lead > 0.7,
      };
    }
    return undefined;
  }

  private byDrift(): SignFinding | undefined {
    const { noise_V } = this;
    const drift_V = this.drift_W / this.typical_A;
    if (!(Math.abs(drift_V) > Math.max(0.004, 4 * noise_V * Number(this.count > 20)))) return undefined;
    const relation = drift_V < 0 ? 'against' : 'with';
    return {
      positive: drift_V < 0 ? 'discharge' : 'charge',
      evidence: `voltage drifts ${relation} the current`,
      isFirm: false,
    };
  }

  private get noise_V(): number {
    return Math.sqrt(this.noise_V2 / this.count) || 0;
  }

  private get smallestStep_A(): number {
    return Math.min(0.1 * this.typical_A, 0.1 * this.oneC_A);
  }

  private realSteps(): Step[] {
    return this.steps.filter((step) => Math.abs(step.change_A) > this.smallestStep_A && Math.abs(step.change_V) > 5e-4);
  }
}

const SHORTEST_LOAD_S = 60;

/** Finds loads from rest that lift the voltage, and loads that sink it. A current of one sign cannot do both. */
export class LoadRuns {
  /** The line of the first load of each kind. */
  rising: number | undefined;
  falling: number | undefined;
  private rest_V = NaN;
  private load: { line: number; first_V: number; last_V: number; time_s: number } | undefined;
  private found: 'rising' | 'falling' | undefined;

  add({ current_A, dt_s, line }: Sample, voltage_V: number, typical_A: number): void {
    if (!(voltage_V > 0.05) || Number.isNaN(current_A)) return;
    if (current_A <= 0.02 * typical_A) {
      this.rest_V = voltage_V;
      this.load = this.found = undefined;
      return;
    }
    const load = (this.load ??= { line, first_V: voltage_V, last_V: voltage_V, time_s: 0 });
    const [jump, drift] = [load.first_V / this.rest_V - 1, Math.min(voltage_V, load.last_V) / load.first_V - 1];
    load.last_V = voltage_V;
    load.time_s += dt_s > 0 ? dt_s : 0;
    if (this.found || load.time_s < SHORTEST_LOAD_S || current_A < 0.1 * typical_A) return;
    // Both the jump and the drift, since either alone may be the relaxation from an earlier load.
    if (Math.abs(jump) < 0.001 || !(Math.sign(jump) * drift > 0.005)) return;
    this.found = jump > 0 ? 'rising' : 'falling';
    this[this.found] ??= load.line;
  }
}
