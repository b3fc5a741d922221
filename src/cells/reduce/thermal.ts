import { InputError } from '../../files/errors.js';
import { ZERO_CELSIUS_K, type ThermalSpec } from '../../runtime/index.js';
import { openCircuitCurve } from '../balance.js';
import { compileCurve, type Fn } from '../curve.js';
import { SIDES, type Cell } from '../schema.js';
import { electrodeCurve } from './physical.js';
import { rounded, tabulate } from './tabulate.js';

function curves(cell: Cell): { mean: Fn; reversible: Fn } {
  if (cell.kind === 'fitted') {
    const entropic = compileCurve(cell.entropic_V_K);
    return { mean: openCircuitCurve(cell), reversible: (soc) => (25 + ZERO_CELSIUS_K) * entropic(soc) };
  }
  const [anode, cathode] = SIDES.map((side) => electrodeCurve(cell, side, (particle) => particle.entropic_V_K));
  const reference_K = cell.referenceTemperature_C + ZERO_CELSIUS_K;
  return { mean: openCircuitCurve(cell), reversible: (soc) => reference_K * (cathode(soc) - anode(soc)) };
}

export function reduceThermal(cell: Cell, sensor: ThermalSpec['sensor']): ThermalSpec {
  if (!cell.thermal) {
    throw new InputError(`${cell.name}: it has no thermal parameters. Add them, or give the cell's own temperature.`);
  }
  const { heatCapacity_J_K, coreToSkin_K_W, skinToAmbient_K_W, diffusionHeat } = cell.thermal;
  const { mean, reversible } = curves(cell);
  const table = (fn: Fn) => tabulate({ fn, tolerance: () => 0.002 }, 0, 1, 10, 4);
  return {
    sensor,
    time_s: rounded(heatCapacity_J_K * (coreToSkin_K_W + skinToAmbient_K_W)),
    toSensor_K_W: rounded(coreToSkin_K_W + (sensor === 'ambient' ? skinToAmbient_K_W : 0)),
    mean_V: diffusionHeat ? table(mean) : null,
    reversible_V: table(reversible),
  };
}
