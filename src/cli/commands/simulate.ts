import { loadCellOf } from '../../cells/load.js';
import { reduceBattery } from '../../cells/reduce/index.js';
import type { Cell } from '../../cells/schema.js';
import { InputError } from '../../files/errors.js';
import { AtomicFile, refuseOverwrite, standardOutput } from '../../files/output.js';
import { openLog, type Log } from '../../logs/open.js';
import { ReducedSimulator } from '../../simulate/reduced.js';
import { simulate, type Simulator } from '../../simulate/simulate.js';
import {
  batteryOptions,
  cellOptions,
  readingOptions,
  type BatteryFlags,
  type CellFlags,
  type ReadingFlags,
} from '../options.js';
import { note, Progress } from '../terminal.js';

interface Flags extends CellFlags, Omit<BatteryFlags, 'model'>, ReadingFlags {
  model?: BatteryFlags['model'] | 'p2d';
  soc: number;
  temperature: number;
  thermal?: boolean;
  diffusionHeat?: boolean;
  cutoff: boolean;
  out?: string;
}

async function simulatorFor(loaded: Cell, flags: Flags): Promise<Simulator> {
  const { model, soc, temperature, thermal } = flags;
  const cell = flags.diffusionHeat
    ? { ...loaded, thermal: loaded.thermal && { ...loaded.thermal, diffusionHeat: true } }
    : loaded;
  const options = batteryOptions({
    ...flags,
    model: model === 'p2d' ? undefined : model,
    sensor: thermal ? 'ambient' : 'core',
  });
  if (model !== 'p2d') return new ReducedSimulator(reduceBattery(cell, options), soc, temperature);
  if (flags.order ?? flags.zones)
    throw new InputError('--order and --zones are for the reduced models. Leave them out with p2d.');
  const { P2dSimulator } = await import('../../../hil/simulator.js');
  return new P2dSimulator(cell, { soc, temperature_C: temperature, thermal }, options);
}

function unusedTemperature({ layout: { columns } }: Log, { temperature, thermal }: Flags): string[] {
  const column = columns.temperature ?? columns.ambient;
  const whose = thermal ? 'the ambient temperature' : 'the cell';
  return column
    ? [`temperature: "${column.title}" is not used; ${whose} is at ${temperature} C. Set it with --temperature`]
    : [];
}

export async function run(path: string, flags: Flags): Promise<void> {
  refuseOverwrite([flags.out], [path, flags.cell]);
  const cell = await loadCellOf(cellOptions(flags), note);
  const simulator = await simulatorFor(cell, flags);
  const likelyPositive = { direction: 'discharge', reason: 'as profiles are' } as const;
  const log = await openLog(path, { ...readingOptions(flags), needsVoltage: false, likelyPositive });
  const series = flags.series ?? 1;
  const cutOffs = { minVoltage_V: series * cell.limits.minVoltage_V, maxVoltage_V: series * cell.limits.maxVoltage_V };
  const output = flags.out === undefined || flags.out === '-' ? standardOutput : new AtomicFile(flags.out);
  const progress = new Progress('simulate');
  try {
    note([`${log.name}:`, ...log.describe(), ...unusedTemperature(log, flags)].join('\n  '));
    const running = simulate(log, simulator, output, flags.cutoff ? cutOffs : undefined, (share) =>
      progress.update(share),
    );
    const { rows, time_s, reason } = await progress.during(running);
    output.commit();
    for (const oddity of [...log.oddities.describe(), ...log.warnings]) note(`  ${oddity}`);
    note(`Simulated ${rows} rows, to ${Number(time_s.toFixed(3))} s${reason ? `; stopped there: ${reason}` : ''}.`);
  } finally {
    output.discard();
    log.close();
  }
}
