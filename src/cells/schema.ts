// The Shellgauge cell file. docs/cells.md describes every key.
import { z } from 'zod';
import { curveSchema, pointsSchema } from './curve.js';
import { fittedKeys } from './fitted-schema.js';

export const CELL_FORMAT = 'shellgauge-cell';
export const CELL_VERSION = 1;

export const positive = z.number().positive();
export const fraction = z.number().min(0).max(1);
export const share = z.number().gt(0).max(1);
/** The upper bound catches micrometres typed as metres. */
export const length = positive.max(0.01);
export const activation = z.number().min(0).max(300e3);
const celsius = z.number().min(-100).max(150);

const particleSchema = z.strictObject({
  name: z.string(),
  radius_m: length,
  volumeFraction: share,
  maxConcentration_mol_m3: positive,
  emptyStoichiometry: fraction,
  fullStoichiometry: fraction,
  ocp_V: curveSchema,
  entropic_V_K: curveSchema,
  hysteresis_V: curveSchema.optional(),
  diffusivity_m2_s: curveSchema,
  diffusivityActivation_J_mol: activation,
  rateConstant_mol_m2_s: positive,
  rateActivation_J_mol: activation,
  filmResistance_ohm_m2: z.number().min(0),
});

const electrodeSchema = z.strictObject({ thickness_m: length, particles: z.array(particleSchema).min(1).max(16) });

const pores = { porosity: share, transportEfficiency: share };
const porousElectrodeSchema = z.strictObject({ ...pores, conductivity_S_m: positive });

const transportSchema = z.strictObject({
  electrolyte: z.strictObject({
    concentration_mol_m3: positive,
    transferenceNumber: fraction,
    conductivity_S_m: curveSchema,
    conductivityActivation_J_mol: activation,
    diffusivity_m2_s: curveSchema,
    diffusivityActivation_J_mol: activation,
  }),
  negative: porousElectrodeSchema,
  separator: z.strictObject({ thickness_m: length, ...pores }),
  positive: porousElectrodeSchema,
});

const deratingSchema = pointsSchema.refine(
  ({ x, y }) =>
    x.every((at_C, k) => celsius.safeParse(at_C).success && (k === 0 || at_C > x[k - 1])) &&
    y.every((share) => share >= 0 && share <= 1),
  'x must be rising temperatures in Celsius, and y shares of the current rating from 0 to 1.',
);

const limitsSchema = z
  .strictObject({
    minVoltage_V: positive.max(6),
    maxVoltage_V: positive.max(6),
    maxDischarge_A: positive,
    maxCharge_A: positive,
    minDischargeTemperature_C: celsius,
    maxDischargeTemperature_C: celsius,
    minChargeTemperature_C: celsius,
    maxChargeTemperature_C: celsius,
    dischargeDerating: deratingSchema.optional(),
    chargeDerating: deratingSchema.optional(),
  })
  .superRefine((limits, context) => {
    for (const quantity of ['Voltage_V', 'DischargeTemperature_C', 'ChargeTemperature_C'] as const) {
      if (limits[`min${quantity}`] < limits[`max${quantity}`]) continue;
      context.addIssue({ code: 'custom', message: `min${quantity} is not below max${quantity}. Correct one of them.` });
    }
  });

const thermalSchema = z.strictObject({
  heatCapacity_J_K: positive,
  skinToAmbient_K_W: positive,
  coreToSkin_K_W: z.number().min(0),
  diffusionHeat: z.boolean(),
});

const common = {
  format: z.literal(CELL_FORMAT),
  version: z.literal(CELL_VERSION),
  name: z.string().min(1),
  description: z.string(),
  source: z.string(),
  nominalCapacity_Ah: positive,
  limits: limitsSchema,
  thermal: thermalSchema.nullable(),
  zones: z.int().min(1).max(32),
};

const physicalCellSchema = z.strictObject({
  ...common,
  kind: z.literal('physical'),
  referenceTemperature_C: celsius,
  area_m2: positive,
  seriesResistance_ohm: z.number().min(0),
  negative: electrodeSchema,
  positive: electrodeSchema,
  transport: transportSchema.nullable(),
});

const fittedCellSchema = z.strictObject({ ...common, ...fittedKeys });

export const cellSchema = z.discriminatedUnion('kind', [physicalCellSchema, fittedCellSchema], {
  error: 'expected "physical" or "fitted"',
});

export type Cell = z.infer<typeof cellSchema>;
export type PhysicalCell = z.infer<typeof physicalCellSchema>;
export type FittedCell = z.infer<typeof fittedCellSchema>;
export type CellParticle = z.infer<typeof particleSchema>;
export type CellTransport = z.infer<typeof transportSchema>;
export type CellLimits = z.infer<typeof limitsSchema>;
export type CellThermal = z.infer<typeof thermalSchema>;

export const SIDES = ['negative', 'positive'] as const;
export type Side = (typeof SIDES)[number];

/** Ratings for a cell whose source has none. */
export function assumedRatings(capacity_Ah: number): Omit<CellLimits, 'minVoltage_V' | 'maxVoltage_V'> {
  return {
    maxDischarge_A: Number((3 * capacity_Ah).toPrecision(3)),
    maxCharge_A: Number(capacity_Ah.toPrecision(3)),
    minDischargeTemperature_C: -30,
    maxDischargeTemperature_C: 60,
    minChargeTemperature_C: -5,
    maxChargeTemperature_C: 55,
  };
}
