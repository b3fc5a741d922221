import { electrodeAtRest, lithiumAt_As, openCircuitCurve, particleCharge_As } from './balance.js';
import { rootOfRising, sum } from './curve.js';
import { SIDES, type PhysicalCell, type Side } from './schema.js';

/** Losses are shares of the fresh amount. A blend may give one loss of material for each particle. */
export interface Ageing {
  lostLithium?: number;
  lostNegative?: number | number[];
  lostPositive?: number | number[];
  addedResistance_ohm?: number;
}

/** The cell after ageing. Its SoC window is found again, between the fresh cell's open-circuit voltages. */
export function ageCell(fresh: PhysicalCell, ageing: Ageing): PhysicalCell {
  const cell = structuredClone(fresh);
  cell.seriesResistance_ohm += ageing.addedResistance_ohm ?? 0;
  if (!ageing.lostLithium && !ageing.lostNegative && !ageing.lostPositive) return cell;

  for (const side of SIDES) {
    const lost = (side === 'negative' ? ageing.lostNegative : ageing.lostPositive) ?? 0;
    cell[side].particles.forEach((particle, i) => {
      particle.volumeFraction *= 1 - (typeof lost === 'number' ? lost : lost[i]);
    });
  }
  const lithium_As = (1 - (ageing.lostLithium ?? 0)) * sum(SIDES.map((side) => lithiumAt_As(fresh, side, 'full')));
  const room_As = (side: Side): number =>
    0.999 * sum(cell[side].particles.map((particle) => particleCharge_As(cell, side, particle)));
  const negative = electrodeAtRest(cell, 'negative');
  const positive = electrodeAtRest(cell, 'positive');
  const freshOcv = openCircuitCurve(fresh);

  for (const end of ['empty', 'full'] as const) {
    const target_V = freshOcv(end === 'full' ? 1 : 0);
    const inNegative_As = rootOfRising(
      (held_As) => positive(lithium_As - held_As).potential_V - negative(held_As).potential_V - target_V,
      Math.max(0.001 * room_As('negative'), lithium_As - room_As('positive')),
      Math.min(room_As('negative'), lithium_As - 0.001 * room_As('positive')),
    );
    const atRest = { negative: negative(inNegative_As), positive: positive(lithium_As - inNegative_As) };
    for (const side of SIDES) {
      cell[side].particles.forEach((particle, i) => {
        particle[`${end}Stoichiometry`] = atRest[side].stoichiometries[i];
      });
    }
  }
  return cell;
}
