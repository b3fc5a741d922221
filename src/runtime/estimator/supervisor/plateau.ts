// Another maker's LFP cell, or a sensor that is 1 % out, moves the curve by far more than a cell file states. The
// filter pays for that with SoC and sees no misfit. So until the battery's own curve is known, the voltage alone may
// not close a band that is wide: it narrows at the lower knee, and is let go at the top.
import { max } from '../../model/math.js';
import { Reported, type Belief } from '../filter/belief.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import * as tuning from '../tuning.js';

/** Forms the belief for LFP. The last deviation reported is all the memory that this needs. */
export function formOnPlateau({ sample, settings, now }: Filter, belief: Belief): void {
  const reported = belief.state;
  const lastSigma = reported[Reported.socSigma];
  belief.form();
  if (lastSigma < tuning.KNEE_SIGMA || reported[Reported.capacitySigma] < tuning.LEARNED_CAPACITY) return;
  const soc = reported[Reported.soc];
  // Under a charge, the plateau of a cell that reads high passes for the upper knee.
  const isAbovePlateau = sample.voltage_V > tuning.PLATEAU_TOP_V && -sample.steady_A < tuning.TAIL_C * settings.oneC_A;
  if (isAbovePlateau && soc > 1 - tuning.KNEE_SIGMA) return;
  const isAtKnee = soc < 0.5 && now.history[History.slope_V] > tuning.STEEP_V;
  const leastSigma = isAtKnee || lastSigma < tuning.PLATEAU_SIGMA ? tuning.KNEE_SIGMA : tuning.PLATEAU_SIGMA;
  reported[Reported.socSigma] = max(reported[Reported.socSigma], leastSigma);
}
