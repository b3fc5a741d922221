// The device's end of the link: one agent for every engine. It turns a line into a reply.
import type { Gauge, Pack, PowerLimits } from '../../src/runtime/index.js';
import type { Bundle } from '../es5/facts.js';
import { decodeFrame, decodeNumber, moveIntoFrame, encodeNumber, PROTOCOL_VERSION } from './codec.js';

type Meter = () => number;
/** Returns the reply to a line, or nothing if the line holds no request. */
export type Agent = (line: string) => string;

const EXTENSIONS = 'ratings figures';

const unmeasured: Meter = () => NaN;
const given = (value: number): number | undefined => (value === value ? value : undefined);
const limitValues = (limits: PowerLimits): number[] => [
  limits.discharge_A,
  limits.charge_A,
  limits.discharge_W,
  limits.charge_W,
];

function figures(gauge: Gauge, horizon_s: number): string[] {
  const { weakestCell = NaN, imbalance_Ah = NaN } = gauge as Pack;
  const limits = gauge.powerLimits(horizon_s);
  return [gauge.shownSoc, gauge.chargeVoltage_V, gauge.timeToEmpty_s, gauge.timeToFull_s, weakestCell + 1, imbalance_Ah]
    .map(encodeNumber)
    .concat(limits.dischargeBound, limits.chargeBound);
}

/** `counter` rises in `unit`, such as instructions. It and `heapBytes` are optional. */
export function createAgent(
  bundle: Bundle,
  engine: string,
  heapBytes = unmeasured,
  counter = unmeasured,
  unit = 'none',
): Agent {
  let gauge: Gauge | null = null;
  let lastSequence = -1;
  let lastReply = '';
  /** The number of steps, and the counter's rise in them and in their power limits. */
  let totals = [0, 0, 0];

  function step(target: Gauge, values: number[]): number[] {
    const cells_V = values.slice(5);
    const before = counter();
    const status = target.step(values[0], values[1], values[2], values[3], cells_V);
    const between = counter();
    const limits = target.powerLimits(values[4]);
    totals[2] += counter() - between;
    totals[1] += between - before;
    totals[0]++;
    const outputs = [
      status,
      target.soc,
      target.socSigma,
      target.model_V,
      target.anode_V,
      target.sohCapacity,
      target.sohResistance,
    ];
    return outputs.concat(limitValues(limits), (target as Pack).cellSoc || []);
  }

  function obey(type: string, fields: string[]): string[] {
    if (type === 'HELLO')
      return [String(PROTOCOL_VERSION), bundle.version, engine, bundle.cellId, bundle.layout, unit, EXTENSIONS];
    const values = fields.map(decodeNumber);
    if (type === 'INIT') {
      gauge = null;
      totals = [0, 0, 0];
      // Measuring collects garbage, so the new gauge takes the old one's place and the free heap stays in one piece.
      heapBytes();
      gauge = bundle.createEstimator({
        soc: given(values[0]),
        socSigma: given(values[1]),
        temperature_C: given(values[2]),
        maxDischarge_A: given(values[3]),
        maxCharge_A: given(values[4]),
        offsetSigma_A: given(values[5]),
        voltageSigma_V: given(values[6]),
        minDischargeTemperature_C: given(values[7]),
        maxDischargeTemperature_C: given(values[8]),
        minChargeTemperature_C: given(values[9]),
        maxChargeTemperature_C: given(values[10]),
        delay_s: given(values[11]),
        absorption_V: given(values[12]),
        float_V: given(values[13]),
      });
      return [];
    }
    if (!gauge) throw new Error('not initialised');
    if (type === 'STEP') return step(gauge, values).map(encodeNumber);
    if (type === 'LIMITS') return limitValues(gauge.powerLimits(values[0])).map(encodeNumber);
    if (type === 'FIGURES') return figures(gauge, values[0]);
    if (type === 'STATS') return [heapBytes(), totals[1] / totals[0], totals[2] / totals[0]].map(encodeNumber);
    if (type === 'SAVE') return [gauge.save()];
    if (type !== 'RESTORE') throw new Error('unknown request');
    gauge.restore(fields[0]);
    return [];
  }

  return (line) => {
    const frame = decodeFrame(line);
    // A line may echo the agent's own replies.
    if (!frame || frame.type === 'OK' || frame.type === 'ERROR') return '';
    // A repeated request gets the reply that it had before, so a retry never steps twice.
    if (frame.sequence === lastSequence && frame.type !== 'HELLO') return lastReply;
    lastSequence = frame.sequence;
    lastReply = '';
    try {
      lastReply = moveIntoFrame(lastSequence, 'OK', obey(frame.type, frame.fields));
    } catch (error) {
      lastReply = moveIntoFrame(lastSequence, 'ERROR', [
        String((error as Error).message || error)
          .split('$')
          .join('')
          .split('*')
          .join(''),
      ]);
    }
    return lastReply;
  };
}

/** Adds `createAgent` to a bundle. */
export function wrap(bundle: Bundle & { createAgent?: unknown }): Bundle {
  bundle.createAgent = (engine: string, heapBytes?: Meter, counter?: Meter, unit?: string): Agent =>
    createAgent(bundle, engine, heapBytes, counter, unit);
  return bundle;
}
