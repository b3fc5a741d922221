// A battery as a Node host keeps it: set up from the user's settings, fed messages, and saved with its time.
import { z } from 'zod';
import { datasheetKeys } from '../src/cells/datasheet.js';
import { loadCellOf } from '../src/cells/load.js';
import { reduceBattery, SENSORS, type Battery } from '../src/cells/reduce/index.js';
import { DIFFUSION_MODELS } from '../src/cells/reduce/modes.js';
import { InputError, messageOf } from '../src/files/errors.js';
import { createGauge } from '../src/runtime/index.js';
import { sampleReader, type Fields, type LiveSample } from './fields.js';
import type { Source } from './input-faults.js';
import { createSession, type Session } from './session.js';

const size = z.number().min(0);

export const batterySchema = z.strictObject({
  cell: z.string().min(1),
  ...datasheetKeys,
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

function helpFor({ current, voltage, temperature, cells, time }: Fields) {
  const standIn = 'For a battery with no sensor, set a stand-in temperature (temperature_C)';
  return {
    current: {
      name: current!.name,
      remedy: "Check the field's unit, the sensor, and the capacity or the number of cells in parallel",
    },
    voltage: { name: voltage!.name, remedy: "Check the field's unit, the sensor, and the number of cells in series" },
    temperature: { name: temperature!.name, remedy: `Check the field's name and unit, and the sensor. ${standIn}` },
    cells: { name: cells!.name, remedy: "Check the field's unit, and the sense wires" },
    time: { name: time?.name ?? 'time of arrival', remedy: "Check the field's unit, and the sender's clock" },
  };
}

/** A kind of battery. Its cell is reduced once, however many batteries there are. */
export class BatteryKind {
  readonly read: (message: unknown) => LiveSample | string;
  private readonly help: ReturnType<typeof helpFor>;

  private constructor(
    private readonly battery: Battery,
    private readonly settings: BatterySettings,
    private readonly fields: Fields,
  ) {
    this.help = helpFor(fields);
    const { gauge } = this.open();
    this.read = sampleReader(fields, 'cellSoc' in gauge ? gauge.cellSoc.length : 0);
  }

  /** `place` tells the user where the settings came from. */
  static async load(settings: BatterySettings, fields: Fields, place: string): Promise<BatteryKind> {
    try {
      return new BatteryKind(reduceBattery(await loadCellOf(settings), settings), settings, fields);
    } catch (error) {
      throw new InputError(`${place}: ${messageOf(error)}`);
    }
  }

  /**
   * `refused` hears why a saved state could not be used. The battery then starts afresh.
   * `warn` hears of each lasting fault of the input, once.
   */
  open(saved?: Saved, refused?: (reason: string) => void, warn: Source['warn'] = () => {}): Session {
    const { temperature_C, maxDischarge_A, maxCharge_A, offsetSigma_A, voltageSigma_V } = this.settings;
    const options = { temperature_C, maxDischarge_A, maxCharge_A, offsetSigma_A, voltageSigma_V };
    const { horizon_s, stale_s } = this.settings;
    const source = { ...this.help, standIn_C: temperature_C, warn };
    const session = createSession(createGauge(this.battery, options), horizon_s, stale_s, source);
    try {
      if (saved) session.gauge.restore(saved.snapshot);
      session.lastTime_s = (saved?.time_s ?? NaN) - this.clockOrigin_s();
    } catch (error) {
      refused?.(messageOf(error));
    }
    return session;
  }

  /** Returns the sample with the time under which to store it. */
  feed(session: Session, sample: LiveSample): LiveSample {
    const arrival_s = now_s();
    this.take(session, sample, arrival_s, sample.time_s ?? arrival_s);
    return { ...sample, time_s: session.lastTime_s + this.clockOrigin_s() };
  }

  /** A stored sample brings the state up to date, but is no sign that the input is alive. */
  catchUp(session: Session, sample: LiveSample): void {
    this.take(session, sample, NaN, sample.time_s! - this.clockOrigin_s());
  }

  saved(session: Session): Saved {
    const time_s = session.lastTime_s + this.clockOrigin_s();
    return { snapshot: session.gauge.save(), time_s: Number.isNaN(time_s) ? null : time_s };
  }

  private take(session: Session, sample: LiveSample, arrival_s: number, time_s: number): void {
    const { current_A, voltage_V, temperature_C, cells_V } = sample;
    session.sample(arrival_s, time_s, current_A, voltage_V, temperature_C, cells_V);
  }

  /** Arrivals are timed by a steady clock, so that setting the date invents no charge. Storage needs the date. */
  private clockOrigin_s(): number {
    return this.fields.time ? 0 : Date.now() / 1000 - now_s();
  }
}

/** A clock that is never set. */
export function now_s(): number {
  return performance.now() / 1000;
}
