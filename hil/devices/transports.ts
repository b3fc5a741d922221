import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { messageOf } from '../../src/files/errors.js';
import type { Agent } from '../../targets/agent/agent.js';
import type { Transport } from '../link/link.js';

/** An agent in this process, still spoken to in frames. */
export function localTransport(agent: Agent, release: () => void = () => {}): Transport {
  let listener: { received(text: string): void; ended(reason: string): void };
  return {
    listen: (received, ended) => (listener = { received, ended }),
    write(text) {
      try {
        for (const line of text.split('\n').filter(Boolean)) listener.received(`${agent(line)}\n`);
      } catch (error) {
        listener.ended(messageOf(error));
      }
    },
    close: release,
  };
}

const children = new Set<ChildProcess>();
process.once('exit', () => children.forEach((child) => child.kill('SIGKILL')));

/** A program whose standard input and output are the link. It never outlives the bench. */
export function processTransport([command, ...args]: string[]): Transport {
  const child = spawn(command, args, { stdio: 'pipe' });
  let complaint = '';
  children.add(child);
  child.on('exit', () => children.delete(child)).on('error', () => children.delete(child));
  child.stderr.setEncoding('latin1').on('data', (text: string) => (complaint = (complaint + text).slice(-200)));
  // A broken pipe is reported as the exit that caused it.
  child.stdin.on('error', () => {});
  return {
    listen(received, ended) {
      child.stdout.setEncoding('latin1').on('data', received);
      child.on('error', (error) => ended(error.message));
      // QEMU exits with 0 even when it is killed, so any exit is a death. Its warnings are then beside the point.
      child.on('close', (code, signal) =>
        ended(
          code === 0 ? 'it stopped' : `it exited with ${signal ?? code}${complaint ? ` (${complaint.trim()})` : ''}`,
        ),
      );
    },
    write: (text) => void child.stdin.write(text),
    async close() {
      if (children.has(child) && child.kill('SIGKILL')) await once(child, 'exit');
      child.stdout.destroy();
      child.stderr.destroy();
    },
  };
}

export async function serialTransport(path: string, baudRate: number): Promise<Transport> {
  const { openSerial } = await import('../../targets/serial.js');
  const port = await openSerial(path, baudRate);
  return {
    listen(received, ended) {
      port.on('data', (bytes: Buffer) => received(bytes.toString('latin1')));
      port.on('error', (error) => ended(error.message)).on('close', () => ended('the port closed'));
    },
    write: (text) => void port.write(text),
    close: () => new Promise((resolve) => (port.isOpen ? port.close(() => resolve()) : resolve())),
  };
}
