import { KNOTS, type Uncertainty } from '../../runtime/index.js';
import { compileCurve } from '../curve.js';
import type { Cell, FittedCell } from '../schema.js';
import { rounded } from './tabulate.js';

/** Published parameters are further from a real cell than a fit to that cell is. */
const PHYSICAL: NonNullable<FittedCell['uncertainty']> = {
  capacity: 0.03,
  resistance: 0.4,
  polarisation: 0.1,
  curve_soc: { x: [0, 0.08, 0.7, 1], y: [0.003, 0.015, 0.015, 0.001] },
  detail_soc: 0.004,
  bias_V: 0.004,
  hysteresis_V: 0.004,
  offset_C: 0.01,
};

/** A fitted cell that states none has the runtime's own. */
export function reduceUncertainty(cell: Cell): Uncertainty | undefined {
  const stated = cell.kind === 'fitted' ? cell.uncertainty : PHYSICAL;
  if (!stated) return undefined;
  const curve = compileCurve(stated.curve_soc);
  return { ...stated, curve_soc: KNOTS.map((soc) => rounded(curve(soc), 3)) };
}
