// What was understood of a log, in a few lines.
import type { Sign } from './checks/direction.js';
import type { Column } from './columns/column.js';
import { isPower } from './columns/current.js';
import type { Layout } from './columns/layout.js';

const READINGS = [
  'voltage',
  'temperature',
  'minTemperature',
  'maxTemperature',
  'ambient',
  'minCell',
  'maxCell',
] as const;

function named(role: string, column: Column | undefined): string[] {
  if (!column) return [];
  return [`${role} "${column.title}" in ${column.unit.name}${column.unitFrom === 'nobody' ? ' (assumed)' : ''}`];
}

function timeText({ time }: Layout): string[] {
  if (time.interval_s) return [`time counted at ${time.interval_s} s for each current`];
  if (time.kind === 'number') return named('time', time);
  return [`time "${time.title}" as ${time.kind}s${time.packing ? ` packed as ${time.packing}` : ''}`];
}

function rhythmText({ rhythm, columns }: Layout): string[] {
  if (!rhythm) return [];
  if (rhythm.of(columns.current).isOnChange) {
    return [
      'rows: values are written only when they change, so each holds until the next. ' +
        `A silence of all signals for over ${Math.round(rhythm.patience_s / 60)} min is a hole`,
    ];
  }
  return [
    'rows: the signals come in separate rows, or not in every row. Each current makes one sample, with the voltage ' +
      'nearest to it, and the latest of the slower readings',
  ];
}

export function describeLog(format: string, layout: Layout, sign: Sign, isProfile: boolean): string[] {
  const { dialect, columns, time, mark } = layout;
  const flow = isPower(columns.current) ? 'power' : 'current';
  const readings = [
    ...READINGS.flatMap((role) => named(role, columns[role])),
    ...named(`${columns.cells.length} cell voltages from`, columns.cells[0]),
    ...named('its own SoC', columns.soc),
  ];
  const parts = [
    ...timeText(layout),
    ...named(columns.chargeCurrent ? `discharge ${flow}` : flow, columns.current),
    ...named(`charge ${flow}`, columns.chargeCurrent),
    ...(isProfile ? [] : readings),
  ];
  const positive = sign.positive === 'mode' ? 'unsigned' : `positive on ${sign.positive}`;
  return [
    `${dialect.name} log, ${format}${mark === ',' ? ', decimal commas' : ''}`,
    `columns: ${parts.join(', ')}${time.restarts ? '; the time restarts at each step' : ''}`,
    `current: ${flow === 'power' ? 'the power over the voltage, ' : ''}${positive} (${sign.evidence})`,
    ...layout.notes,
    ...rhythmText(layout),
  ];
}
