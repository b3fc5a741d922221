// What every gateway host needs around an estimator: elapsed time, staleness, and one form of report.
// It runs on OVMS too, so it keeps to ES5's library.
import { Flag, type Gauge, type Pack } from '../src/runtime/index.js';

export type SessionState = 'waiting' | 'ok' | 'stale';

/** Unless the state is `ok`, the limits are zero and everything else is null. */
export interface Report {
  state: SessionState;
  status: number;
  soc: number | null;
  soc_sigma: number | null;
  discharge_limit_A: number;
  charge_limit_A: number;
  discharge_limit_W: number;
  charge_limit_W: number;
  soh_capacity: number | null;
  soh_resistance: number | null;
  /** For packs. */
  soc_min?: number | null;
  soc_max?: number | null;
  usable_soc?: number | null;
  energy_Wh?: number | null;
}

export interface Session {
  gauge: Gauge;
  /** The time of the last sample, on the clock that stamps them. A host may save it, and set it on restoring. */
  lastTime_s: number;
  /** `now_s` is the host's own clock, and `time_s` the sample's. */
  sample(
    now_s: number,
    time_s: number,
    current_A: number,
    voltage_V: number,
    temperature_C: number,
    cells_V?: number[],
  ): void;
  state(now_s: number): SessionState;
  report(now_s: number): Report;
}

const UNUSABLE = Flag.notReady | Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage | Flag.outlier;

/** The input is stale once no sample has been usable for `stale_s`. */
export function createSession(gauge: Gauge, horizon_s: number, stale_s: number): Session {
  let good_s = NaN;
  let beforeStepBack_s = NaN;
  const session: Session = {
    gauge,
    lastTime_s: NaN,
    sample(now_s, time_s, current_A, voltage_V, temperature_C, cells_V) {
      // A time that steps back and then returns was a late sample, and the time since it has been counted already.
      const from_s = time_s >= beforeStepBack_s ? beforeStepBack_s : session.lastTime_s;
      const dt_s = from_s === from_s ? time_s - from_s : 0;
      beforeStepBack_s = dt_s < 0 ? from_s : NaN;
      session.lastTime_s = time_s;
      if (!(gauge.step(dt_s, current_A, voltage_V, temperature_C, cells_V) & UNUSABLE)) good_s = now_s;
    },
    state: (now_s) => (good_s !== good_s ? 'waiting' : now_s - good_s > stale_s ? 'stale' : 'ok'),
    report(now_s) {
      const state = session.state(now_s);
      const known = (value: number): number | null =>
        state === 'ok' && value === value ? Math.round(1e5 * value) / 1e5 : null;
      const limits = gauge.powerLimits(state === 'ok' ? horizon_s : NaN);
      const health = gauge.health();
      const report: Report = {
        state,
        status: gauge.status,
        soc: known(gauge.soc),
        soc_sigma: known(gauge.socSigma),
        discharge_limit_A: known(limits.discharge_A) || 0,
        charge_limit_A: known(limits.charge_A) || 0,
        discharge_limit_W: known(limits.discharge_W) || 0,
        charge_limit_W: known(limits.charge_W) || 0,
        soh_capacity: health.capacityLearned ? known(gauge.sohCapacity) : null,
        soh_resistance: health.resistanceLearned ? known(gauge.sohResistance) : null,
      };
      const pack = gauge as Pack;
      if (pack.cellSoc) {
        // From the pack's voltage alone, nothing is known of single cells.
        report.soc_min = pack.cellSoc.length > 0 ? known(pack.socMin) : null;
        report.soc_max = pack.cellSoc.length > 0 ? known(pack.socMax) : null;
        report.usable_soc = known(pack.usableSoc);
        report.energy_Wh = known(pack.energy_Wh);
      }
      return report;
    },
  };
  return session;
}
