// From a message with the user's own field names, units and sign, to a sample.
import { z } from 'zod';
import { parseNumber } from '../src/logs/values/numbers.js';
import { parseUnit, unitNames, usualUnit, type Quantity } from '../src/logs/values/units.js';

function field(quantity: Quantity, usualName?: string) {
  const unit = z
    .string()
    .refine(
      (text) => parseUnit(quantity, text),
      `no unit of ${quantity}. Use one of ${unitNames(quantity).join(', ')}.`,
    );
  const named = z.strictObject({ name: z.string().min(1), unit: unit.optional() });
  return usualName ? named.default({ name: usualName }) : named.optional();
}

export const fieldsSchema = z.strictObject({
  /** There is no default: a wrong guess would go unnoticed. */
  currentSign: z.enum(['charge', 'discharge']),
  current: field('current', 'current_A'),
  voltage: field('voltage', 'voltage_V'),
  temperature: field('temperature', 'temperature_C'),
  cells: field('voltage', 'cells_V'),
  /** Without it, a sample's time is when it arrives. */
  time: field('time'),
});
export type Fields = z.infer<typeof fieldsSchema>;

export interface LiveSample {
  /** Undefined if the source has no time field, and NaN if this message lacks it. */
  time_s: number | undefined;
  current_A: number;
  voltage_V: number;
  temperature_C: number;
  cells_V: number[] | undefined;
}

/** A key of the message, or a path into it such as "Dc/0/Current" or "pack.current". */
export function valueAt(message: unknown, name: string): unknown {
  const child = (parent: unknown, key: string): unknown =>
    typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key)
      ? (parent as Record<string, unknown>)[key]
      : undefined;
  return child(message, name) ?? name.split(/[./]/).reduce(child, message);
}

function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  // One message cannot tell whether "1,500" has a decimal comma.
  return typeof value === 'string' && !value.includes(',') ? parseNumber(value, '.') : NaN;
}

/** Returns a function that reads a message, or says why it is no sample. One reading is enough: it may be of danger. */
export function sampleReader(fields: Fields, cellCount: number): (message: unknown) => LiveSample | string {
  const converter = (quantity: Quantity, unitName: string | undefined) => {
    const { scale, offset } = unitName ? parseUnit(quantity, unitName)! : usualUnit(quantity);
    return (value: unknown): number => scale * numberOf(value) + offset;
  };
  const reader = (quantity: Quantity, spec: Fields['time']) => {
    const convert = converter(quantity, spec?.unit);
    return (message: unknown): number => convert(valueAt(message, spec!.name));
  };
  const [current, voltage] = [reader('current', fields.current), reader('voltage', fields.voltage)];
  const [temperature, numericTime] = [reader('temperature', fields.temperature), reader('time', fields.time)];
  const cellVoltage = converter('voltage', fields.cells!.unit);
  const time = (message: unknown): number => {
    const stamp = valueAt(message, fields.time!.name);
    return typeof stamp === 'string' && /^\d{4}-\d\d-\d\dT/.test(stamp)
      ? Date.parse(stamp) / 1000
      : numericTime(message);
  };
  return (message) => {
    const cells = cellCount > 0 ? valueAt(message, fields.cells!.name) : undefined;
    const sample = {
      time_s: fields.time && time(message),
      current_A: (fields.currentSign === 'charge' ? -1 : 1) * current(message),
      voltage_V: voltage(message),
      temperature_C: temperature(message),
      cells_V: Array.isArray(cells) ? cells.map(cellVoltage) : undefined,
    };
    const readings = [sample.current_A, sample.voltage_V, sample.temperature_C, ...(sample.cells_V ?? [])];
    if (readings.some(Number.isFinite)) return sample;
    return `"${fields.current!.name}" is no number, nor is "${fields.voltage!.name}" or any other reading`;
  };
}
