// The keys of a cell that was fitted from its terminals.
import { z } from 'zod';
import { pointsSchema } from './curve.js';

const positive = z.number().positive();
const isRising = (values: number[]): boolean => values.every((value, i) => i === 0 || value > values[i - 1]);
const knots = z
  .array(z.number())
  .min(2)
  .max(100)
  .refine(isRising, 'the knots must rise. Sort them, and the values too.');
const surface = z.array(z.array(z.number().min(0)));
const positiveSurface = z.array(z.array(positive));
const span = z.tuple([z.number(), z.number()]);
const relaxation = z.strictObject({ time_s: positive, resistance_ohm: surface });

const deviation = z.number().min(0).max(2);

/** How far a battery may be from the file, as standard deviations. None depends on its size. */
const uncertaintySchema = z.strictObject({
  capacity: deviation.positive(),
  resistance: deviation,
  polarisation: deviation,
  curve_soc: pointsSchema.refine(
    ({ y }) => y.every((value) => value >= 0 && value <= 1),
    'y must be from 0 to 1. Correct it.',
  ),
  detail_soc: deviation,
  bias_V: deviation,
  hysteresis_V: deviation,
  offset_C: deviation.max(1),
});

const familySchema = z.strictObject({
  /** The measured cells that it was derived from. */
  cells: z.array(z.string()).min(1),
  /** What a datasheet would give for this curve. */
  nominalVoltage_V: positive.max(6),
  /** A flat curve ends in cliffs, so the voltage limits hardly change the charge between them. */
  isFlat: z.boolean(),
});

export const fittedKeys = {
  kind: z.literal('fitted'),
  capacity_Ah: positive,
  model: z.enum(['3rc', 'shell', 'pade']),
  order: z.int().min(2).max(200),
  /** With more than one zone, the resistance through the electrode, as a share of the cell's own. */
  zoneSpread: z.number().min(0),
  ocv_V: pointsSchema.refine(
    ({ x, y }) => x.length > 1 && isRising(x) && isRising(y),
    'x and y must both rise. Correct the points.',
  ),
  hysteresis: z.strictObject({ halfGap_V: pointsSchema, soc: positive }).nullable(),
  entropic_V_K: pointsSchema,
  grid: z.strictObject({ soc: knots, temperature_C: knots }),
  /** Added to `ocv_V`, at each temperature of the grid. */
  ocvShift_V: z.array(z.number().min(-0.5).max(0.5)),
  ohmic_ohm: positiveSurface,
  exchange_A: positiveSurface,
  diffusionTime_s: positiveSurface,
  quick: relaxation,
  slow: relaxation,
  error: z.strictObject({ rest_V: pointsSchema, slow_ohm: surface, fast_ohm: surface }),
  covered: z.strictObject({ temperature_C: span, current_A: span, soc: span }),
  undetermined: z.array(z.string()),
  uncertainty: uncertaintySchema.optional(),
  family: familySchema.optional(),
};
