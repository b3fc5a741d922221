// The contenders in the closed loop: our limits, and a BMS's usual rules at their best setting.
import { createEstimator, createPack } from '../../src/index.js';
import { runLoop, setupOf, type Controller, type LoopCase, type LoopResult } from './loop.js';
import { beyond_V, cutOff_V } from './ratings.js';
import { subject } from './subjects.js';
import { remembered } from './sweep.js';

export const ALLOWED_MV = 10;
const HORIZON_S = 10;
/** From 12 mV to 3.2 V, a fifth apart. */
const WIDTHS_V = Array.from({ length: 33 }, (_, k) => 0.0125 * 2 ** (k / 4));

export function ourController({ cell, knowledge, series, temperature_C, direction, obeys }: LoopCase): Controller {
  const told = subject(cell)[knowledge];
  const gauge = series > 1 ? createPack(told, { series, readings: 'cells' }) : createEstimator(told);
  return ({ dt_s, current_A, voltage_V, cells_V }) => {
    gauge.step(dt_s, current_A, voltage_V, temperature_C, cells_V);
    const limits = gauge.powerLimits(HORIZON_S);
    return obeys === 'voltage' ? gauge.chargeVoltage_V : limits[`${direction}_A`];
  };
}

/** The rating, tapered to zero over the leading cell's last `width_V`; or a fixed voltage, that far below each cell's. */
function usualController(one: LoopCase, width_V: number): Controller {
  const cell = subject(one.cell)['true file'];
  if (one.obeys === 'voltage') return () => one.series * (cutOff_V(cell, one.direction) - width_V);
  const { rating_A } = setupOf(one);
  return ({ cells_V }) => {
    const room_V = Math.min(...cells_V.map((cell_V) => -beyond_V(cell, one.direction, cell_V)));
    return rating_A * Math.min(Math.max(room_V / width_V, 0), 1);
  };
}

export const ourLoop = (one: LoopCase): LoopResult => runLoop(one, ourController(one));

const isSafe = ({ excess_mV, stopped }: LoopResult): boolean => excess_mV <= ALLOWED_MV && !stopped;

const usualLoop = remembered((one: LoopCase, rung: number) => {
  const isWidest = rung === WIDTHS_V.length - 1;
  return runLoop(one, usualController(one, WIDTHS_V[rung]), isWidest ? Infinity : ALLOWED_MV);
});

/** The baseline knows only the rating, so a family with the true file's rating is the same case. */
function asBaselineSees(one: LoopCase): LoopCase {
  const plain: LoopCase = { ...one, knowledge: 'true file' };
  return setupOf(plain).rating_A === setupOf(one).rating_A ? plain : one;
}

/** The narrowest rung from `low` on that keeps this case safe, or else the widest. */
function safeRung(one: LoopCase, low: number): number {
  let high = WIDTHS_V.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isSafe(usualLoop(one, middle))) high = middle;
    else low = middle + 1;
  }
  return high;
}

/** The baseline at the narrowest width that keeps all of these very cases safe, which is the one that moves most. */
export function bestBaseline(cases: LoopCase[]): { width_V: number; results: LoopResult[] } {
  const seen = cases.map(asBaselineSees);
  let rung = 0;
  while (rung < WIDTHS_V.length - 1) {
    const unsafe = seen.find((one) => !isSafe(usualLoop(one, rung)));
    if (!unsafe) break;
    rung = safeRung(unsafe, rung + 1);
  }
  return { width_V: WIDTHS_V[rung], results: seen.map((one) => usualLoop(one, rung)) };
}
