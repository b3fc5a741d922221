import { InputError } from '../files/errors.js';
import { evaluatePresent, innermost, LumpedModel, shellLayers, ZonedModel, type Estimator } from '../runtime/index.js';
import { shellModes } from './reduce/modes.js';
import type { Side } from './schema.js';

/**
 * The stoichiometry of each layer of a shell model's particle, from the centre out. In a zoned model, `particle`
 * counts the kinds in the zone at the separator, then those in the next.
 */
export function layerStoichiometries(estimator: Estimator, side: Side, particle = 0): number[] {
  const model = innermost(estimator.model);
  const layers = Number(/^shell(\d+)/.exec(estimator.cell.layout)?.[1]);
  const particles =
    model instanceof LumpedModel ? [model[side]] : model instanceof ZonedModel ? model[side].particles : [];
  if (!layers || !particles[particle]) throw new InputError("No such particle. Layers exist only with model: 'shell'.");
  evaluatePresent(estimator.filter, estimator.guard);
  // The filter's errors of the curve move the place where the model is read, but no lithium.
  estimator.model.port.soc = estimator.soc;
  estimator.model.port.shift = 0;
  estimator.model.evaluate();
  const { mean, bank } = particles[particle];
  evaluatePresent(estimator.filter, estimator.guard);
  return shellLayers(shellModes(layers).shapes, mean, bank.lags, []);
}
