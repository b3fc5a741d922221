import type { ErrorSpec, LumpedElectrodeSpec, LumpedSpec, Modes } from '../../runtime/index.js';
import { lithiumAtSoc_As } from '../balance.js';
import type { PhysicalCell, Side } from '../schema.js';
import { reduceElectrolyte } from './electrolyte.js';
import { reduceParticle, solid_ohm } from './particle.js';
import { rounded } from './tabulate.js';

function reduceElectrode(cell: PhysicalCell, side: Side): LumpedElectrodeSpec {
  const particle = reduceParticle(cell, side, cell[side].particles[0]);
  const [atEmpty, atFull] = [0, 1].map((soc) => lithiumAtSoc_As(cell, side, soc) / particle.charge_As);
  return { ...particle, atEmpty: rounded(atEmpty, 10), perSoc: rounded(atFull - atEmpty, 10) };
}

export function reduceLumped(cell: PhysicalCell, modes: Modes, error: ErrorSpec): LumpedSpec {
  return {
    kind: 'lumped',
    modes,
    negative: reduceElectrode(cell, 'negative'),
    positive: reduceElectrode(cell, 'positive'),
    electrolyte: cell.transport && reduceElectrolyte(cell, cell.transport, error),
    // Under an even reaction the mean drop is a third of the whole; the separator face lies a sixth beyond the mean.
    series_ohm: rounded(cell.seriesResistance_ohm + (solid_ohm(cell, 'negative') + solid_ohm(cell, 'positive')) / 3),
    anodeSolid_ohm: rounded(solid_ohm(cell, 'negative') / 6),
    error,
  };
}
