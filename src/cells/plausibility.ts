// Faults that no single key shows: a file that passes the schema but describes no cell.
import { InputError } from '../files/errors.js';
import { capacity_As, openCircuitCurve, window_As } from './balance.js';
import { compileCurve, linspace, sum, type Curve } from './curve.js';
import { SIDES, type FittedCell, type PhysicalCell, type Side } from './schema.js';

const shown = (value: number): number => Number(value.toPrecision(4));

function checkCurve(place: string, curve: Curve, xs: number[], [low, high]: [number, number]): void {
  const fn = compileCurve(curve);
  const bad = xs.find((x) => !(fn(x) >= low && fn(x) <= high));
  if (bad === undefined) return;
  throw new InputError(
    `${place} is ${shown(fn(bad))} at x = ${shown(bad)}, outside ${low} to ${high}. Check its formula and unit.`,
  );
}

function checkElectrode(cell: PhysicalCell, side: Side, source: string): void {
  const { particles } = cell[side];
  for (const particle of particles) {
    const place = `${source}: ${side} electrode${particles.length > 1 ? ` (${particle.name})` : ''}`;
    if (particle.fullStoichiometry > particle.emptyStoichiometry !== (side === 'negative')) {
      throw new InputError(`${place}: its stoichiometry limits are in the wrong order. Swap them.`);
    }
    const window = linspace(particle.emptyStoichiometry, particle.fullStoichiometry, 101).slice(1, -1);
    checkCurve(`${place}: the open-circuit potential`, particle.ocp_V, window, [-0.2, 5.5]);
    checkCurve(`${place}: the entropic coefficient`, particle.entropic_V_K, window, [-0.01, 0.01]);
    checkCurve(`${place}: the hysteresis`, particle.hysteresis_V ?? 0, window, [0, 0.5]);
    checkCurve(`${place}: the diffusivity`, particle.diffusivity_m2_s, window, [1e-24, 1e-6]);
  }
  const filled = sum(particles.map((particle) => particle.volumeFraction)) + (cell.transport?.[side].porosity ?? 0);
  if (filled > 1.1) {
    throw new InputError(
      `${source}: ${side} electrode: particles and pores fill ${shown(filled)} of its volume. Check both fractions.`,
    );
  }
}

export function checkPhysicalCell(cell: PhysicalCell, source: string): void {
  for (const side of SIDES) checkElectrode(cell, side, source);
  if (cell.transport) {
    const { concentration_mol_m3, conductivity_S_m, diffusivity_m2_s } = cell.transport.electrolyte;
    const range = linspace(0.5 * concentration_mol_m3, 1.5 * concentration_mol_m3, 11);
    checkCurve(`${source}: the electrolyte's conductivity`, conductivity_S_m, range, [1e-4, 1000]);
    checkCurve(`${source}: the electrolyte's diffusivity`, diffusivity_m2_s, range, [1e-14, 1e-6]);
  }
  const [negative_Ah, positive_Ah] = SIDES.map((side) => shown(window_As(cell, side) / 3600));
  const ratio = capacity_As(cell) / 3600 / cell.nominalCapacity_Ah;
  if (Math.abs(negative_Ah / positive_Ah - 1) > 0.25 || ratio < 0.5 || ratio > 2) {
    throw new InputError(
      `${source}: the electrodes' windows hold ${negative_Ah} Ah (negative) and ${positive_Ah} Ah (positive), for a ` +
        `nominal ${cell.nominalCapacity_Ah} Ah. Check the area, thicknesses and stoichiometry limits.`,
    );
  }
  const ocv = openCircuitCurve(cell);
  if (!(ocv(0) < ocv(0.5) && ocv(0.5) < ocv(1) && ocv(0.5) > cell.limits.minVoltage_V)) {
    throw new InputError(
      `${source}: the open-circuit voltage is ${[0, 0.5, 1].map((soc) => shown(ocv(soc))).join(', ')} V at SoC ` +
        `0, 0.5 and 1. It must rise, within the voltage limits. Check the electrodes' potentials.`,
    );
  }
}

export function checkFittedCell(cell: FittedCell, source: string): void {
  const { soc, temperature_C } = cell.grid;
  const surfaces = {
    ohmic_ohm: cell.ohmic_ohm,
    exchange_A: cell.exchange_A,
    diffusionTime_s: cell.diffusionTime_s,
    'quick.resistance_ohm': cell.quick.resistance_ohm,
    'slow.resistance_ohm': cell.slow.resistance_ohm,
    'error.slow_ohm': cell.error.slow_ohm,
    'error.fast_ohm': cell.error.fast_ohm,
  };
  if (cell.ocvShift_V.length !== temperature_C.length)
    throw new InputError(`${source}: ocvShift_V: it needs ${temperature_C.length} values, to match the grid.`);
  for (const [key, rows] of Object.entries(surfaces)) {
    if (rows.length === temperature_C.length && rows.every((row) => row.length === soc.length)) continue;
    throw new InputError(
      `${source}: ${key}: it needs ${temperature_C.length} rows of ${soc.length} values, to match the grid.`,
    );
  }
  checkCurve(`${source}: ocv_V`, cell.ocv_V, [0, 1], [0.1, 6]);
  if (cell.ocv_V.x[0] > 0 || cell.ocv_V.x[0] < -1 || !(Math.abs(cell.ocv_V.x.at(-1)! - 1.5) <= 0.5)) {
    throw new InputError(`${source}: ocv_V.x: it must span SoC 0 to 1, as a fraction. Correct the points.`);
  }
}
