import { SerialPort } from 'serialport';
import { InputError } from '../src/files/errors.js';

/** Opens a serial line with eight data bits, no parity and one stop bit. */
export function openSerial(path: string, baudRate: number): Promise<SerialPort> {
  return new Promise((resolve, reject) => {
    const port: SerialPort = new SerialPort({ path, baudRate }, (error) => {
      if (!error) return resolve(port);
      const remedy = 'Check the path, that nothing else has it open, and that you are in the dialout group.';
      reject(new InputError(`${path}: cannot open the serial line (${error.message}). ${remedy}`));
    });
  });
}
