// Flags that several commands share. This file loads nothing heavy, so that --help stays quick.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Datasheet } from '../cells/datasheet.js';
import type { RatingName, RatingOptions } from '../cells/ratings.js';
import type { BatteryOptions, ModelOptions } from '../cells/reduce/index.js';
import { ROLES, type Direction, type Role } from '../logs/columns/dialects.js';
import type { EstimatorOptions } from '../runtime/index.js';

export function numberFrom(least: number, most: number, hint = ''): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a number from ${least} to ${most}${hint}.`);
  };
}

export function wholeFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export function ramOption(): Option {
  return new Option('--ram <KB>', "the Cortex-M4 board's RAM; 384 unless given").argParser(wholeFrom(32, 4096));
}

export function boundedStepOption(): Option {
  return new Option('--bounded-step', 'spread each update and search over later samples, so that no step is long');
}

export const socFraction = numberFrom(0, 1, ' (a fraction, not a percentage)');
export const celsius = numberFrom(-60, 150, ', in degrees Celsius');

type ByRole = Partial<Record<Role, string>>;

function assignment(text: string, earlier: ByRole = {}): ByRole {
  const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  const role = ROLES.find((candidate) => candidate.toLowerCase() === name?.toLowerCase());
  if (!role) throw new InvalidArgumentError(`Write ROLE=VALUE, where ROLE is one of ${ROLES.join(', ')}.`);
  return { ...earlier, [role]: value };
}

export interface ReadingFlags {
  currentSign?: Direction;
  column?: ByRole;
  unit?: ByRole;
  dbc?: string;
  interval?: number;
  onChange?: boolean;
  battery?: string;
}

export function currentSignOption(help: string): Option {
  return new Option('--current-sign <direction>', help).choices(['charge', 'discharge']);
}

export function addReadingFlags(command: Command): Command {
  return command
    .optionsGroup('Reading logs:')
    .addOption(currentSignOption('what a positive current in the file does'))
    .option('--column <role=title>', 'use this column (a title, or a number from 1), as in current=I_pack', assignment)
    .option('--unit <role=unit>', "override a column's unit, as in voltage=mV or time=h", assignment)
    .option('--dbc <file>', "decode a CAN log by this DBC file; Pylontech's and Victron's frames need none")
    .option(
      '--interval <s>',
      'the time between two readings of the current, in a log with no times',
      numberFrom(1e-6, 86400),
    )
    .option('--on-change', 'each value holds until the next, as it is written only when it changes')
    .option('--battery <label>', 'which of several batteries in one log, by its number or its label');
}

export function readingOptions(flags: ReadingFlags) {
  const { currentSign: positive, column: columns, unit: units, dbc, battery } = flags;
  return { positive, columns, units, dbc, battery, interval_s: flags.interval, isOnChange: flags.onChange };
}

export function addCellFlag(command: Command): Command {
  return command.requiredOption(
    '--cell <name|file>',
    'a family such as lfp or a built-in cell (see "shellgauge cells"), a cell file or a BPX file',
  );
}

export interface DatasheetFlags {
  capacity?: number;
  maxVoltage?: number;
  minVoltage?: number;
  nominalVoltage?: number;
}

/** Its range is checked with the cell, where the message can say what a wrong value looks like. */
function amountIn(unit: string): (text: string) => number {
  return (text) => {
    if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
    throw new InvalidArgumentError(`It must be a number above 0, in ${unit}, with no unit after it.`);
  };
}

export function addDatasheetFlags(command: Command): Command {
  return command
    .optionsGroup('Datasheet:')
    .option(
      '--capacity <Ah>',
      "the whole battery's, as rated; a family needs it, and it scales any other cell",
      amountIn('Ah'),
    )
    .option('--max-voltage <V>', "one cell's voltage at the end of a charge", amountIn('V'))
    .option('--min-voltage <V>', "one cell's voltage at the end of a discharge", amountIn('V'))
    .option('--nominal-voltage <V>', "one cell's nominal voltage; for a family only", amountIn('V'));
}

export function datasheetOptions(flags: DatasheetFlags): Datasheet {
  return {
    capacity_Ah: flags.capacity,
    maxVoltage_V: flags.maxVoltage,
    minVoltage_V: flags.minVoltage,
    nominalVoltage_V: flags.nominalVoltage,
  };
}

export interface CellFlags extends DatasheetFlags {
  cell: string;
  parallel?: number;
}

export function cellOptions(flags: CellFlags): Datasheet & Pick<CellFlags, 'cell' | 'parallel'> {
  return { cell: flags.cell, parallel: flags.parallel, ...datasheetOptions(flags) };
}

export function addModelFlags(command: Command, extraModels: string[] = []): Command {
  return command
    .optionsGroup('Model:')
    .addOption(
      new Option('--model <name>', 'the model; 3rc unless given').choices(['3rc', 'shell', 'pade', ...extraModels]),
    )
    .option('--order <n>', 'RC pairs (3), shell layers (10) or Pade order (4)', wholeFrom(1, 200))
    .option('--zones <n>', "zones through each electrode; 1, or the cell's own number, unless given", wholeFrom(1, 32));
}

export function addSensorFlag(command: Command): Command {
  return command.addOption(
    new Option('--sensor <place>', 'where temperature is measured; skin and ambient add the heat model').choices([
      'core',
      'skin',
      'ambient',
    ]),
  );
}

export interface BatteryFlags extends ModelOptions {
  series?: number;
  parallel?: number;
  readings?: BatteryOptions['readings'];
  interconnect?: number;
  contact?: number[];
  sizes?: number[];
}

export function addPackFlags(command: Command): Command {
  const list = (least: number, most: number) => (text: string) => text.split(',').map(numberFrom(least, most));
  return command
    .optionsGroup('Pack:')
    .option('--series <n>', 'cells in series', wholeFrom(1, 512))
    .option('--parallel <n>', 'cells in parallel; not needed with --capacity', wholeFrom(1, 1000))
    .option('--interconnect <ohm>', "each rail's resistance from one parallel cell to the next", numberFrom(0, 1))
    .option('--contact <ohm,...>', 'resistance in series with every parallel cell, or with each', list(0, 10))
    .option('--sizes <share,...>', "each parallel cell's capacity over the cell file's", list(0.1, 10));
}

export function batteryOptions(flags: BatteryFlags): BatteryOptions {
  const { model, order, zones, sensor, series, parallel, readings, sizes } = flags;
  return {
    model,
    order,
    zones,
    sensor,
    series,
    parallel,
    readings,
    sizes,
    interconnect_ohm: flags.interconnect,
    contact_ohm: flags.contact,
  };
}

type RatingFlag = [flag: string, value: string, help: string, parse: (text: string) => number];

const amperes = numberFrom(0, 1e6);
const RATING_FLAGS: Record<RatingName, RatingFlag> = {
  maxDischarge_A: ['--max-discharge-current', 'A', "replaces the cell's rating", amperes],
  maxCharge_A: ['--max-charge-current', 'A', "replaces the cell's rating", amperes],
  minDischargeTemperature_C: ['--min-discharge-temperature', 'C', 'no discharge below this', celsius],
  maxDischargeTemperature_C: ['--max-discharge-temperature', 'C', 'no discharge above this', celsius],
  minChargeTemperature_C: ['--min-charge-temperature', 'C', 'no charge below this', celsius],
  maxChargeTemperature_C: ['--max-charge-temperature', 'C', 'no charge above this', celsius],
  delay_s: [
    '--delay',
    's',
    'how late a charger may act on a limit; 45 unless given',
    numberFrom(0, 600, ', in seconds'),
  ],
  absorption_V: ['--absorption-voltage', 'V', "one cell's charge voltage until it is full", amountIn('V')],
  float_V: ['--float-voltage', 'V', "one cell's charge voltage once it is full", amountIn('V')],
};

export const ratingFlag = (name: RatingName): string => RATING_FLAGS[name][0];

export function addRatingFlags(command: Command): Command {
  command.optionsGroup('Ratings:');
  for (const [flag, value, help, parse] of Object.values(RATING_FLAGS))
    command.option(`${flag} <${value}>`, help, parse);
  return command;
}

/** The ratings that are given among a command's flags. */
export function ratingOptions(flags: object): RatingOptions {
  const valueOf = (flag: string) => (flags as Record<string, number | undefined>)[new Option(flag).attributeName()];
  const ratings = Object.entries(RATING_FLAGS).map(([name, [flag]]) => [name, valueOf(flag)]);
  return Object.fromEntries(ratings.filter(([, value]) => value !== undefined));
}

export interface EstimatorFlags {
  soc?: number;
  socSigma?: number;
  temperature?: number;
  offsetSigma?: number;
  voltageSigma?: number;
}

export function addEstimatorFlags(command: Command): Command {
  return command
    .optionsGroup('Estimator:')
    .option('--soc <fraction>', 'a guess at the starting SoC; without it the first good voltage sets it', socFraction)
    .option('--soc-sigma <fraction>', "the guess's standard deviation; 0.3 unless given", socFraction)
    .option('--temperature <C>', 'stands in where there is no temperature', celsius)
    .option(
      '--offset-sigma <A>',
      "the likely size of the current sensor's offset; unless given, 0.0015C for a family and 0.01C for other cells",
      numberFrom(0, 1e6),
    )
    .option('--voltage-sigma <V>', "the voltage sensor's noise; 0.002 unless given", numberFrom(1e-4, 1));
}

export function estimatorOptions(flags: EstimatorFlags): EstimatorOptions {
  return {
    soc: flags.soc,
    socSigma: flags.socSigma,
    temperature_C: flags.temperature,
    ...ratingOptions(flags),
    offsetSigma_A: flags.offsetSigma,
    voltageSigma_V: flags.voltageSigma,
  };
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  shellgauge ${line}`).join('\n')}`;
}
