import type { CellLimits } from '../src/cells/schema.js';
import { fitCell, type FitOptions, type FitResult } from '../src/fit/fit.js';
import { readRecord } from '../src/fit/read.js';
import { dataFiles, dataPath } from './data.js';

const a123 = (name: string, temperature_C: number): string =>
  `${dataPath('measured/a123-lfp', `A123_${name}.csv`)}@${temperature_C}`;

interface BuiltInFit {
  logs(): string[];
  description: string;
  source: string;
  /** Replace those that the fit takes from its logs. */
  limits?: Partial<CellLimits>;
}

/** The training files of each fitted built-in cell. Nothing that is scored is among them. */
export const BUILT_IN_FITS: Record<string, BuiltInFit> = {
  'panasonic-18650pf': {
    logs: () => dataFiles('measured/panasonic-18650pf/train'),
    description: 'Panasonic NCR18650PF, NCA and graphite, 2.9 Ah, fitted from -20 to 25 C',
    source: 'Fitted to measurements by P. Kollmeyer, University of Wisconsin-Madison (Mendeley Data, wykht8y7tg)',
  },
  'a123-lfp': {
    logs: () => [
      ...[5, 25, 45].flatMap((at_C) =>
        ['S1', 'S3'].map((script) => a123(`OCV_P${String(at_C).padStart(2, '0')}_${script}`, at_C)),
      ),
      a123('DYN_45_P05_s1', 5),
      a123('DYN_50_P25_s1', 25),
    ],
    description: 'A123 26650, LFP and graphite, 2.06 Ah as tested, with hysteresis, fitted under load at 5 and 25 C',
    source:
      'Fitted to measurements by G. Plett, University of Colorado Colorado Springs (esctoolbox-python, MIT licence)',
    limits: { minChargeTemperature_C: 0 },
  },
  'eve-280': {
    logs: () => ['charge-top', 'pulse-30min-rests', 'slow'].map((name) => dataPath('cells/eve-280', `${name}.csv`)),
    description: 'EVE 280 Ah prismatic, LFP and graphite, with hysteresis, fitted at 25 C',
    source:
      'Fitted to measurements by Wenlin Zhang, McMaster University (ITEC 2022, doi 10.1109/ITEC53557.2022.9814019)',
    // The voltages and the greatest currents of its tests, and no charge in frost.
    limits: { minVoltage_V: 2.5, maxVoltage_V: 3.65, maxDischarge_A: 224, maxCharge_A: 140, minChargeTemperature_C: 0 },
  },
};

export async function fitLogs(logs: string[], options: FitOptions): Promise<FitResult> {
  const records = [];
  for (const log of logs.toSorted()) records.push((await readRecord(log, {})).record);
  return fitCell(records, options);
}
