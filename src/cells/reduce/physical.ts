import { createModel, type ErrorSpec, type HysteresisSpec, type ModelSpec, type Modes } from '../../runtime/index.js';
import { capacity_As, cellAtRest, particleCharge_As } from '../balance.js';
import { compileCurve, sum, type Curve, type Fn } from '../curve.js';
import { SIDES, type CellParticle, type PhysicalCell, type Side } from '../schema.js';
import { reduceLumped } from './lumped.js';
import { reduceParticle } from './particle.js';
import { rounded, tabulate, tabulateAll } from './tabulate.js';
import { reduceZoned } from './zoned.js';

/** How far the model is from the P2D, and so at least from a real cell. */
const REDUCTION_ERROR = { rest_V: 0.004, slow: 0.04, fast: 0.08 };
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
    capacity_As: rounded(capacity_As(cell), 8),
    soc: HYSTERESIS_SOC,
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

/** Of the slower electrode's main particles, against temperature. */
function diffusionTime(cell: PhysicalCell): Fn {
  const mains = SIDES.map((side) => {
    const charge_As = (particle: CellParticle): number => particleCharge_As(cell, side, particle);
    return reduceParticle(cell, side, cell[side].particles.toSorted((a, b) => charge_As(b) - charge_As(a))[0]);
  });
  return (at_K) =>
    Math.max(
      ...mains.map(
        (one) => one.diffusionTime_s * Math.exp(one.diffusionActivation_K * (1 / at_K - 1 / one.reference_K)),
      ),
    );
}

function errorSpec(cell: PhysicalCell, resistance: Fn, diffusion: Fn): ErrorSpec {
  const columns = [resistance, diffusion].map((fn) => ({ fn, tolerance: (at_K: number) => 0.05 * fn(at_K) }));
  const { grid, values } = tabulateAll(columns, 243, 343, 2, 3);
  return {
    ...grid,
    resistance_ohm: values[0],
    diffusionTime_s: values[1],
    capacity_As: rounded(capacity_As(cell), 4),
    ...REDUCTION_ERROR,
  };
}

export function reducePhysical(cell: PhysicalCell, modes: Modes, zones: number): ModelSpec {
  // The model is needed to measure its resistance, so it is first built with a stand-in.
  const standIn = errorSpec(
    cell,
    () => 1,
    () => 1,
  );
  const isBlend = SIDES.some((side) => cell[side].particles.length > 1);
  const draft = zones > 1 || isBlend ? reduceZoned(cell, modes, zones, standIn) : reduceLumped(cell, modes, standIn);
  const core = {
    ...draft,
    error: errorSpec(cell, promptResistance(draft, cell.nominalCapacity_Ah), diffusionTime(cell)),
  };
  const hysteresis = reduceHysteresis(cell);
  return hysteresis ? { kind: 'hysteresis', ...hysteresis, inner: core } : core;
}
