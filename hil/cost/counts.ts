// The instructions of each call on the emulated Cortex-M4. They do not depend on the machine or its load.
import { runInNewContext } from 'node:vm';
import { createGauge } from '../../src/runtime/index.js';
import { runOnBoard } from '../../targets/cortex-m/emulator.js';
import { bundleEs5, type RatedBattery } from '../../targets/es5/bundle.js';
import { loopSource, SAMPLES, workloadOf } from './workload.js';

export interface Counts {
  /** The mean and the worst step, once the start is over. */
  step: number;
  steadyWorst: number;
  /** The mean step through the upsets. */
  upsetStep: number;
  /** The first step, and the worst of all, through the start and the upsets too. */
  first: number;
  worst: number;
  /** The mean and the worst `powerLimits`, or zero for a contender that has none. */
  limits: number;
  worstLimits: number;
}

/** A start lasts ten minutes. */
const START_PASSES = 3;
/** The first search, and that of each upset, is over within this many samples, even with `boundedStep`. */
const SEARCH_SAMPLES = 35;
const LIMITS_EVERY = 3;
/** A model with zones would take the emulator many minutes. Beyond this many instructions, a stretch ends with its window. */
const LONGEST_STRETCH = 4e8;
const WINDOW_SAMPLES = 20;

/** Source that gives `contender` the state that the start leaves. Node works that out, which spares the emulator. */
export function afterStartSource(battery: RatedBattery, loop: string): string {
  const contender = createGauge(battery, battery.ratings);
  runInNewContext(`${loop}; run(contender, ${START_PASSES})`, { contender });
  const pieces = contender.save().match(/.{1,1000}/g);
  return `var pieces = ${JSON.stringify(pieces)}, give = contender.startRestore();
    do pieces.forEach(function (piece) { give(piece); }); while (!give(null))`;
}

/**
 * `script` defines `create()` and holds the workload's loop. The first samples are followed by a steady pass, and then
 * by three upsets that each start a search: every voltage drops and stays, the current reads nothing for a while, and
 * an hour goes missing, after which the voltage is back. Through those, one of a pack's cells keeps falling behind.
 */
export async function countScript(script: string, afterStart = ''): Promise<Counts> {
  const body = `
    var contender = create(), start = counter(), overhead = counter() - start;
    function meter() { return { calls: 0, total: 0, first: 0, worst: 0 }; }
    function note(meter, taken) {
      meter.total += taken;
      meter.worst = Math.max(meter.worst, taken);
      if (meter.calls++ === 0) meter.first = taken;
    }
    function stretch(rows, upset) {
      var steps = meter(), limits = meter();
      for (var row = 0; row < rows; row++) {
        if (steps.total > ${LONGEST_STRETCH} && row % ${WINDOW_SAMPLES} === 0) break;
        var sample = ROWS.slice(4 * row, 4 * row + 4);
        if (upset) upset(sample, row);
        var dt_s = sample[0], current_A = sample[1], voltage_V = load(sample[2], row), temperature_C = sample[3];
        if (upset) {
          CELLS[0] -= 0.002 * row;
          if (CELLS.length > 1) voltage_V -= 0.002 * row;
        }
        var cells_V = CELLS, gauge = contender, start = counter();
        gauge.step(dt_s, current_A, voltage_V, temperature_C, cells_V);
        note(steps, counter() - start - overhead);
        if (!gauge.powerLimits || row % ${LIMITS_EVERY} || limits.total > ${LONGEST_STRETCH}) continue;
        start = counter();
        gauge.powerLimits(10);
        note(limits, counter() - start - overhead);
      }
      return { steps: steps, limits: limits };
    }
    var first = stretch(${SEARCH_SAMPLES});
    ${afterStart};
    var steady = stretch(${SAMPLES}), upset = stretch(${3 * SEARCH_SAMPLES}, function (sample, row) {
      var turn = row / ${SEARCH_SAMPLES};
      if (turn < 2) sample[2] -= 0.25;
      if (turn >= 1 && turn < 1.75) sample[1] = 0;
      if (turn === 2) sample[0] = 3600;
    });
    print([
      steady.steps.total / steady.steps.calls, steady.steps.worst, upset.steps.total / upset.steps.calls,
      first.steps.first, Math.max(first.steps.worst, steady.steps.worst, upset.steps.worst),
      steady.limits.total / steady.limits.calls || 0, Math.max(first.limits.worst, steady.limits.worst, upset.limits.worst),
    ]);`;
  const printed = await runOnBoard(`${script};\n(function () { ${body} })`);
  const [step, steadyWorst, upsetStep, first, worst, limits, worstLimits] = printed.split(',').map(Number);
  return { step, steadyWorst, upsetStep, first, worst, limits, worstLimits };
}

/** The estimator is given no guess at the SoC. */
export async function countBattery(battery: RatedBattery): Promise<Counts> {
  const loop = loopSource(workloadOf(battery.cell), battery.pack);
  const script = `${await bundleEs5(battery)}function create() { return shellgauge.createEstimator(); }${loop}`;
  return countScript(script, afterStartSource(battery, loop));
}
