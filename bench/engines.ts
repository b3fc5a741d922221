// Runs a script to its end on each engine, and returns the last line that it prints.
import { writeFileSync } from 'node:fs';
import { runOnBoard } from '../targets/cortex-m/emulator.js';
import { buildHost } from '../targets/duktape/host.js';
import { runTool, scratchPath } from '../targets/toolchain.js';

export type Engine = 'node' | 'duktape' | 'cortex-m4';

function saved(script: string, extension = 'js'): string {
  const path = scratchPath(`script.${extension}`);
  writeFileSync(path, script);
  return path;
}

const lastLine = (output: string): string => output.trim().split('\n').at(-1)!;

/** On Node the script runs in a process of its own, so that one measurement does not slow the next. */
export async function runOn(engine: Engine, script: string): Promise<string> {
  if (engine === 'cortex-m4') return runOnBoard(script);
  if (engine === 'duktape') return lastLine(await runTool(await buildHost(), [saved(script)]));
  const natives = 'const print = console.log, counter = () => 1e6 * performance.now();';
  return lastLine(
    await runTool(process.execPath, [
      '--expose-gc',
      '--min-semi-space-size=64',
      '--max-semi-space-size=64',
      saved(`${natives}\n${script}`, 'mjs'),
    ]),
  );
}
