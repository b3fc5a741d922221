// What every gateway host needs around an estimator: elapsed time, staleness, and one form of report.
// It runs on OVMS too, so it keeps to ES5's library.
import { Flag, type Gauge, type Pack } from '../src/runtime/index.js';
import { InputFaults, type Source } from './input-faults.js';

export type SessionState = 'waiting' | 'ok' | 'stale';

/** Unless the state is `ok`, the limits are zero and everything else is null. */
export interface Report {
  state: SessionState;
  status: number;
  /** Lasting faults of the input, each with its field, the value seen and the remedy. */
  faults: string[];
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
  /** `now_s` is the host's own clock, or NaN for a stored sample. `time_s` is the sample's. */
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

/** The input is stale once no sample has been both usable and new for `stale_s`. */
export function createSession(gauge: Gauge, horizon_s: number, stale_s: number, source: Source): Session {
  const pack = gauge as Pack;
  const cellCount = pack.cellSoc ? pack.cellSoc.length : 0;
  const faults = new InputFaults(source, stale_s);
  let good_s = NaN;
  let arrival_s = NaN;
  let beforeStepBack_s = NaN;
  let hasSensor = false;
  const session: Session = {
    gauge,
    lastTime_s: NaN,
    sample(now_s, time_s, current_A, voltage_V, read_C, cells_V) {
      // A time that steps back and then returns was a late sample, and the time since it has been counted already.
      const from_s = time_s >= beforeStepBack_s ? beforeStepBack_s : session.lastTime_s;
      const dt_s = from_s === from_s ? time_s - from_s : 0;
      beforeStepBack_s = dt_s < 0 ? from_s : NaN;
      session.lastTime_s = time_s;
      // The stand-in must not replace a sensor that has failed: its last word may have been of frost.
      hasSensor = hasSensor || read_C === read_C;
      const temperature_C = hasSensor ? read_C : (source.standIn_C ?? NaN);
      const isFirst = arrival_s !== arrival_s;
      // A restored state that knows the cells apart bridges the wait for their voltages.
      if (isFirst && pack.socMax > pack.socMin) faults.mostCells.hasBeenGood = faults.anyCell.hasBeenGood = true;
      const status = gauge.step(dt_s, current_A, voltage_V, temperature_C, cells_V);
      if (now_s !== now_s) return;

      // A frozen source repeats a good sample for ever.
      if (!(status & UNUSABLE) && (dt_s > 0 || good_s !== good_s)) good_s = now_s;
      faults.watchReadings(status, dt_s, current_A, voltage_V, temperature_C);
      if (cellCount > 0) faults.watchCells(status, dt_s, cellCount, cells_V);
      if (!isFirst) faults.watchTime(time_s, dt_s, now_s - arrival_s);
      arrival_s = now_s;
    },
    state: (now_s) => (good_s !== good_s ? 'waiting' : now_s - good_s > stale_s ? 'stale' : 'ok'),
    report(now_s) {
      const state = session.state(now_s);
      const known = (value: number): number | null =>
        state === 'ok' && value === value ? Math.round(1e5 * value) / 1e5 : null;
      const limits = gauge.powerLimits(state === 'ok' ? horizon_s : NaN);
      // The limits are the weakest cell's, and charging a frozen cell plates it.
      const mayDischarge = !faults.mostCells.text;
      const mayCharge = mayDischarge && !faults.temperature.text;
      const limit = (value: number, isAllowed: boolean): number => (isAllowed && known(value)) || 0;
      const health = gauge.health();
      const report: Report = {
        state,
        status: gauge.status,
        faults: faults.texts(),
        soc: known(gauge.soc),
        soc_sigma: known(gauge.socSigma),
        discharge_limit_A: limit(limits.discharge_A, mayDischarge),
        charge_limit_A: limit(limits.charge_A, mayCharge),
        discharge_limit_W: limit(limits.discharge_W, mayDischarge),
        charge_limit_W: limit(limits.charge_W, mayCharge),
        soh_capacity: health.capacityLearned ? known(gauge.sohCapacity) : null,
        soh_resistance: health.resistanceLearned ? known(gauge.sohResistance) : null,
      };
      if (pack.cellSoc) {
        // From the pack's voltage alone, nothing is known of single cells.
        const isEveryCellKnown = cellCount > 0 && !faults.mostCells.text && !faults.anyCell.text;
        report.soc_min = isEveryCellKnown ? known(pack.socMin) : null;
        report.soc_max = isEveryCellKnown ? known(pack.socMax) : null;
        report.usable_soc = faults.mostCells.text ? null : known(pack.usableSoc);
        report.energy_Wh = faults.mostCells.text ? null : known(pack.energy_Wh);
      }
      return report;
    },
  };
  return session;
}
