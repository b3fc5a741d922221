// The scenario file. docs/scenarios.md describes every key.
import { z } from 'zod';
import { datasheetKeys } from '../../src/cells/datasheet.js';
import { ratingKeys } from '../../src/cells/ratings.js';
import { SENSORS } from '../../src/cells/reduce/index.js';
import { DIFFUSION_MODELS } from '../../src/cells/reduce/modes.js';
import { positive } from '../../src/cells/schema.js';
import { ROLES } from '../../src/logs/columns/dialects.js';

export const SCENARIO_VERSION = 1;

/** A percentage typed for a share would make a limit that nothing can fail. */
function share(least: number, most: number) {
  const error = ({ input }: { input?: unknown }): string =>
    `expected a share from ${least} to ${most}, found ${input}. Write 0.95 for 95 %.`;
  return z.number().refine((value) => value >= least && value <= most, { error });
}

const size = z.number().min(0);
const fraction = share(0, 1);
const loss = share(0, 0.9);
const celsius = z.number().min(-60).max(150);
const duration = positive.max(400 * 86400);

const ageing = {
  lostLithium: loss.optional(),
  lostNegative: loss.optional(),
  lostPositive: loss.optional(),
  addedResistance_ohm: size.optional(),
};

/** A step ends after its duration, or as soon as the plant crosses one of these. */
const ending = {
  duration_s: duration,
  untilSoc: fraction.optional(),
  untilVoltage_V: positive.optional(),
  untilCurrent_A: positive.optional(),
};

const byRole = z.partialRecord(z.enum(ROLES), z.string()).optional();

/** As replay's --current-sign, --column and --unit. */
const reading = z.strictObject({
  currentSign: z.enum(['charge', 'discharge']).optional(),
  columns: byRole,
  units: byRole,
});

const leafStep = [
  z.strictObject({ do: z.literal('rest'), duration_s: duration }),
  z.strictObject({ do: z.literal('current'), current_A: z.number(), obey: z.boolean().optional(), ...ending }),
  z.strictObject({ do: z.literal('power'), power_W: z.number(), obey: z.boolean().optional(), ...ending }),
  z.strictObject({ do: z.literal('voltage'), voltage_V: positive, ...ending }),
  z.strictObject({
    do: z.literal('drive'),
    peak_A: positive,
    seed: z.int().optional(),
    obey: z.boolean().optional(),
    ...ending,
  }),
  z.strictObject({
    do: z.literal('profile'),
    file: z.string(),
    reading: reading.optional(),
    scale: z.number().optional(),
    obey: z.boolean().optional(),
    ...ending,
  }),
  z.strictObject({ do: z.literal('temperature'), temperature_C: celsius }),
  z.strictObject({
    do: z.literal('powerCycle'),
    off_s: size.max(400 * 86400),
    current_A: z.number().optional(),
    snapshot: z.enum(['kept', 'lost', 'corrupt']),
  }),
] as const;

const error =
  'expected "do" to be one of rest, current, power, voltage, drive, profile, temperature, powerCycle or repeat';
const leaf = z.discriminatedUnion('do', leafStep, { error });
const repeat = z.strictObject({
  do: z.literal('repeat'),
  times: z.int().min(1).max(100_000),
  steps: z.array(leaf).min(1),
});
const steps = z.array(z.discriminatedUnion('do', [...leafStep, repeat], { error }));

const channel = z.strictObject({
  noise: size.optional(),
  offset: z.number().optional(),
  /** -2 is a sensor wired backwards. */
  gain: share(-2, 0.5).optional(),
  quantum: positive.optional(),
  deadBand: size.optional(),
  /** A slow sine of this amplitude. */
  wander: size.optional(),
});

const fault = z.strictObject({
  kind: z.enum(['dropout', 'stuck', 'spike']),
  /** A dropout with no channel loses whole samples. */
  channel: z.enum(['current_A', 'voltage_V', 'temperature_C']).optional(),
  /** In a pack, the one series position whose voltage it strikes, from 1. */
  cell: z.int().min(1).optional(),
  from_s: size.optional(),
  duration_s: duration.optional(),
  /** The share of samples in that time that it strikes. */
  share: fraction.optional(),
  value: z.number().optional(),
});

const pass = z.strictObject({
  settle_s: size.optional(),
  socRms_points: size.optional(),
  socMax_points: size.optional(),
  finalSoc_points: size.optional(),
  leastFinalSoc: fraction.optional(),
  cellRms_points: size.optional(),
  coverage: fraction.optional(),
  meanBand_points: size.optional(),
  finalBand_points: size.optional(),
  leastWidestBand_points: size.optional(),
  convergence_s: size.optional(),
  voltageRms_mV: size.optional(),
  anodeRms_mV: size.optional(),
  mostPower: share(0, 2).optional(),
  leastMeanPower: fraction.optional(),
  leastObeyed_Ah: size.optional(),
  leastAnode_mV: z.number().optional(),
  overshoot_mV: size.optional(),
  limitReversal: fraction.optional(),
  latency_ms: positive.optional(),
  missedDeadlines: size.optional(),
  heapGrowth_B: size.optional(),
});

export const scenarioSchema = z.strictObject({
  format: z.literal('shellgauge-scenario'),
  version: z.literal(SCENARIO_VERSION),
  name: z.string().min(1),
  description: z.string().optional(),
  cell: z.string(),
  ...datasheetKeys,
  pack: z
    .strictObject({
      series: z.int().min(1).max(512).optional(),
      parallel: z.int().min(1).max(1000).optional(),
      readings: z.enum(['cells', 'extremes', 'pack']).optional(),
      interconnect_ohm: size.optional(),
      contact_ohm: z.union([size, z.array(size)]).optional(),
      sizes: z.array(positive).optional(),
    })
    .optional(),
  device: z
    .strictObject({
      model: z.enum(DIFFUSION_MODELS).optional(),
      order: z.int().optional(),
      zones: z.int().optional(),
      sensor: z.enum(SENSORS).optional(),
      soc: fraction.optional(),
      socSigma: fraction.optional(),
      ...ratingKeys,
      offsetSigma_A: size.optional(),
      voltageSigma_V: z.number().min(1e-4).max(1).optional(),
    })
    .optional(),
  plant: z.strictObject({
    cell: z.string().optional(),
    capacity_Ah: datasheetKeys.capacity_Ah,
    soc: fraction,
    temperature_C: celsius.optional(),
    thermal: z.boolean().optional(),
    ...ageing,
    cells: z.array(z.strictObject({ soc: fraction.optional(), size: share(0.1, 10).optional(), ...ageing })).optional(),
    recording: z.string().optional(),
    reading: reading.optional(),
    socColumn: z.string().optional(),
  }),
  interval_s: z.number().min(0.01).max(3600).optional(),
  horizon_s: positive.max(3600).optional(),
  steps: steps.optional(),
  compare: z.strictObject({ name: z.string(), steps: steps.min(1) }).optional(),
  sensors: z
    .strictObject({
      seed: z.int().optional(),
      current_A: channel.optional(),
      voltage_V: channel.optional(),
      temperature_C: channel.optional(),
      skew_s: size.optional(),
      jitter_s: size.optional(),
      faults: z.array(fault).optional(),
    })
    .optional(),
  probes: z.strictObject({ every_s: positive, horizons_s: z.array(positive.max(3600)).min(1) }).optional(),
  pass,
});

export type Scenario = z.infer<typeof scenarioSchema>;
export type Step = z.infer<typeof steps>[number];
export type LeafStep = z.infer<typeof leaf>;
export type HowToRead = z.infer<typeof reading>;
export type Channel = z.infer<typeof channel>;
export type Fault = z.infer<typeof fault>;
export type PassLimits = z.infer<typeof pass>;
