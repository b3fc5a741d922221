import { setTimeout } from 'node:timers/promises';
import type { SerialPort } from 'serialport';
import { messageOf } from '../../src/files/errors.js';
import { openSerial } from '../serial.js';
import type { GatewayConfig } from './config.js';
import type { Fleet } from './fleet.js';

type SerialConfig = NonNullable<GatewayConfig['input']['serial']>;

const REOPEN_MS = 1000;

/** A line is JSON, or with `columns` their values between commas, semicolons or tabs. */
function decoder({ columns }: SerialConfig): (line: string) => unknown {
  if (!columns) return JSON.parse;
  return (line) => {
    const values = line.split(/[,;\t]/);
    if (values.length !== columns.length) throw new Error('wrong number of columns');
    return Object.fromEntries(columns.map((name, i) => [name, values[i].trim()]));
  };
}

/** Feeds a serial line to the fleet until `signal` aborts, opening it again whenever it goes away. */
export async function readSerial(
  config: GatewayConfig,
  fleet: Fleet,
  log: (line: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const serial = config.input.serial!;
  const decode = decoder(serial);
  let port: SerialPort | undefined;
  let lastFault = '';
  signal.addEventListener('abort', () => port?.isOpen && port.close());
  while (!signal.aborted) {
    try {
      const opened = (port = await openSerial(serial.path, serial.baud));
      if (signal.aborted) return void opened.close();
      log(`Reading ${serial.path}.`);
      lastFault = '';
      // The line may have been opened in mid-message, and half a number is still a number.
      let isWhole = !serial.columns;
      let pending = '';
      opened.setEncoding('utf8').on('data', (text: string) => {
        const lines = (pending + text).split(/[\r\n]/);
        pending = lines.pop()!.slice(0, config.maxMessage_B + 1);
        for (const line of lines) {
          if (isWhole && line.trim()) fleet.receive(undefined, line, decode);
          isWhole = true;
        }
      });
      await new Promise((resolve, reject) => opened.once('close', resolve).once('error', reject));
    } catch (error) {
      if (messageOf(error) !== lastFault) log(`${(lastFault = messageOf(error))} Trying again each second.`);
      if (port?.isOpen) port.close();
    }
    await setTimeout(REOPEN_MS, undefined, { signal }).catch(() => {});
  }
}
