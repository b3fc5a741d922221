import { createModel, type ErrorSpec, type HysteresisSpec, type ModelSpec, type Modes } from '../../runtime/index.js';
import { capacity_As, cellAtRest, particleCharge_As } from '../balance.js';
import { compileCurve, sum, type Curve, type Fn } from '../curve.js';
import { SIDES, type CellParticle, type PhysicalCell, type Side } from '../schema.js';
import { reduceLumped } from './lumped.js';
import { reduceParticle } from './particle.js';
import { tabulate } from './tabulate.js';
import { reduceZoned } from './zoned.js';

/** Nobody has measured how far a parameter set is from its cell, so these are typical figures. */
const ASSUMED_ERROR = { rest_V: 0.01, slow: 0.2, fast: 0.05 };
/** A file gives no rate for its hysteresis: a branch is approached over this share of the capacity. */
const HYSTERESIS_SOC = 0.02;

/** A property of an electrode's particles against SoC, each kind weighted by its capacity. */
export function electrodeCurve(cell: PhysicalCell, side: Side, pick: (particle: CellParticle) => Curve): Fn {
  const atRest = cellAtRest(cell);
  const curves = cell[side].particles.map((particle) => compileCurve(pick(particle)));
  const weights = cell[side].particles.map((particle) => particleCharge_As(cell, side, particle));
  return (soc) => sum(atRest(soc)[side].stoichiometries.map((x, i) => weights[i] * curves[i](x))) / sum(weights);
}

function reduceHysteresis(cell: PhysicalCell): HysteresisSpec | null {
  if (SIDES.every((side) => cell[side].particles.every((particle) => particle.hysteresis_V === undefined))) return null;
  const [anode, cathode] = SIDES.map((side) => electrodeCurve(cell, side, (particle) => particle.hysteresis_V ?? 0));
  const table = (fn: Fn) => tabulate({ fn, tolerance: (soc) => 0.001 + 0.02 * fn(soc) }, 0, 1, 10, 3);
  return {
    cell_V: table((soc) => anode(soc) + cathode(soc)),
    anode_V: table(anode),
    charge_As: Math.round(HYSTERESIS_SOC * capacity_As(cell) * 1e3) / 1e3,
  };
}

/** The drop per ampere after a second at 1C and half charge, against temperature. */
function promptResistance(spec: ModelSpec, oneC_A: number): Fn {
  const model = createModel(spec);
  const voltage_V = (temperature_K: number, current_A: number): number => {
    Object.assign(model.port, { dt_s: 1, soc: 0.5, temperature_K, current_A });
    model.project();
    model.evaluate();
    return model.port.voltage_V;
  };
  return (temperature_K) => (voltage_V(temperature_K, 0) - voltage_V(temperature_K, oneC_A)) / oneC_A;
}

export function reducePhysical(cell: PhysicalCell, modes: Modes, zones: number) {
  const error: ErrorSpec = { ...ASSUMED_ERROR, resistance_ohm: tabulate({ fn: () => 0, tolerance: () => 1 }, 0, 1, 1) };
  const isBlend = SIDES.some((side) => cell[side].particles.length > 1);
  const core = zones > 1 || isBlend ? reduceZoned(cell, modes, zones, error) : reduceLumped(cell, modes, error);
  const resistance = promptResistance(core, cell.nominalCapacity_Ah);
  error.resistance_ohm = tabulate({ fn: resistance, tolerance: (at_K) => 0.02 * resistance(at_K) }, 233, 353, 4, 4);

  const hysteresis = reduceHysteresis(cell);
  const model: ModelSpec = hysteresis ? { kind: 'hysteresis', ...hysteresis, inner: core } : core;
  const diffusionTime_s = Math.max(
    ...SIDES.map((side) => reduceParticle(cell, side, cell[side].particles[0]).diffusionTime_s),
  );
  return { model, diffusionTime_s };
}
