// A prompt CC-CV supply on the P2D.
import { stepAtVoltage, trueLimit } from '../../hil/p2d/control.js';
import type { Rig } from '../../hil/p2d/rig.js';

/** A cell taken to the very edge could not go on from there. */
const LOOK_AHEAD_S = 5;

/** Holds `most_A`, positive on discharge, or less if that would pass the voltage. It never reverses. */
export function stepSupplied(rig: Rig, dt_s: number, most_A: number, voltage_V: number): void {
  const start = rig.save();
  const isPast = (): boolean => most_A * (voltage_V - rig.voltage_V) > 0;
  if (rig.step(dt_s, most_A, isPast) && !isPast()) return;
  const hasRunOut = rig.stopped !== undefined;
  rig.restore(start);
  if (rig.step(dt_s, 0) && isPast()) return;
  rig.restore(start);
  if (!hasRunOut && stepAtVoltage(rig, dt_s, voltage_V)) return;
  // The cell runs out of salt, or of lithium at a surface, before it reaches the voltage.
  rig.restore(start);
  const sign = most_A > 0 ? 1 : -1;
  rig.step(dt_s, sign * trueLimit(rig, LOOK_AHEAD_S + dt_s, sign, Math.abs(most_A)).current_A);
}
