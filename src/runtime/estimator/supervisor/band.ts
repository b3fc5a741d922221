// Another maker's LFP cell, or a sensor that is 1 % out, moves the curve by far more than a cell file states. The
// filter pays for that with SoC and sees no misfit. So until the battery's own curve is learned, the voltage alone
// may not close a band that is wide: it narrows at the lower knee, and is let go at either end.
import { max } from '../../model/math.js';
import { Reported, type Belief } from '../filter/belief.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import * as tuning from '../tuning.js';
import { Watch } from './watch.js';

/** Forms what is reported, and the least deviation to publish with it. */
export function report(filter: Filter, belief: Belief, watch: number[], isLfp: boolean): void {
  const { sample, settings, now } = filter;
  const reported = belief.state;
  const lastSigma = max(reported[Reported.socSigma], -watch[Watch.minusLeastSigma]);
  belief.form();
  watch[Watch.minusLeastSigma] = 0;
  const isLearned = reported[Reported.capacitySigma] < tuning.LEARNED_CAPACITY;
  if (!isLfp || isLearned || lastSigma < tuning.KNEE_SIGMA) return;
  // Under a charge, the plateau of a cell that reads high passes for the upper knee.
  const isHigh = sample.voltage_V > tuning.PLATEAU_TOP_V && -sample.steady_A < tuning.TAIL_C * settings.oneC_A;
  if (isHigh && reported[Reported.soc] > 1 - tuning.KNEE_SIGMA) return;
  const isLow = sample.voltage_V < tuning.KNEE_FOOT_V && sample.steady_A < tuning.TAIL_C * settings.oneC_A;
  if (isLow && reported[Reported.soc] < tuning.KNEE_SIGMA) return;
  const isAtKnee = reported[Reported.soc] < 0.5 && now.history[History.slope_V] > tuning.STEEP_V;
  const isKneeSeen = isAtKnee || lastSigma < tuning.PLATEAU_SIGMA;
  watch[Watch.minusLeastSigma] = isKneeSeen ? -tuning.KNEE_SIGMA : -tuning.PLATEAU_SIGMA;
}
