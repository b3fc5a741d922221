import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { delimiter } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { packagePath } from '../../dist/src/files/package.js';
import { CLI, workspace } from '../support/cli.js';
import { PATIENT } from './support.js';

const { folder, path, write, run } = workspace();
const engine = packagePath('test/hil/fixtures/unruly-engine.mjs');
chmodSync(write('mujs', `#!/bin/sh\nexec "${process.execPath}" "${engine}" "$@"\n`), 0o755);
const envFor = (MISBEHAVE) => ({ ...process.env, MISBEHAVE, PATH: folder + delimiter + process.env.PATH });
const read = (name) => readFileSync(path(name), 'utf8');

/** A killed process stays listed until something collects it. */
function isEngineRunning() {
  const status = `/proc/${read('engine.pid')}/status`;
  return existsSync(status) && !/State:\s+Z/.test(readFileSync(status, 'utf8'));
}

beforeEach(() => ['engine.pid', 'r.html', 'r.xml'].forEach((name) => rmSync(path(name), { force: true })));

test.each([
  ['hang', 'the device hangs: no reply to STEP in 3 tries of 1500 ms'],
  ['die', 'the device died during STEP: it exited with 3'],
  ['babble', 'the device babbles: no reply to STEP in 3 tries of 1500 ms'],
])('a device told to %s ends the run, with a partial report and no process left', (misbehaviour, cause) => {
  const outputs = ['--report', 'r.html', '--junit', 'r.xml'];
  const { status, stdout } = run(
    ['hil', 'drive', 'late-charger', '--device', 'mujs', '--timeout', '1500', ...outputs],
    {
      env: envFor(misbehaviour),
      timeout: 90_000,
    },
  );
  expect(status).toBe(1);
  expect(stdout).toContain(`drive failed: ${cause}`);
  expect(stdout).toContain('0 of 2 scenarios passed on mujs. Not run, since the device was lost: late-charger.');
  expect(stdout).not.toContain('\u001b');
  expect(read('r.html')).toContain(cause);
  expect(read('r.html')).toContain('<figcaption>State of charge');
  expect(read('r.html')).not.toContain('<b>noise');
  expect(read('r.xml')).toContain('<testcase classname="late-charger" name="not run"><skipped/>');
  expect(isEngineRunning()).toBe(false);
});

test('interrupting the bench ends the device too, and leaves no half-written report', async () => {
  const args = [CLI, 'hil', 'drive', '--device', 'mujs', '--report', 'r.html', ...PATIENT];
  const child = spawn(process.execPath, args, { cwd: folder, env: envFor('hang'), stdio: 'ignore' });
  await vi.waitUntil(() => existsSync(path('engine.pid')) && read('engine.pid'), { timeout: 60_000 });
  expect(isEngineRunning()).toBe(true);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(130);
  await vi.waitUntil(() => !isEngineRunning(), { timeout: 30_000 });
  expect(existsSync(path('r.html'))).toBe(false);
});
