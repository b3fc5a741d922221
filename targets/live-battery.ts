// A battery as a Node host keeps it: set up from the user's settings, fed messages, and saved with its time.
import { z } from 'zod';
import { loadCell } from '../src/cells/load.js';
import { reduceBattery, SENSORS, type Battery } from '../src/cells/reduce/index.js';
import { DIFFUSION_MODELS } from '../src/cells/reduce/modes.js';
import { InputError, messageOf } from '../src/files/errors.js';
import { createGauge } from '../src/runtime/index.js';
import { sampleReader, type Fields, type LiveSample } from './fields.js';
import { createSession, type Session } from './session.js';

const size = z.number().min(0);

export const batterySchema = z.strictObject({
  cell: z.string().min(1),
  model: z.enum(DIFFUSION_MODELS).optional(),
  order: z.int().optional(),
  zones: z.int().optional(),
  sensor: z.enum(SENSORS).optional(),
  series: z.int().min(1).max(512).optional(),
  parallel: z.int().min(1).max(1000).optional(),
  readings: z.enum(['cells', 'extremes', 'pack']).default('pack'),
  interconnect_ohm: size.optional(),
  contact_ohm: z.union([size, z.array(size)]).optional(),
  sizes: z.array(size).optional(),
  maxDischarge_A: size.optional(),
  maxCharge_A: size.optional(),
  offsetSigma_A: size.optional(),
  voltageSigma_V: size.optional(),
  temperature_C: z.number().optional(),
  horizon_s: z.number().min(0).max(1e6).default(10),
  stale_s: z.number().positive().default(10),
});
export type BatterySettings = z.infer<typeof batterySchema>;

/** A battery's state in storage. */
export const savedSchema = z.object({ snapshot: z.string(), time_s: z.number().nullable() });
export type Saved = z.infer<typeof savedSchema>;

/** A kind of battery. Its cell is reduced once, however many batteries there are. */
export class BatteryKind {
  readonly read: (message: unknown) => LiveSample | string;

  private constructor(
    private readonly battery: Battery,
    private readonly settings: BatterySettings,
    fields: Fields,
  ) {
    const { gauge } = this.open();
    this.read = sampleReader(fields, 'cellSoc' in gauge ? gauge.cellSoc.length : 0);
  }

  static async load(settings: BatterySettings, fields: Fields): Promise<BatteryKind> {
    const battery = reduceBattery(await loadCell(settings.cell), settings);
    try {
      return new BatteryKind(battery, settings, fields);
    } catch (error) {
      throw new InputError(messageOf(error));
    }
  }

  /** `refused` hears why a saved state could not be used. The battery then starts afresh. */
  open(saved?: Saved, refused?: (reason: string) => void): Session {
    const { horizon_s, stale_s } = this.settings;
    const session = createSession(createGauge(this.battery, this.settings), horizon_s, stale_s);
    try {
      if (saved) session.gauge.restore(saved.snapshot);
      session.lastTime_s = saved?.time_s ?? NaN;
    } catch (error) {
      refused?.(messageOf(error));
    }
    return session;
  }

  feed(session: Session, sample: LiveSample): void {
    const { time_s = Date.now() / 1000, current_A, voltage_V, cells_V } = sample;
    const temperature_C = Number.isNaN(sample.temperature_C)
      ? (this.settings.temperature_C ?? NaN)
      : sample.temperature_C;
    session.sample(now_s(), time_s, current_A, voltage_V, temperature_C, cells_V);
  }
}

/** A clock that is never set back, for telling staleness. */
export function now_s(): number {
  return performance.now() / 1000;
}

export function savedOf(session: Session): Saved {
  return { snapshot: session.gauge.save(), time_s: Number.isNaN(session.lastTime_s) ? null : session.lastTime_s };
}
