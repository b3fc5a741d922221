// What the band must hold besides the filter's own variance. None of it changes the gain.
import { abs, max, min, square } from '../model/math.js';
import type { Filter } from './filter.js';
import { Held } from './guard.js';
import { unvisited } from './health.js';
import { Cov, State } from './kalman.js';
import { Memory } from './memory.js';
import { STARTING_S } from './start.js';
import { FAULTY_OFFSET_C } from './tuning.js';

/** Averaging cannot remove a share of the model's error, with a least voltage, nor a least SoC. */
const BIAS_SHARE = 0.28;
const LEAST_BIAS_V = 0.016;
const LEAST_SOC_SIGMA = 0.003;
const MOST_BIAS = 0.14;
/** A bias above the first is that of a plateau, and one below the second that of a knee. */
const FLAT_BIAS = 0.03;
const SHARP_BIAS = 0.012;
/** This share of the net correction is added, and forgotten over this travel and this time. */
const PULL_SHARE = 0.15;
const PULL_MEMORY_SOC = 0.3;
const PULL_MEMORY_S = 3600;
/** Correcting an estimate with more variance than this is no sign of a lasting error. */
const CLUELESS_VARIANCE = 3e-4;
/** Misfit is the square of the slow error beyond this multiple of its stated variance, and the scatter, so weighted. */
const SLOW_ALLOWED = 7;
const SLOW_MISFIT = 0.2;
const FAST_MISFIT = 4;
const LEAST_MISFIT_SLOPE_V = 0.5;
const MOST_UNREST = 0.2;
/** Unrest is forgotten over this time, and later while corrections keep pulling. */
const UNREST_MEMORY_S = 300;
const UNREST_MEMORY_PER_PULL_S = 1e6;
/** Unmeasured parameters that miss the resistance by more than this share miss SoC too, by this much for each doubt. */
const USUAL_GROWTH = 0.1;
const SOC_PER_GROWTH = 0.02;
const MOST_FOREIGN = 0.025;
/** Capacity lost beyond this share shifts SoC, by up to the second, until the whole range has been visited. */
const USUAL_FADE = 0.03;
const MOST_SHIFTED = 0.05;

/** Takes in the corrections since the last review. */
export function widenBand(filter: Filter): void {
  const { kalman, port, memory, settings } = filter;
  const { mean: x, covariance: P } = kalman;
  const held = filter.guard.state;
  const elapsed_s = memory[Memory.unreviewed_s];
  const priorVariance = P[Cov.zz] + memory[Memory.narrowed];
  const growth = x[State.growth];

  const travel = (abs(held[Held.meanCurrent_A]) * elapsed_s) / settings.capacity_As;
  const pull = (memory[Memory.pull] =
    memory[Memory.pull] / (1 + travel / PULL_MEMORY_SOC + elapsed_s / PULL_MEMORY_S) +
    memory[Memory.corrected] / (1 + (priorVariance + square(memory[Memory.bias] / 2)) / CLUELESS_VARIANCE));

  // The estimate is a weighted mean of what each voltage said, so a lasting error enters with the same weights.
  // A model whose resistance had to be corrected is likely to be wrong in other ways too.
  const bias_V2 =
    square(port.doubt) * memory[Memory.error_V2] +
    square(growth * port.resistance_ohm) * held[Held.meanSquare_A2] +
    square(LEAST_BIAS_V);
  const biasHere = min((BIAS_SHARE * Math.sqrt(bias_V2)) / (kalman.bySoc + 1e-9), MOST_BIAS);
  let bias = memory[Memory.bias];
  bias += (memory[Memory.narrowed] / priorVariance) * (biasHere - bias);
  // The first voltages all came from this part of the curve, whatever slope they were taken with.
  if (memory[Memory.age_s] < STARTING_S && biasHere > FLAT_BIAS && bias > SHARP_BIAS)
    bias = max(bias, memory[Memory.heard] * biasHere);
  memory[Memory.bias] = bias;

  let unrest = memory[Memory.unrest] / (1 + elapsed_s / (UNREST_MEMORY_S + UNREST_MEMORY_PER_PULL_S * pull * pull));
  const isFaulty = abs(x[State.offset]) > FAULTY_OFFSET_C * settings.oneC_A;
  const misfit_V2 =
    SLOW_MISFIT * max(square(x[State.error]) - SLOW_ALLOWED * memory[Memory.error_V2], 0) +
    FAST_MISFIT * memory[Memory.scatter_V2] +
    (isFaulty ? square(x[State.offset] * port.resistance_ohm) : 0);
  if (misfit_V2 > 1e-6)
    unrest = max(unrest, min(Math.sqrt(misfit_V2) / max(kalman.bySoc, LEAST_MISFIT_SLOPE_V), MOST_UNREST));
  const foreign = memory[Memory.growthVariance] + square(memory[Memory.meanGrowth]) - square(USUAL_GROWTH);
  if (foreign > 0) unrest = max(unrest, min(SOC_PER_GROWTH * (port.doubt - 1) * Math.sqrt(foreign), MOST_FOREIGN));
  unrest = max(unrest, min((abs(x[State.fade]) - USUAL_FADE) * unvisited(memory), MOST_SHIFTED));
  memory[Memory.unrest] = unrest;

  memory[Memory.considered] = square(bias) + square(PULL_SHARE * pull) + square(unrest) + square(LEAST_SOC_SIGMA);
  const isImplausible = growth < -0.7 || growth > 3 || x[State.fade] < -0.15;
  memory[Memory.isAstray] = isFaulty || isImplausible || misfit_V2 > bias_V2 || abs(pull) > 0.15 ? 1 : 0;
}
