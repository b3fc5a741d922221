// Battery Parameter eXchange, versions 0.x and 1.x.
import { z } from 'zod';
import { curveSchema } from './curve.js';
import { activation, fraction, length, positive, share } from './schema.js';

const kelvin = z.number().min(173).max(423);

const particleKeys = {
  'Minimum stoichiometry': fraction,
  'Maximum stoichiometry': fraction,
  'Maximum concentration [mol.m-3]': positive,
  'Particle radius [m]': length,
  'Surface area per unit volume [m-1]': positive,
  'Diffusivity [m2.s-1]': curveSchema,
  'Diffusivity activation energy [J.mol-1]': activation.optional(),
  'OCP [V]': curveSchema,
  'OCP (lithiation) [V]': curveSchema.optional(),
  'OCP (delithiation) [V]': curveSchema.optional(),
  'OCP hysteresis decay constant': z.number().optional(),
  'Entropic change coefficient [V.K-1]': curveSchema.optional(),
  'Reaction rate constant [mol.m-2.s-1]': positive,
  'Reaction rate constant activation energy [J.mol-1]': activation.optional(),
};
const particle = z.strictObject(particleKeys);
export type BpxParticle = z.infer<typeof particle>;

const electrodeKeys = {
  'Thickness [m]': length,
  Porosity: share.optional(),
  'Transport efficiency': share.optional(),
  'Conductivity [S.m-1]': positive.optional(),
};
export const singleElectrode = z.strictObject({ ...electrodeKeys, ...particleKeys });
export const blendedElectrode = z.strictObject({ ...electrodeKeys, Particle: z.record(z.string(), particle) });

const perMaterial = z.union([fraction.lt(1), z.record(z.string(), fraction.lt(1))]);

/** From version 1.1, any part of it may be missing or null. */
const state = z.strictObject({
  'Initial conditions': z
    .strictObject({
      'Initial state-of-charge': z.number().nullish(),
      'Initial temperature [K]': kelvin.nullish(),
      'Initial electrolyte concentration [mol.m-3]': positive.nullish(),
      'Initial hysteresis state: Negative electrode': z.unknown().nullish(),
      'Initial hysteresis state: Positive electrode': z.unknown().nullish(),
    })
    .nullish(),
  'Thermal environment': z
    .strictObject({
      'Ambient temperature [K]': kelvin.nullish(),
      'Heat transfer coefficient [W.m-2.K-1]': z.number().min(0).nullish(),
    })
    .nullish(),
  Degradation: z
    .strictObject({
      LLI: fraction.lt(1).nullish(),
      'LAM: Negative electrode': perMaterial.nullish(),
      'LAM: Positive electrode': perMaterial.nullish(),
    })
    .nullish(),
});

const header = z.looseObject({
  BPX: z
    .union([z.number(), z.string()])
    .refine((version) => /^[01](\.|$)/.test(String(version)), 'only BPX 0.x and 1.x are read. Export one of those.'),
  Title: z.string().optional(),
  Description: z.string().optional(),
  References: z.string().optional(),
  Model: z.enum(['SPM', 'SPMe', 'DFN', 'Partial']),
});

const cell = z.strictObject({
  'Electrode area [m2]': positive,
  'Number of electrode pairs connected in parallel to make a cell': positive,
  'Lower voltage cut-off [V]': positive.max(6),
  'Upper voltage cut-off [V]': positive.max(6),
  'Nominal cell capacity [A.h]': positive,
  'Ambient temperature [K]': kelvin.optional(),
  'Initial temperature [K]': kelvin.optional(),
  'Reference temperature [K]': kelvin.optional(),
  'External surface area [m2]': positive.optional(),
  'Volume [m3]': positive.optional(),
  'Density [kg.m-3]': positive.optional(),
  'Specific heat capacity [J.K-1.kg-1]': positive.optional(),
  'Thermal conductivity [W.m-1.K-1]': positive.optional(),
});

const electrolyte = z.strictObject({
  'Initial concentration [mol.m-3]': positive.optional(),
  'Cation transference number': fraction,
  'Diffusivity [m2.s-1]': curveSchema,
  'Diffusivity activation energy [J.mol-1]': activation.optional(),
  'Conductivity [S.m-1]': curveSchema,
  'Conductivity activation energy [J.mol-1]': activation.optional(),
});

/** Picks the form by the "Particle" key, so that an error is reported against the form that was meant. */
const electrode = z.looseObject({}).transform((data, context) => {
  const result = ('Particle' in data ? blendedElectrode : singleElectrode).safeParse(data, { reportInput: true });
  if (result.success) return result.data;
  context.issues.push(...(result.error.issues as z.core.$ZodRawIssue[]));
  return z.NEVER;
});

export const bpxSchema = z.strictObject({
  Header: header,
  Parameterisation: z.strictObject({
    Cell: cell,
    Electrolyte: electrolyte.optional(),
    'Negative electrode': electrode,
    'Positive electrode': electrode,
    Separator: z.strictObject({ 'Thickness [m]': length, Porosity: share, 'Transport efficiency': share }).optional(),
    'User-defined': z.record(z.string(), z.unknown()).optional(),
  }),
  State: state.nullish(),
  Validation: z.unknown().optional(),
});
export type Bpx = z.infer<typeof bpxSchema>;
