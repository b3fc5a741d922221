// The command line's grammar. Each command's code is loaded only when it runs.
import { Command, Option } from 'commander';
import { VERSION } from '../files/package.js';
import { addCellFlag, addEstimatorFlags, addModelFlags, addReadingFlags, addSensorFlag } from './options.js';
import { examples, numberFrom } from './options.js';

function defineReplay(program: Command): void {
  const command = addCellFlag(program.command('replay'))
    .description('estimate SoC, power limits and health along one or many logs')
    .argument('<log...>', 'text, gzip or xlsx logs; - is standard input')
    .option('--horizon <s>', 'how long the power limits must hold', numberFrom(0, 1e6), 10)
    .option('--truth <column>', 'score against this column of reference SoC')
    .option('--state <file>', 'restore this snapshot if it exists, and save one at the end')
    .option('--out <file|dir>', 'write the rows here, not to standard output; a folder for many logs')
    .option('--report <file.html>', 'write a report with plots; a folder for many logs')
    .option('--json', 'print a summary as JSON instead of the rows');
  addReadingFlags(addSensorFlag(addModelFlags(addEstimatorFlags(command))))
    .addHelpText(
      'after',
      examples(
        'replay run7.csv --cell lg-m50 --out soc.csv --report run7.html',
        'replay logs/*.csv --cell my-cell.json --out results',
      ),
    )
    .action(async (logs, flags) => (await import('./commands/replay.js')).run(logs, flags));
}

function defineBundle(program: Command): void {
  const command = addCellFlag(program.command('bundle'))
    .description('write the estimator and a cell as one script for a small engine')
    .addOption(new Option('--target <host>', 'the host').choices(['es5']).default('es5'))
    .requiredOption('--out <file.js>', 'the script to write');
  addSensorFlag(addModelFlags(command))
    .addHelpText('after', examples('bundle --cell lg-m50 --out gauge.js'))
    .action(async (flags) => (await import('./commands/bundle.js')).run(flags));
}

function defineCells(program: Command): void {
  program
    .command('cells')
    .description('list the built-in cells, or check one cell and print it as a cell file')
    .argument('[name|file]', 'a built-in cell, a cell file or a BPX file')
    .option('--json', 'print the list as JSON')
    .addHelpText('after', examples('cells', 'cells pouch_BPX.json > my-cell.json'))
    .action(async (cell, flags) => (await import('./commands/cells.js')).run(cell, flags));
}

export function createProgram(): Command {
  const program = new Command('shellgauge')
    .description('Battery state of charge, available power and health, from current, voltage and temperature.')
    .version(VERSION)
    .exitOverride()
    .addHelpText('after', examples('replay run7.csv --cell lg-m50 --report run7.html --out soc.csv', 'help replay'));
  for (const define of [defineReplay, defineBundle, defineCells]) define(program);
  return program;
}
