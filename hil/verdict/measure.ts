// The figures of a run. A figure that could not be taken is NaN, and fails any limit set on it.
import { mean, rms, sum } from '../../src/cells/curve.js';
import { SocScore } from '../../src/report/score.js';
import type { Moment, Probe, RunRecord } from '../run/run.js';
import type { Scenario } from '../scenarios/schema.js';

/** SoC has converged once it stays this near. */
const CONVERGED = 0.02;
/** A true limit below this share of 1C is too small for a ratio to mean anything. */
const SMALLEST_LIMIT_C = 0.02;

const most = (values: number[]): number => (values.length > 0 ? values.reduce((a, b) => Math.max(a, b)) : NaN);
const socError = ({ estimate, truth }: Moment): number => estimate.soc - truth.soc;

/** What was promised over what is true: the greater of the ratios in current and in power, and the lesser. */
export function probeRatios(probe: Probe, oneC_A: number): { most: number; least: number } {
  const floor_A = SMALLEST_LIMIT_C * oneC_A;
  if (probe.true.current_A < floor_A) return { most: Math.max(1, probe.promised.current_A / floor_A), least: 1 };
  const ratios = [probe.promised.current_A / probe.true.current_A, probe.promised.power_W / probe.true.power_W];
  return { most: Math.max(...ratios), least: Math.min(...ratios) };
}

/** Errors count from this time on, so that a wrong start can be found first. */
export const settle_s = ({ pass }: Scenario): number => pass.settle_s ?? 120;

export function oneC_A({ cell, scenario }: RunRecord): number {
  return cell.nominalCapacity_Ah * (scenario.pack?.parallel ?? 1);
}

/** The largest rise of the charge limit from its lowest so far, as a share of its first value: 0 for a smooth taper. */
function limitReversal(moments: Moment[]): number {
  let lowest_A = Infinity;
  const rises_A = moments.map(({ estimate }) => estimate.charge_A - (lowest_A = Math.min(lowest_A, estimate.charge_A)));
  return most(rises_A) / (moments[0]?.estimate.charge_A || 1);
}

export function measure(record: RunRecord) {
  const { scenario, moments, truths, probes, stats } = record;
  const settled = moments.filter(({ truth }) => truth.time_s >= settle_s(scenario));
  const score = new SocScore();
  // A device that gives no SoC is as wrong as it can be.
  for (const { estimate, truth } of settled)
    score.add(Number.isNaN(estimate.soc) ? truth.soc + 1 : estimate.soc, estimate.socSigma || 0, truth.soc);
  const sigmas = settled.flatMap(({ estimate: { soc, socSigma } }) => (Number.isNaN(soc + socSigma) ? [] : socSigma));
  const last = moments.at(-1);
  const lastAstray = moments.findLastIndex((moment) => !(Math.abs(socError(moment)) < CONVERGED));
  const ratios = (direction?: Probe['direction']) =>
    probes
      .filter((probe) => probe.direction === (direction ?? probe.direction))
      .map((probe) => probeRatios(probe, oneC_A(record)));
  const { minVoltage_V, maxVoltage_V } = record.cell.limits;
  const obeying = truths.filter((truth) => truth.isObeying);
  const obeyed_As = truths.map(({ isObeying, current_A, time_s }, i) =>
    isObeying ? Math.abs(current_A) * (time_s - truths[i - 1].time_s) : 0,
  );
  const latencies_ms = moments.map((moment) => moment.latency_ms).sort((a, b) => a - b);
  const cellError = ({ estimate, truth }: Moment, cell: number): number =>
    estimate.cellSoc.length === truth.cellSocs.length
      ? estimate.cellSoc[cell] - truth.cellSocs[cell]
      : estimate.cellSoc[cell] - (cell === 0 ? Math.min : Math.max)(...truth.cellSocs);
  const { rms_points, max_points, coverage } = score.result;
  return {
    socRms_points: rms_points,
    socMax_points: max_points,
    finalSoc_points: last ? 100 * Math.abs(socError(last)) : NaN,
    leastFinalSoc: last?.estimate.soc ?? NaN,
    cellRms_points:
      100 *
      most((last?.estimate.cellSoc ?? []).map((_, cell) => rms(settled.map((moment) => cellError(moment, cell))))),
    coverage,
    meanBand_points: 300 * mean(sigmas),
    finalBand_points: 300 * (last?.estimate.socSigma ?? NaN),
    leastWidestBand_points: 300 * most(settled.map(({ estimate }) => estimate.socSigma)),
    convergence_s: moments[lastAstray + 1]?.truth.time_s ?? NaN,
    voltageRms_mV:
      (1000 * rms(settled.map(({ estimate, truth }) => estimate.model_V - sum(truth.cells_V)))) /
      (scenario.pack?.series ?? 1),
    anodeRms_mV: 1000 * rms(settled.map(({ estimate, truth }) => estimate.anode_V - truth.anode_V)),
    mostPower: most(ratios().map((ratio) => ratio.most)),
    leastMeanPower: Math.min(
      ...(['discharge', 'charge'] as const).map((direction) => mean(ratios(direction).map((ratio) => ratio.least))),
    ),
    leastObeyed_Ah: sum(obeyed_As) / 3600,
    leastAnode_mV: -1000 * most(obeying.map((truth) => -truth.anode_V)),
    overshoot_mV:
      1000 *
      most(
        obeying.map(({ cells_V }) => Math.max(0, most(cells_V) - maxVoltage_V, minVoltage_V - Math.min(...cells_V))),
      ),
    limitReversal: limitReversal(settled),
    latency_ms: latencies_ms[Math.floor(0.99 * latencies_ms.length)] ?? NaN,
    missedDeadlines: record.missedDeadlines ?? NaN,
    heapGrowth_B: stats.length > 1 ? stats[1].heap_B - stats[0].heap_B : NaN,
  };
}

export type Figures = ReturnType<typeof measure>;
