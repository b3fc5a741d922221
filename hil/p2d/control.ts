// Runs the plant under voltage or power, and finds its true limits, by trying currents and rewinding.
import type { Plant } from './plant.js';
import type { Rig } from './rig.js';

const MAX_TRIALS = 60;

/** Steps with the constant current at which `excess`, which rises with current, ends at zero. */
function stepToZero(plant: Rig, dt_s: number, guess_A: number, excess: () => number, tolerance: number): boolean {
  const start = plant.save();
  const oneC_A = plant.capacity_As / 3600;
  let [low_A, high_A] = [-Infinity, Infinity];
  let [previous_A, previousExcess] = [NaN, NaN];
  let current_A = guess_A;
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    plant.restore(start);
    const now = plant.step(dt_s, current_A) ? excess() : Math.sign(current_A) * Infinity;
    if (Math.abs(now) < tolerance) return true;
    if (now > 0) high_A = current_A;
    else low_A = current_A;
    const secant_A = current_A - (now * (current_A - previous_A)) / (now - previousExcess);
    const outward_A = current_A - Math.sign(now) * 0.02 * oneC_A * 2 ** trial;
    [previous_A, previousExcess] = [current_A, now];
    if (secant_A > low_A && secant_A < high_A) current_A = secant_A;
    else current_A = Number.isFinite(high_A - low_A) ? (low_A + high_A) / 2 : outward_A;
  }
  const reason = plant.stopped ?? 'no solution';
  plant.restore(start);
  plant.cells[0].stopped = reason;
  return false;
}

/** Holds the one current that ends the step at this voltage. Short steps give a constant-voltage hold. */
export function stepAtVoltage(plant: Rig, dt_s: number, voltage_V: number): boolean {
  return stepToZero(plant, dt_s, plant.current_A, () => voltage_V - plant.voltage_V, 1e-5);
}

/** Holds the one current that ends the step at this power, positive on discharge. */
export function stepAtPower(plant: Rig, dt_s: number, power_W: number): boolean {
  const excess = (): number => plant.current_A * plant.voltage_V - power_W;
  return stepToZero(plant, dt_s, power_W / plant.voltage_V, excess, 1e-6 * Math.abs(power_W) + 1e-9);
}

export interface TrueLimit {
  current_A: number;
  power_W: number;
}

/**
 * The largest current, up to `rated_A`, that every cell can hold for the horizon without passing a rating,
 * plating or running out of anything. `sign` is 1 for discharge and -1 for charge. The plant is left as it was.
 */
export function trueLimit(plant: Rig, horizon_s: number, sign: 1 | -1, rated_A: number): TrueLimit {
  const start = plant.save();
  const { minVoltage_V, maxVoltage_V } = plant.cells[0].cell.limits;
  const cellRated_A = (1.0001 * rated_A) / plant.groups[0].cells.length;
  const isBeyond = ({ voltage_V, anode_V, current_A }: Plant): boolean =>
    Math.abs(current_A) > cellRated_A ||
    (sign > 0 ? voltage_V < minVoltage_V : voltage_V > maxVoltage_V || anode_V < 0);
  const best: TrueLimit = { current_A: 0, power_W: 0 };
  let high_A = rated_A;
  for (let trial_A = rated_A; high_A - best.current_A > 1e-3 * high_A + 1e-5 * rated_A;) {
    const holds = plant.step(horizon_s, sign * trial_A, isBeyond);
    if (holds) Object.assign(best, { current_A: trial_A, power_W: trial_A * plant.voltage_V });
    else high_A = trial_A;
    plant.restore(start);
    trial_A = (best.current_A + high_A) / 2;
  }
  return best;
}
