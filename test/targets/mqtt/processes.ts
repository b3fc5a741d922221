// Servers that tests start on loopback. Whatever still runs when its test ends is killed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished, vi } from 'vitest';

/** Gives the first truthy result of `find`. The time-out only ends a test that has already failed. */
export const until = (find) => vi.waitUntil(find, { timeout: 90_000, interval: 5 });

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function start(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const closed = once(child, 'close');
  const running = {
    pid: child.pid,
    output: '',
    /** Waits until the output has held `text` this many times. */
    says: (text, times = 1) =>
      until(() => {
        if (running.output.split(text).length > times) return true;
        if (child.stderr.closed) throw new Error(`${command} ended without saying "${text}":\n${running.output}`);
        return false;
      }),
    exitCode: async () => (await closed)[0],
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.exitCode();
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => (running.output += bytes));
  onTestFinished(() => running.stop('SIGKILL'));
  return running;
}
