#!/usr/bin/env node
// Exit 0 done, 1 a bench verdict failed, 2 bad input or usage.
import { CommanderError } from 'commander';
import { InputError, printable } from '../files/errors.js';
import { createProgram } from './program.js';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.stderr.write(`shellgauge: cannot write the output: ${error.message}\n`);
  process.exit(error.code === 'EPIPE' ? 0 : 2);
});

// Leaving through exit() removes unfinished files and ends child processes. A command may take the signal over.
for (const [signal, code] of [
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const) {
  process.on(signal, () => process.listenerCount(signal) === 1 && process.exit(code));
}

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const isExpected = error instanceof InputError || (error instanceof RangeError && / must be /.test(error.message));
    process.stderr.write(
      `shellgauge: ${printable(isExpected ? error.message : `internal error: ${(error as Error).stack}`)}\n`,
    );
    process.exitCode = 2;
  }
}
