// Refuses logs that one cell cannot have given.
import { InputError } from '../files/errors.js';
import { sweepCurve, type Sweep } from './recognise.js';
import { errorsOf, type Residuals } from './residuals.js';

/** A model that misses its own data by more than this, in half the rows or in a tenth, describes no cell. */
const WORST_V = { half: 0.05, tenth: 0.2 };
/** How far beyond full or empty a log may seem to start. */
const START_SLACK = 0.03;
const REST = { rate_C: 0.02, time_s: 240 };
/** How far a rested voltage may lie from the reference's curve: cold, age and hysteresis all move it. */
const CURVE_SLACK = { soc: 0.1, voltage_V: 0.15 };

const percent = (soc: number): string => `${Math.round(100 * soc)} %`;

function impossibleStart({ log, soc }: Residuals, reference: Sweep): string | undefined {
  if (log.isAnchored || Math.abs(soc[0] - 0.5) <= 0.5 + START_SLACK) return undefined;
  return `to follow ${reference.record.name}, it would have to start at ${percent(soc[0])} SoC`;
}

/** At rest the resistances explain nothing, so the voltage must be near that of the slow discharge. */
function restOffCurve({ log, soc }: Residuals, reference: Sweep): string | undefined {
  const curve = sweepCurve(reference);
  const curve_V = (at: number): number => curve(1 - Math.min(Math.max(at, 0), 1));
  const rest_A = (REST.rate_C * reference.charge_As) / 3600;
  let [rested_s, offRows] = [0, 0];
  for (const [i, { current_A, voltage_V, dt_s }] of log.rows.entries()) {
    rested_s = Math.abs(current_A) < rest_A ? rested_s + dt_s : 0;
    // At either end the curve is too steep to judge by.
    const isJudged = rested_s >= REST.time_s && Math.abs(soc[i] - 0.5) < 0.5 - CURVE_SLACK.soc;
    const isOff =
      isJudged &&
      (voltage_V < curve_V(soc[i] - CURVE_SLACK.soc) - CURVE_SLACK.voltage_V ||
        voltage_V > curve_V(soc[i] + CURVE_SLACK.soc) + CURVE_SLACK.voltage_V);
    offRows = isOff ? offRows + 1 : 0;
    // One row may be a glitch.
    if (offRows < 2) continue;
    return (
      `it rests at ${voltage_V.toFixed(2)} V with ${percent(soc[i])} of ${(reference.charge_As / 3600).toPrecision(3)} Ah ` +
      `left, where ${reference.record.name} has ${curve_V(soc[i]).toFixed(2)} V`
    );
  }
  return undefined;
}

function largeError(residuals: Residuals): string | undefined {
  const errors_V = errorsOf(residuals);
  const [half_V, tenth_V] = [0.5, 0.9].map((share) => errors_V[Math.floor(share * errors_V.length)]);
  if (!(half_V < WORST_V.half)) return `the typical error is ${Math.round(1000 * half_V)} mV`;
  return tenth_V < WORST_V.tenth ? undefined : `a tenth of its rows are off by over ${Math.round(1000 * tenth_V)} mV`;
}

export function refuseMisfit(residuals: Residuals[], reference: Sweep): void {
  // A stranger spoils the fit of the other logs too, so the checks that single it out come first.
  for (const check of [restOffCurve, impossibleStart, largeError]) {
    for (const one of residuals) {
      const cause = check(one, reference);
      if (!cause) continue;
      throw new InputError(
        `${one.log.name}: no model fits it together with the other logs: ${cause}. ` +
          'Check that all logs are of one cell, and that each has its temperature (LOG@25 gives one).',
      );
    }
  }
}
