import { existsSync } from 'node:fs';
import { SerialPort } from 'serialport';
import { InputError } from '../src/files/errors.js';

const WATCH_MS = 1000;

/** A line unplugged between two reads gives empty reads for ever, so its path is watched as well. */
function closeWhenUnplugged(port: SerialPort): SerialPort {
  // A name such as COM3 is no file.
  if (!existsSync(port.path)) return port;
  const watch = setInterval(() => port.isOpen && !existsSync(port.path) && port.close(), WATCH_MS).unref();
  return port.once('close', () => clearInterval(watch));
}

/** Opens a serial line with eight data bits, no parity and one stop bit. */
export function openSerial(path: string, baudRate: number): Promise<SerialPort> {
  return new Promise((resolve, reject) => {
    const port: SerialPort = new SerialPort({ path, baudRate }, (error) => {
      if (!error) return resolve(closeWhenUnplugged(port));
      const remedy = 'Check the path, that nothing else has it open, and that you are in the dialout group.';
      reject(new InputError(`${path}: cannot open the serial line (${error.message}). ${remedy}`));
    });
  });
}
