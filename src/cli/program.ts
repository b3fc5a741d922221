// The command line's grammar. Each command's code is loaded only when it runs.
import { Command, Option } from 'commander';
import { VERSION } from '../files/package.js';
import {
  addCellFlag,
  addDatasheetFlags,
  addEstimatorFlags,
  addModelFlags,
  addPackFlags,
  addRatingFlags,
  addReadingFlags,
  addSensorFlag,
} from './options.js';
import {
  boundedStepOption,
  celsius,
  currentSignOption,
  examples,
  numberFrom,
  socFraction,
  wholeFrom,
  ramOption,
} from './options.js';

function defineReplay(program: Command): void {
  const command = addCellFlag(program.command('replay'))
    .description('estimate SoC, power limits and health along one or many logs')
    .argument('<log...>', 'tables, JSON lines, Parquet or CAN logs; - is standard input')
    .option('--horizon <s>', 'how long the power limits must hold', numberFrom(0, 1e6), 10)
    .option('--truth <column>', 'score against this column of reference SoC')
    .option('--state <file>', 'restore this snapshot if it exists, and save one at the end')
    .option('--out <file|dir>', 'write the rows here, not to standard output; a folder for many logs')
    .option('--report <file.html>', 'write a report with plots; a folder for many logs')
    .option('--json', 'print a summary as JSON instead of the rows');
  addReadingFlags(
    addPackFlags(addSensorFlag(addModelFlags(addEstimatorFlags(addRatingFlags(addDatasheetFlags(command)))))),
  )
    .addHelpText(
      'after',
      examples(
        'replay shed.csv --cell lfp --capacity 280 --series 16 --out soc.csv',
        'replay run7.csv --cell lg-m50 --out soc.csv --report run7.html',
        'replay logs/*.csv --cell my-cell.json --out results',
      ),
    )
    .action(async (logs, flags) => (await import('./commands/replay.js')).run(logs, flags));
}

function defineSimulate(program: Command): void {
  const command = addCellFlag(program.command('simulate'))
    .description('run a profile of current through a model')
    .argument('<profile>', 'time_s and current_A, discharge positive; - is standard input')
    .option('--soc <fraction>', 'the SoC at the start', socFraction, 1)
    .option('--temperature <C>', "the cell's temperature, or with --thermal the ambient one", celsius, 25)
    .option('--thermal', 'let the cell heat itself')
    .option('--diffusion-heat', "count the heat of diffusion, even if the cell's file does not")
    .option('--no-cutoff', 'go on past the voltage limits')
    .option('--out <file>', 'write the rows here, not to standard output');
  addReadingFlags(addPackFlags(addModelFlags(addDatasheetFlags(command), ['p2d'])))
    .addHelpText('after', examples('simulate profile.csv --cell lg-m50 --model p2d --thermal --out run.csv'))
    .action(async (profile, flags) => (await import('./commands/simulate.js')).run(profile, flags));
}

function defineFit(program: Command): void {
  const command = program
    .command('fit')
    .description('make a cell file from test logs')
    .argument('<log...>', 'a slow discharge or GITT test, and pulses or drives; LOG@5 gives a log its temperature')
    .requiredOption('--out <cell.json>', 'the cell file to write')
    .option('--report <file.html>', 'write a report of the fit and its residuals')
    .option('--temperature <C>', 'stands in where a log has none', celsius)
    .option('--description <text>', 'what the cell is')
    .option('--source <text>', 'whose data it is');
  addReadingFlags(addModelFlags(command))
    .addHelpText('after', examples('fit c20.csv hppc-*.csv drive-*.csv --out my-cell.json --report fit.html'))
    .action(async (logs, flags) => (await import('./commands/fit.js')).run(logs, flags));
}

function defineHil(program: Command): void {
  program
    .command('hil')
    .description('judge a device against a P2D model')
    .argument('[scenario...]', 'scenario files, built-in scenarios, or the sets short, default and all')
    .option('--device <device>', 'node, quickjs, duktape, mujs, cortex-m4 or serial:PATH', 'quickjs')
    .option('--baud <rate>', 'of a serial device', wholeFrom(300, 12e6), 115200)
    .addOption(ramOption())
    .addOption(boundedStepOption())
    .option(
      '--timeout <ms>',
      'how long to wait for each reply; a request is tried three times',
      wholeFrom(1, 600_000),
      1000,
    )
    .option(
      '--realtime [speed]',
      'pace by the clock, at this many times real speed, and count missed deadlines',
      numberFrom(0.01, 1e6),
    )
    .option('--report <file.html>', 'write a report with plots')
    .option('--junit <file.xml>', 'write the verdicts as JUnit XML')
    .option('--log <file.csv>', "write one scenario's samples as a log for replay")
    .option('--json', 'print the verdicts as JSON')
    .option('--list', 'list the built-in scenarios')
    .addHelpText(
      'after',
      examples('hil --report bench.html', 'hil short --device serial:/dev/ttyACM0 --junit bench.xml'),
    )
    .action(async (scenarios, flags) => (await import('./commands/hil.js')).run(scenarios, flags));
}

function defineBundle(program: Command): void {
  const command = addCellFlag(program.command('bundle'))
    .description('write the estimator and a cell as one script for a small engine')
    .addOption(
      new Option('--target <host>', 'es5 for any engine, ovms or ovms-store for OVMS, agent or cortex-m4 for the bench')
        .choices(['es5', 'ovms', 'ovms-store', 'agent', 'cortex-m4'])
        .default('es5'),
    )
    .requiredOption('--out <file.js>', 'the script to write, or for ovms-store the folder')
    .addOption(ramOption())
    .addOption(boundedStepOption());
  addPackFlags(addSensorFlag(addModelFlags(addRatingFlags(addDatasheetFlags(command)))))
    .addOption(
      new Option('--readings <which>', "the voltages given besides the pack's; cells unless given").choices([
        'cells',
        'extremes',
        'pack',
      ]),
    )
    .addHelpText(
      'after',
      examples(
        'bundle --cell lfp --capacity 280 --series 16 --out gauge.js',
        'bundle --cell lg-m50 --out gauge.js',
        'bundle --cell lfp --capacity 280 --series 16 --target cortex-m4 --ram 128 --out script.bin',
        'bundle --cell my-cell.json --series 96 --parallel 2 --target ovms --out shellgauge.js',
        'bundle --cell nmc --capacity 150 --series 96 --target ovms-store --out store',
      ),
    )
    .action(async (flags) => (await import('./commands/bundle.js')).run(flags));
}

function defineGateway(program: Command): void {
  const command = program
    .command('gateway')
    .description('estimate batteries live, from MQTT, CAN, Modbus or a serial line')
    .option('--config <gateway.json>', 'the broker, the input, its fields and the battery')
    .optionsGroup('Writing a configuration:')
    .option('--discover [broker]', 'listen to this broker, or the local one, and write --config if it does not exist')
    .option('--listen <s>', 'for how long', numberFrom(0.1, 3600), 15)
    .option('--pick <n>', 'which of several batteries that are found', wholeFrom(1, 100_000))
    .option('--cell <name|file>', 'a family such as lfp, a built-in cell or a cell file')
    .option('--series <n>', 'cells in series, if the source sends no cell voltages', wholeFrom(1, 512))
    .addOption(currentSignOption('what a positive current does, if no preset says'));
  addRatingFlags(addDatasheetFlags(command))
    .addHelpText(
      'after',
      examples(
        'gateway --discover mqtt://192.168.1.20 --cell lfp --capacity 280 --config gateway.json',
        'gateway --config gateway.json',
      ),
    )
    .action(async (flags) => {
      if (flags.discover !== undefined) return (await import('./commands/discover.js')).discover(flags);
      const isGiven = (option: Option): boolean => command.getOptionValueSource(option.attributeName()) === 'cli';
      const stray = command.options.find((option) => option.long !== '--config' && isGiven(option));
      if (stray) command.error(`error: ${stray.long} is only for --discover. Put the setting in the configuration.`);
      if (flags.config === undefined) command.error('error: give --config <gateway.json>, or --discover to write one.');
      return (await import('./commands/gateway.js')).run(flags);
    });
}

function defineCells(program: Command): void {
  const command = program
    .command('cells')
    .description('list the families and built-in cells, or check one cell and print it as a cell file')
    .argument('[name|file]', 'a family, a built-in cell, a cell file or a BPX file')
    .option('--json', 'print the list as JSON');
  addDatasheetFlags(command)
    .addHelpText(
      'after',
      examples('cells', 'cells lfp --capacity 280 > my-battery.json', 'cells pouch_BPX.json > my-cell.json'),
    )
    .action(async (cell, flags) => (await import('./commands/cells.js')).run(cell, flags));
}

export function createProgram(): Command {
  const program = new Command('shellgauge')
    .description('Battery state of charge, available power and health, from current, voltage and temperature.')
    .version(VERSION)
    .exitOverride()
    .addHelpText(
      'after',
      examples('replay shed.csv --cell lfp --capacity 280 --series 16 --report shed.html --out soc.csv', 'help replay'),
    );
  for (const define of [defineReplay, defineSimulate, defineFit, defineBundle, defineHil, defineGateway, defineCells])
    define(program);
  return program;
}
