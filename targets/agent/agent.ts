// The device's end of the link: one agent for every engine. It turns a line into a reply.
import type { Gauge, NextPiece, Pack, PowerLimits, TakePiece } from '../../src/runtime/index.js';
import type { Bundle } from '../es5/facts.js';
import {
  addNumbers,
  moveIntoFrame,
  openFrame,
  PROTOCOL_VERSION,
  readNumbers,
  readText,
  type OpenFrame,
} from './codec.js';

type Meter = () => number;
/** Returns the reply to a line, or nothing if the line holds no request. */
export type Agent = (line: string) => string;

const EXTENSIONS = 'ratings figures pieces';
/** The fields of STEP that come before a pack's cell voltages. */
const STEP_FIELDS = 5;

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
  const numbers = [
    gauge.shownSoc,
    gauge.chargeVoltage_V,
    gauge.timeToEmpty_s,
    gauge.timeToFull_s,
    weakestCell + 1,
    imbalance_Ah,
  ];
  return addNumbers([], numbers).concat(limits.dischargeBound, limits.chargeBound);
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
  /** The number of steps, and the counter's rise in them and in their power limits: in all, and at most. */
  let steps = 0;
  let inSteps = 0;
  let inLimits = 0;
  let worstStep = 0;
  let worstLimits = 0;
  /** The numbers of a request. Every request uses the same arrays. */
  const values: number[] = [];
  const cells_V: number[] = [];
  /** The save or the restore that is under way, and the number of its next piece. */
  let nextPiece: NextPiece | null = null;
  let takePiece: TakePiece | null = null;
  let duePiece = 0;
  let isHalfRestored = false;

  function step(target: Gauge, frame: OpenFrame): string[] {
    readNumbers(frame, values, STEP_FIELDS);
    readNumbers(frame, cells_V, Infinity);
    const before = counter();
    const status = target.step(values[0], values[1], values[2], values[3], cells_V);
    const between = counter();
    const limits = target.powerLimits(values[4]);
    const after = counter();
    steps++;
    inSteps += between - before;
    inLimits += after - between;
    worstStep = Math.max(worstStep, between - before);
    worstLimits = Math.max(worstLimits, after - between);
    const outputs = [
      status,
      target.soc,
      target.socSigma,
      target.model_V,
      target.anode_V,
      target.sohCapacity,
      target.sohResistance,
    ];
    return addNumbers(addNumbers([], outputs.concat(limitValues(limits))), (target as Pack).cellSoc || []);
  }

  function stats(): string[] {
    const known = steps > 0 ? 1 : NaN;
    return addNumbers([], [heapBytes(), inSteps / steps, inLimits / steps, known * worstStep, known * worstLimits]);
  }

  /** Reads the number of a piece. Piece 0 ends whatever was under way. */
  function isFirstPiece(frame: OpenFrame): boolean {
    readNumbers(frame, values, 1);
    if (values[0] !== 0) return false;
    nextPiece = takePiece = null;
    duePiece = 0;
    return true;
  }

  function inTurn<Transfer>(transfer: Transfer | null): Transfer {
    if (!transfer || values[0] !== duePiece) throw new Error('piece out of turn: start again from piece 0');
    duePiece++;
    return transfer;
  }

  function savePiece(target: Gauge, frame: OpenFrame): string[] {
    if (isFirstPiece(frame)) nextPiece = target.startSave();
    const piece = inTurn(nextPiece)();
    if (!piece) nextPiece = null;
    return [piece || ''];
  }

  function restorePiece(target: Gauge, frame: OpenFrame): string[] {
    if (isFirstPiece(frame)) takePiece = target.startRestore();
    const take = inTurn(takePiece);
    const piece = readText(frame);
    // If it throws, the restore is over.
    takePiece = null;
    const isRestored = take(piece || null);
    if (!isRestored) takePiece = take;
    // The state is written from the end of the first reading to the end of the second.
    if (!piece) isHalfRestored = !isRestored;
    return piece ? [] : addNumbers([], [isRestored ? 1 : 0]);
  }

  function obey(frame: OpenFrame): string[] {
    const { type } = frame;
    if (type === 'HELLO')
      return [String(PROTOCOL_VERSION), bundle.version, engine, bundle.cellId, bundle.layout, unit, EXTENSIONS];
    if (type === 'INIT') {
      readNumbers(frame, values, Infinity);
      gauge = nextPiece = takePiece = null;
      isHalfRestored = false;
      steps = inSteps = inLimits = worstStep = worstLimits = 0;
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
    if (type === 'STATS') return stats();
    if (type === 'RESTOREPIECE') return restorePiece(gauge, frame);
    if (type === 'RESTORE') {
      takePiece = null;
      gauge.restore(readText(frame));
      isHalfRestored = false;
      return [];
    }
    if (isHalfRestored) throw new Error('a restore was left unfinished: restore again or send INIT');
    if (type === 'STEP') return step(gauge, frame);
    if (type === 'SAVE') return [gauge.save()];
    if (type === 'SAVEPIECE') return savePiece(gauge, frame);
    readNumbers(frame, values, 1);
    if (type === 'LIMITS') return addNumbers([], limitValues(gauge.powerLimits(values[0])));
    if (type === 'FIGURES') return figures(gauge, values[0]);
    throw new Error('unknown request');
  }

  return (line) => {
    const frame = openFrame(line);
    // A line may echo the agent's own replies.
    if (!frame || frame.type === 'OK' || frame.type === 'ERROR') return '';
    // A repeated request gets the reply that it had before, so a retry never steps twice.
    if (frame.sequence === lastSequence && frame.type !== 'HELLO') return lastReply;
    lastSequence = frame.sequence;
    lastReply = '';
    try {
      lastReply = moveIntoFrame(lastSequence, 'OK', obey(frame));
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
