/**
 * The terminals of a model: its caller writes the inputs and reads the outputs. Numbers pass through
 * fields, never as arguments or results, because V8 allocates for a double that crosses a call.
 */
export class Port {
  dt_s = 0;
  /** Positive on discharge, and held over the interval. */
  current_A = 0;
  temperature_K = 0;
  /** At the end of the interval. The caller counts the charge, so that a filter can correct it. */
  soc = 0;
  /** How much of that SoC is a filter's correction to the surface's lag, rather than charge. */
  shift = 0;
  /** The change of SoC, of either sign, over which `differentiate` takes its secant. */
  socSpan = 0;

  voltage_V = 0;
  /** The open-circuit voltage of the particles' surfaces, at the reference temperature. */
  open_V = 0;
  /** Against lithium, at the separator face. NaN for a cell without separate electrodes. */
  anode_V = NaN;
  /** How far the nearest particle surface is from empty or full. */
  surfaceRoom = 1;
  /** About the share of the salt that is left where it is scarcest. Only meaningful when looking ahead. */
  saltRoom = 1;
  /** How far below `anode_V` the separator face may fall, per ampere of long charging. */
  uneven_ohm = 0;
  /** In a parallel group, the most that one cell carries during the interval, over an even share. */
  loadShare = 1;
  /** dV/dSoC at constant current. */
  slope_V = 0;

  /** The cell's prompt resistance at 1C, at this temperature. */
  resistance_ohm = 0;
  /** The slowest diffusion mode: its time constant, and the SoC by which a steady ampere shifts the surface. */
  lagTime_s = 1;
  lag_per_A = 0;
  /** The model's own error, as standard deviations: at rest, and per ampere of slow and of fast origin. */
  restError_V = 0;
  slowError_ohm = 0;
  fastError_ohm = 0;
  /** How far the voltage may be out while the branch of hysteresis is unknown. */
  branchError_V = 0;
  /** The temperature at which the model last filled the figures above. */
  described_K = 0;
  /** Whether a fitted model is being used beyond its data. */
  isOutside = false;
}

export interface Model {
  readonly port: Port;
  /** Everything that a snapshot must hold. All zeros is a cell at rest. */
  readonly states: number[][];
  /** Takes the step that the port describes. Later evaluations are of its last instant. */
  advance(): void;
  /**
   * Looks `dt_s` ahead without changing the state. Later evaluations hold their current over that time. `restError_V`,
   * `branchError_V` and `isOutside` are of the present, and need be filled only if that time is zero.
   */
  project(): void;
  /** Fills the outputs for the port's current and SoC. */
  evaluate(): void;
  /** Fills `slope_V`, about the last evaluation. */
  differentiate(): void;
  /** Fills `surfaceRoom` alone, in a model where that is much less work than `evaluate`. */
  findRoom?(): void;
}

/** A model, or its numbers, with the hysteresis and heat taken off. */
export function innermost<Wrapped extends object>(model: Wrapped): Wrapped {
  const { inner } = model as { inner?: Wrapped };
  return inner ? innermost(inner) : model;
}
