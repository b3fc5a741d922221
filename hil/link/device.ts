import type { EstimatorOptions } from '../../src/runtime/index.js';
import { decodeNumber, encodeNumber, PROTOCOL_VERSION } from '../../targets/agent/codec.js';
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
}

/** A board may still be booting. */
const HELLO_TRIES = 6;

/** An estimator at the far end of a link. */
export class Device {
  private constructor(
    readonly link: Link,
    readonly hello: Hello,
  ) {}

  /** Closes the transport if the device does not answer. */
  static async greet(transport: Transport, timeout_ms: number): Promise<Device> {
    const link = new Link(transport, timeout_ms);
    try {
      const [protocol, version, engine, cellId, layout, unit] = await link.request('HELLO', [], HELLO_TRIES);
      if (protocol === String(PROTOCOL_VERSION)) return new Device(link, { version, engine, cellId, layout, unit });
      throw new DeviceLost(
        `the device speaks protocol ${protocol}, and the bench ${PROTOCOL_VERSION}. Bundle its script again.`,
      );
    } catch (error) {
      await link.close();
      throw error;
    }
  }

  async initialise(options: EstimatorOptions): Promise<void> {
    const { soc, socSigma, temperature_C, maxDischarge_A, maxCharge_A, offsetSigma_A, voltageSigma_V } = options;
    await this.numbers(
      'INIT',
      [soc, socSigma, temperature_C, maxDischarge_A, maxCharge_A, offsetSigma_A, voltageSigma_V],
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

  async stats(): Promise<Stats> {
    const [heap_B, perStep, perLimits] = await this.numbers('STATS', [], 3);
    return { heap_B, perStep, perLimits };
  }

  async save(): Promise<string> {
    return (await this.link.request('SAVE'))[0] ?? '';
  }

  /** False if the device refuses the snapshot. */
  async restore(snapshot: string): Promise<boolean> {
    try {
      await this.link.request('RESTORE', [snapshot]);
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }

  private async numbers(type: string, values: (number | undefined)[], expected: number): Promise<number[]> {
    const fields = await this.link.request(
      type,
      values.map((value) => encodeNumber(value ?? NaN)),
    );
    if (fields.length < expected)
      throw new DeviceFault(`the reply to ${type} has ${fields.length} fields, not ${expected}.`);
    return fields.map(decodeNumber);
  }
}

function limitsOf([discharge_A, charge_A, discharge_W, charge_W]: number[]): Limits {
  return { discharge_A, charge_A, discharge_W, charge_W };
}
