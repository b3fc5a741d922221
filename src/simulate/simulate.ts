// Runs a profile of current through any model.
import type { CellLimits } from '../cells/schema.js';
import { NumberRows } from '../files/csv-writer.js';
import { InputError } from '../files/errors.js';
import type { Output } from '../files/output.js';
import type { Log } from '../logs/open.js';
import type { Sample } from '../logs/sample.js';

/** A battery that can be stepped and rewound. */
export interface Simulator {
  /** Returns how much of the interval it managed. If not all, `stopped` says why. */
  step(dt_s: number, current_A: number): number;
  /** Returns a function that goes back to the present moment. */
  mark(): () => void;
  readonly stopped: string | undefined;
  readonly voltage_V: number;
  readonly temperature_C: number;
  readonly soc: number;
  readonly anode_V: number;
  /** The current and SoC of each parallel cell on a ladder, in turn. Empty without one. */
  readonly branches: number[];
}

export interface Ending {
  rows: number;
  time_s: number;
  /** Why it stopped before the profile's end, if it did. */
  reason: string | undefined;
}

/** A long row is taken in parts, so that no limit is passed unseen. */
const LONGEST_PART_S = 10;
const MOST_PARTS = 10_000;
const CUT_OFF_WITHIN_S = 1e-3;

function checkRow(log: Log, { line, time_s, dt_s, current_A }: Sample): void {
  const fault = Number.isNaN(time_s + current_A)
    ? 'its time or current is no number'
    : dt_s < 0
      ? `time steps back by ${-dt_s} s`
      : '';
  if (fault) throw new InputError(`${log.name} line ${line}: ${fault}. Correct or remove the row.`);
}

/** Holds one row's current. Returns the time that it lasted, and the reason if that was cut short. */
function hold(
  battery: Simulator,
  dt_s: number,
  current_A: number,
  cutOffs?: Pick<CellLimits, 'minVoltage_V' | 'maxVoltage_V'>,
) {
  const isBeyond = (): boolean =>
    cutOffs !== undefined &&
    (current_A > 0
      ? battery.voltage_V < cutOffs.minVoltage_V
      : current_A < 0 && battery.voltage_V > cutOffs.maxVoltage_V);
  const parts = Math.min(Math.max(1, Math.ceil(dt_s / LONGEST_PART_S)), MOST_PARTS);
  const part_s = dt_s / parts;
  for (let part = 0; part < parts; part++) {
    const rewind = battery.mark();
    battery.step(part_s, current_A);
    if (!isBeyond() && !battery.stopped) continue;
    let [good_s, bad_s] = [0, part_s];
    while (bad_s - good_s > CUT_OFF_WITHIN_S) {
      const trial_s = (good_s + bad_s) / 2;
      rewind();
      battery.step(trial_s, current_A);
      [good_s, bad_s] = isBeyond() || battery.stopped ? [good_s, trial_s] : [trial_s, bad_s];
    }
    rewind();
    const managed_s = battery.step(bad_s, current_A);
    const reason = isBeyond()
      ? `${current_A > 0 ? 'lower' : 'upper'} voltage limit`
      : (battery.stopped ?? 'no solution');
    return { lasted_s: part * part_s + managed_s, reason };
  }
  return { lasted_s: dt_s, reason: undefined };
}

export async function simulate(
  log: Log,
  battery: Simulator,
  output: Output,
  cutOffs: Parameters<typeof hold>[3],
  progressed: (share: number) => void,
): Promise<Ending> {
  const branchTitles = battery.branches.map((_, i) =>
    i % 2 === 0 ? `,branch${i / 2 + 1}_A` : `,branch${(i + 1) / 2}_soc`,
  );
  const rows = new NumberRows();
  const ending: Ending = { rows: 0, time_s: 0, reason: undefined };
  for (const sample of log.head) checkRow(log, sample);
  await output.write(`time_s,current_A,voltage_V,temperature_C,soc,anode_V${branchTitles.join('')}\n`);
  let before = 0;
  for await (const samples of log.samples()) {
    for (const [i, sample] of samples.entries()) {
      checkRow(log, sample);
      const { lasted_s, reason } = hold(battery, sample.dt_s, sample.current_A, cutOffs);
      Object.assign(ending, { rows: ending.rows + 1, time_s: sample.time_s - sample.dt_s + lasted_s, reason });
      rows.add(ending.time_s, 6);
      rows.add(sample.current_A, 8);
      rows.add(battery.voltage_V, 6);
      rows.add(battery.temperature_C, 4);
      for (const value of [battery.soc, battery.anode_V, ...battery.branches]) rows.add(value, 7);
      rows.endRow();
      if (reason) break;
      progressed(before + ((log.progress - before) * i) / samples.length);
    }
    before = log.progress;
    await output.write(rows.take());
    if (ending.reason) break;
  }
  return ending;
}
