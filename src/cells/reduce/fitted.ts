import { InputError } from '../../files/errors.js';
import { THERMAL_V_K, ZERO_CELSIUS_K } from '../../runtime/index.js';
import type { FittedSpec, ModelSpec, Modes, Table } from '../../runtime/index.js';
import { compileCurve, type Fn, type Points } from '../curve.js';
import type { FittedCell } from '../schema.js';
import { rounded, tabulate } from './tabulate.js';

/** Use may go this far beyond the fit's data before it is flagged. */
const SLACK = { temperature_K: 3, currentShare: 1.25, restC: 0.05, soc: 0.05 };

/** A surface of a fitted cell as a function, bilinear between its knots. */
export function surfaceOf(
  cell: Pick<FittedCell, 'grid'>,
  values: number[][],
): (soc: number, temperature_C: number) => number {
  const rows = values.map((row) => compileCurve({ x: cell.grid.soc, y: row }));
  return (soc, temperature_C) =>
    compileCurve({ x: cell.grid.temperature_C, y: rows.map((row) => row(soc)) })(temperature_C);
}

/** Value -> fractional knot index, stopping just short of the last knot so that the one after always exists. */
function indexTable(knots: number[], bucket: number): Table {
  const index = compileCurve({ x: knots, y: [...knots.keys()] });
  const [first, last] = [knots[0], knots[knots.length - 1]];
  const fn: Fn = (x) => Math.min(index(x), knots.length - 1.0001);
  return tabulate({ fn, tolerance: () => 0.01 }, first, last, Math.max(1, Math.round((last - first) / bucket)));
}

function socTable(points: Points, tolerance: number, bucket: number, digits: number): Table {
  const [first, last] = [Math.min(...points.x, 0), Math.max(...points.x, 1)];
  const fn = compileCurve(points);
  const allowed: Fn = (soc) => tolerance + Math.abs(fn(soc + 1e-4) - fn(soc - 1e-4)) / 2;
  return tabulate({ fn, tolerance: allowed }, first, last, Math.round((last - first) / bucket), digits);
}

/** The drop per ampere after a second at 1C and half charge, against temperature in kelvin. */
function promptResistance(cell: FittedCell): Table {
  const [ohmic, exchange, quick] = [cell.ohmic_ohm, cell.exchange_A, cell.quick.resistance_ohm].map((values) =>
    surfaceOf(cell, values),
  );
  const knots_K = cell.grid.temperature_C.map((at_C) => at_C + ZERO_CELSIUS_K);
  const values = cell.grid.temperature_C.map((at_C, i) => {
    const transfer_V = 4 * THERMAL_V_K * knots_K[i] * Math.asinh(cell.capacity_Ah / (2 * exchange(0.5, at_C)));
    return ohmic(0.5, at_C) + transfer_V / cell.capacity_Ah - quick(0.5, at_C) * Math.expm1(-1 / cell.quick.time_s);
  });
  const fn = compileCurve({ x: knots_K, y: values });
  return tabulate({ fn, tolerance: (at_K) => 0.03 * fn(at_K) }, knots_K[0], knots_K[knots_K.length - 1], 3, 3);
}

/** The parts of a spec that a fit changes at every trial. They need no tabulating. */
export function fittedSurfaces(cell: FittedCell) {
  return {
    ocvShift_V: cell.ocvShift_V,
    ohmic_ohm: cell.ohmic_ohm.flat(),
    exchange_A: cell.exchange_A.flat(),
    diffusionTime_s: cell.diffusionTime_s.flat(),
    quickTime_s: cell.quick.time_s,
    quick_ohm: cell.quick.resistance_ohm.flat(),
    slowTime_s: cell.slow.time_s,
    slow_ohm: cell.slow.resistance_ohm.flat(),
  };
}

export function fittedSpec(cell: FittedCell, modes: Modes): FittedSpec {
  const { temperature_C, current_A, soc } = cell.covered;
  const rest_A = SLACK.restC * cell.capacity_Ah;
  return {
    kind: 'fitted',
    capacity_As: rounded(3600 * cell.capacity_Ah, 10),
    modes,
    ocv_V: socTable(cell.ocv_V, 2e-4, 0.05, 6),
    lowestSoc: cell.ocv_V.x[0],
    highestSoc: cell.ocv_V.x[cell.ocv_V.x.length - 1],
    socIndex: indexTable(cell.grid.soc, 0.2),
    temperatureIndex: indexTable(
      cell.grid.temperature_C.map((at_C) => at_C + ZERO_CELSIUS_K),
      10,
    ),
    socKnots: cell.grid.soc.length,
    ...fittedSurfaces(cell),
    resistance_ohm: promptResistance(cell),
    restError_V: socTable(cell.error.rest_V, 5e-4, 0.2, 2),
    slowError_ohm: cell.error.slow_ohm.flat(),
    fastError_ohm: cell.error.fast_ohm.flat(),
    covered: [
      temperature_C[0] + ZERO_CELSIUS_K - SLACK.temperature_K,
      temperature_C[1] + ZERO_CELSIUS_K + SLACK.temperature_K,
      SLACK.currentShare * current_A[0] - rest_A,
      SLACK.currentShare * current_A[1] + rest_A,
      soc[0] - SLACK.soc,
      soc[1] + SLACK.soc,
    ].map((value) => rounded(value, 5)),
  };
}

/** The core model with what wraps it. Zones are equal slices of the cell, on a ladder. */
export function fittedModel(cell: FittedCell, core: FittedSpec): ModelSpec {
  const each = (value: number): number[] => new Array<number>(cell.zones).fill(value);
  const ladder = {
    sizes: each(1 / cell.zones),
    contact_ohm: each(0),
    link_ohm: 0,
    linkShare: cell.zoneSpread,
    isRated: false,
  };
  const inner: ModelSpec =
    cell.zones > 1 ? { kind: 'parallel', ...ladder, memberCapacity_As: core.capacity_As, member: core } : core;
  if (!cell.hysteresis) return inner;
  return {
    kind: 'hysteresis',
    cell_V: socTable(cell.hysteresis.halfGap_V, 2e-4, 0.1, 9),
    anode_V: null,
    capacity_As: core.capacity_As,
    soc: cell.hysteresis.soc,
    inner,
  };
}

export function reduceFitted(cell: FittedCell, modes: Modes, zones: number): ModelSpec {
  if (zones === cell.zones) return fittedModel(cell, fittedSpec(cell, modes));
  throw new InputError(
    `${cell.name} was fitted with ${cell.zones} zone(s), and its values hold only for those. Fit it again with --zones ${zones}.`,
  );
}
