// What a scenario's keys must be to one another. A setting that could have no effect is an error, never ignored.
import type { Fault, Scenario, Step } from './schema.js';
import { writtenSteps } from './steps.js';

/** A run keeps every sample in memory. */
const MOST_SAMPLES = 2e6;

type Rule = [isBroken: unknown, message: string];

const obeys = (steps?: Step[]): boolean => writtenSteps(steps).some((step) => 'obey' in step && step.obey);

function total_s(steps: Step[] = [], leaf_s: (step: Step) => number): number {
  const own_s = (step: Step): number =>
    step.do === 'repeat' ? step.times * total_s(step.steps, leaf_s) : leaf_s(step);
  return steps.reduce((sum_s, step) => sum_s + own_s(step), 0);
}

/** The longest time for which steps can give samples. */
const longest_s = (steps?: Step[]): number => total_s(steps, (step) => ('duration_s' in step ? step.duration_s : 0));

/** The latest that a run can end. A recording's end is not known until it is read. */
function latestEnd_s({ steps }: Scenario): number {
  return steps ? longest_s(steps) + total_s(steps, (step) => ('off_s' in step ? step.off_s : 0)) : Infinity;
}

function faultRules({ kind, channel, value, cell, from_s = 0 }: Fault, index: number, scenario: Scenario): Rule[] {
  const { pack } = scenario;
  const end_s = latestEnd_s(scenario);
  const place = `sensors.faults[${index}]`;
  const measured = pack?.readings === 'pack' || (pack?.series ?? 1) === 1 ? 0 : pack!.series!;
  return [
    [kind !== 'dropout' && !channel, `${place}: it has no channel. Add one`],
    [kind === 'spike' && value === undefined, `${place}: a spike needs a value. Add one`],
    [cell && channel !== 'voltage_V', `${place}.cell: only a voltage belongs to one cell. Set channel to voltage_V`],
    [cell && cell > measured, `${place}.cell: the device reads ${measured} cell voltages. Name one, or remove the key`],
    [from_s > end_s, `${place}.from_s: ${from_s} s is after the steps end, at ${end_s} s. Lower it, or lengthen them`],
  ];
}

/** The first key that contradicts another, with the remedy. */
export function contradictionIn(scenario: Scenario): string | undefined {
  const { steps, plant, probes, pass, pack, compare, sensors, interval_s = 1 } = scenario;
  const cells = (pack?.series ?? 1) * (pack?.parallel ?? 1);
  const rules: Rule[] = [
    [Boolean(steps?.length) === Boolean(plant.recording), 'steps: give either steps or plant.recording, and not both'],
    [
      plant.recording && (probes ?? compare ?? pack ?? sensors?.jitter_s),
      'plant.recording: a recording cannot have probes, compare, pack or jitter_s. Remove them',
    ],
    [
      !plant.recording && (plant.reading ?? plant.socColumn),
      'plant: reading and socColumn describe a recording. Add plant.recording, or remove them',
    ],
    [
      !probes && (pass.mostPower ?? pass.leastMeanPower) !== undefined,
      'pass: power limits are judged at probes. Add probes',
    ],
    [
      probes && probes.every_s > latestEnd_s(scenario),
      `probes.every_s: the steps end at ${latestEnd_s(scenario)} s, before the first probe. Lower it, or lengthen them`,
    ],
    [
      !obeys(steps) && (pass.leastAnode_mV ?? pass.overshoot_mV ?? pass.leastObeyed_Ah) !== undefined,
      'pass: leastAnode_mV, overshoot_mV and leastObeyed_Ah are judged in closed loop. Give a step "obey": true',
    ],
    [Object.keys(pass).every((key) => key === 'settle_s'), 'pass: it sets no limit, so nothing could fail. Add one'],
    [obeys(compare?.steps), 'compare.steps: they run without the device, so they cannot obey it. Remove "obey"'],
    [(plant.cells?.length ?? 0) > cells, `plant.cells: it lists more than the pack's ${cells} cells. Remove some`],
    [
      !plant.recording && Math.max(sensors?.jitter_s ?? 0, sensors?.skew_s ?? 0) >= interval_s / 2,
      'sensors: keep skew_s and jitter_s under half of interval_s',
    ],
    [
      Math.max(longest_s(steps), longest_s(compare?.steps)) / interval_s > MOST_SAMPLES,
      `steps: they could take more than ${MOST_SAMPLES} samples. Shorten them or raise interval_s`,
    ],
    ...(sensors?.faults ?? []).flatMap((fault, index) => faultRules(fault, index, scenario)),
  ];
  return rules.find(([isBroken]) => isBroken)?.[1];
}
