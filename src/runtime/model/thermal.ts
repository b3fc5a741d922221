import { clamp, zeros } from './math.js';
import type { Model, Port } from './model.js';
import { lookUp, type Table } from './table.js';

export interface ThermalSpec {
  /** What the temperature input measures. */
  sensor: 'skin' | 'ambient';
  /** The thermal time constant, and the resistance from the core to the sensor. */
  time_s: number;
  toSensor_K_W: number;
  /** The open-circuit voltage against SoC, if the heat of diffusion counts. */
  mean_V: Table | null;
  /** Tref dU/dT against SoC. */
  reversible_V: Table;
}

const enum Slot {
  /** The core over the sensor's last reading. */
  rise_K,
  reading_K,
  count,
}

/** Wraps a model with its heat balance, so that it runs at the core's temperature rather than the sensor's. */
export class ThermalModel implements Model {
  readonly port: Port;
  readonly states: number[][];
  private readonly state = zeros(Slot.count);

  constructor(
    private readonly spec: ThermalSpec,
    readonly inner: Model,
  ) {
    this.port = inner.port;
    this.states = inner.states.concat([this.state]);
  }

  advance(): void {
    const { port, spec, state } = this;
    const reading_K = port.temperature_K;
    // The core follows the air only slowly, whereas it moves with its own skin.
    if (spec.sensor === 'ambient' && state[Slot.reading_K] > 0) state[Slot.rise_K] += state[Slot.reading_K] - reading_K;
    state[Slot.reading_K] = reading_K;
    port.temperature_K = reading_K + state[Slot.rise_K];
    this.inner.advance();
    this.inner.evaluate();

    // P = I (U - V) - I T dU/dT: ohmic, charge-transfer and entropic heat, and with U at the mean, that of diffusion.
    const open_V = spec.mean_V ? lookUp(spec.mean_V, port.soc) : port.open_V;
    const heat_W = port.current_A * (open_V - port.voltage_V - lookUp(spec.reversible_V, port.soc));
    // tau dT/dt + T - T_sensor = R P
    const approach = 1 - Math.exp(-port.dt_s / spec.time_s);
    const rise_K = state[Slot.rise_K] + approach * (spec.toSensor_K_W * heat_W - state[Slot.rise_K]);
    port.temperature_K = clamp(reading_K + rise_K, 200, 450);
    state[Slot.rise_K] = port.temperature_K - reading_K;
  }

  project(): void {
    this.port.temperature_K += this.state[Slot.rise_K];
    this.inner.project();
  }

  evaluate(): void {
    this.inner.evaluate();
  }

  differentiate(): void {
    this.inner.differentiate();
  }
}
