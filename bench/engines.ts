// Runs a script to its end on each engine, and returns the last line that it prints.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { emulatorCommand, MOST_RAM_KB } from '../targets/cortex-m/emulator.js';
import { buildImage } from '../targets/cortex-m/firmware.js';
import { buildHost } from '../targets/duktape/host.js';
import { runTool, scratchPath } from '../targets/toolchain.js';

export type Engine = 'node' | 'duktape' | 'cortex-m4';

function saved(script: string, extension = 'js'): string {
  const path = scratchPath(`script.${extension}`);
  writeFileSync(path, script);
  return path;
}

const lastLine = (output: string): string => output.trim().split('\n').at(-1)!;

async function onCortex(script: string): Promise<string> {
  const [command, ...args] = await emulatorCommand(await buildImage(script), MOST_RAM_KB);
  const emulator = spawn(command, args, { stdio: ['pipe', 'pipe', 'ignore'], timeout: 300_000 });
  let last = '';
  try {
    for await (const line of createInterface(emulator.stdout)) {
      if (line === 'script ended') return last;
      if (/^(script failed|processor fault|uncaught|no )/.test(line)) throw new Error(`firmware: ${last}; ${line}`);
      last = line;
    }
    throw new Error(`the firmware stopped: ${last}`);
  } finally {
    emulator.kill('SIGKILL');
  }
}

/** On Node the script runs in a process of its own, so that one measurement does not slow the next. */
export async function runOn(engine: Engine, script: string): Promise<string> {
  if (engine === 'cortex-m4') return onCortex(script);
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
