import { InputError } from '../../src/files/errors.js';
import type { EstimatorOptions } from '../../src/runtime/index.js';
import { decodeNumber, encodeNumber, PROTOCOL_VERSION, type Extension } from '../../targets/agent/codec.js';
import { DeviceFault, DeviceLost, Link, Refusal, type Transport } from './link.js';

export interface Hello {
  version: string;
  engine: string;
  cellId: string;
  layout: string;
  /** What the device's counter counts. */
  unit: string;
}

export interface Limits {
  discharge_A: number;
  charge_A: number;
  discharge_W: number;
  charge_W: number;
}

export interface Estimate extends Limits {
  status: number;
  soc: number;
  socSigma: number;
  model_V: number;
  anode_V: number;
  sohCapacity: number;
  sohResistance: number;
  cellSoc: number[];
}

/** What an owner and an inverter read, and what sets each limit. */
export interface Figures {
  shownSoc: number;
  chargeVoltage_V: number;
  timeToEmpty_s: number;
  timeToFull_s: number;
  /** Counted from 1. */
  weakestCell: number;
  imbalance_Ah: number;
  dischargeBound: string;
  chargeBound: string;
}

export interface Reading {
  dt_s: number;
  current_A: number;
  voltage_V: number;
  temperature_C: number;
  cells_V: number[];
}

export interface Stats {
  heap_B: number;
  /** In the hello's unit. */
  perStep: number;
  perLimits: number;
  /** The most in any one step. NaN from a device that does not say. */
  worstStep: number;
  worstLimits: number;
}

/** A board may still be booting. */
const HELLO_TRIES = 6;
/** The characters of a snapshot in one request. */
const PIECE = 256;
/** Several times the snapshot of the largest pack. */
const LONGEST_SNAPSHOT = 1 << 20;

/** The fields of INIT, and those that follow them for a device with the extension "ratings". */
const OPTIONS = [
  'soc',
  'socSigma',
  'temperature_C',
  'maxDischarge_A',
  'maxCharge_A',
  'offsetSigma_A',
  'voltageSigma_V',
] as const;
const RATINGS = [
  'minDischargeTemperature_C',
  'maxDischargeTemperature_C',
  'minChargeTemperature_C',
  'maxChargeTemperature_C',
  'delay_s',
  'absorption_V',
  'float_V',
] as const;

/** An estimator at the far end of a link. */
export class Device {
  /** Why the device last refused a snapshot. */
  refusal = '';

  private constructor(
    readonly link: Link,
    readonly hello: Hello,
    private readonly extensions: string[],
  ) {}

  /** Closes the transport if the device does not answer. */
  static async greet(transport: Transport, timeout_ms: number): Promise<Device> {
    const link = new Link(transport, timeout_ms);
    try {
      const [protocol, version, engine, cellId, layout, unit, extensions = ''] = await link.request(
        'HELLO',
        [],
        HELLO_TRIES,
      );
      if (protocol === String(PROTOCOL_VERSION))
        return new Device(link, { version, engine, cellId, layout, unit }, extensions.split(' '));
      throw new DeviceLost(
        `the device speaks protocol ${protocol}, and the bench ${PROTOCOL_VERSION}. Bundle its script again.`,
      );
    } catch (error) {
      await link.close();
      throw error;
    }
  }

  offers(extension: Extension): boolean {
    return this.extensions.includes(extension);
  }

  async initialise(options: EstimatorOptions): Promise<void> {
    const rating = RATINGS.find((name) => options[name] !== undefined);
    if (rating && !this.offers('ratings')) {
      throw new InputError(
        `device.${rating}: the device cannot be given it, as its greeting lacks "ratings". ` +
          'Bundle its script again, or remove the key from the scenario.',
      );
    }
    const names = rating ? [...OPTIONS, ...RATINGS] : OPTIONS;
    await this.numbers(
      'INIT',
      names.map((name) => options[name]),
      0,
    );
  }

  async step(reading: Reading, horizon_s: number): Promise<Estimate> {
    const { dt_s, current_A, voltage_V, temperature_C, cells_V } = reading;
    const values = await this.numbers('STEP', [dt_s, current_A, voltage_V, temperature_C, horizon_s, ...cells_V], 11);
    const [status, soc, socSigma, model_V, anode_V, sohCapacity, sohResistance] = values;
    return {
      status,
      soc,
      socSigma,
      model_V,
      anode_V,
      sohCapacity,
      sohResistance,
      ...limitsOf(values.slice(7)),
      cellSoc: values.slice(11),
    };
  }

  async limits(horizon_s: number): Promise<Limits> {
    return limitsOf(await this.numbers('LIMITS', [horizon_s], 4));
  }

  /** Only for a device that offers them. */
  async figures(horizon_s: number): Promise<Figures> {
    const fields = await this.fields('FIGURES', [horizon_s], 8);
    const [shownSoc, chargeVoltage_V, timeToEmpty_s, timeToFull_s, weakestCell, imbalance_Ah] =
      fields.map(decodeNumber);
    const [dischargeBound, chargeBound] = fields.slice(6);
    return {
      shownSoc,
      chargeVoltage_V,
      timeToEmpty_s,
      timeToFull_s,
      weakestCell,
      imbalance_Ah,
      dischargeBound,
      chargeBound,
    };
  }

  async stats(): Promise<Stats> {
    const [heap_B, perStep, perLimits, worstStep = NaN, worstLimits = NaN] = await this.numbers('STATS', [], 3);
    return { heap_B, perStep, perLimits, worstStep, worstLimits };
  }

  async save(): Promise<string> {
    if (!this.offers('pieces')) return (await this.link.request('SAVE'))[0] ?? '';
    let snapshot = '';
    for (let count = 0; snapshot.length <= LONGEST_SNAPSHOT; count++) {
      const [piece] = await this.link.request('SAVEPIECE', [encodeNumber(count)]);
      if (!piece) return snapshot;
      snapshot += piece;
    }
    throw new DeviceFault(
      `the device's snapshot does not end: ${LONGEST_SNAPSHOT} characters came with no empty piece.`,
    );
  }

  /** False if the device refuses the snapshot. */
  async restore(snapshot: string): Promise<boolean> {
    try {
      if (this.offers('pieces')) await this.restoreInPieces(snapshot);
      else await this.link.request('RESTORE', [snapshot]);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusal = error.reason;
      return false;
    }
  }

  /** A device with no room for the snapshot checks it in one reading, and asks for a second. */
  private async restoreInPieces(snapshot: string): Promise<void> {
    let count = 0;
    const send = (piece: string): Promise<string[]> =>
      this.link.request('RESTOREPIECE', [encodeNumber(count++), piece]);
    for (let reading = 0; reading < 2; reading++) {
      for (let at = 0; at < snapshot.length; at += PIECE) await send(snapshot.slice(at, at + PIECE));
      if (decodeNumber((await send(''))[0]) === 1) return;
    }
    throw new DeviceFault('the device neither restored nor refused the snapshot in two readings.');
  }

  private async numbers(type: string, values: (number | undefined)[], expected: number): Promise<number[]> {
    return (await this.fields(type, values, expected)).map(decodeNumber);
  }

  private async fields(type: string, values: (number | undefined)[], expected: number): Promise<string[]> {
    const fields = await this.link.request(
      type,
      values.map((value) => encodeNumber(value ?? NaN)),
    );
    if (fields.length < expected)
      throw new DeviceFault(`the reply to ${type} has ${fields.length} fields, not ${expected}.`);
    return fields;
  }
}

function limitsOf([discharge_A, charge_A, discharge_W, charge_W]: number[]): Limits {
  return { discharge_A, charge_A, discharge_W, charge_W };
}
