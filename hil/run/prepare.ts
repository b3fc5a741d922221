// Reads and checks all that a scenario names, so that bad input is found before any device is started.
import { loadCellOf } from '../../src/cells/load.js';
import { checkRatings } from '../../src/cells/ratings.js';
import { reduceBattery, type Battery } from '../../src/cells/reduce/index.js';
import type { Cell } from '../../src/cells/schema.js';
import { InputError } from '../../src/files/errors.js';
import type { Scenario } from '../scenarios/schema.js';
import { Program } from './program.js';
import { recordedReference, type Reference } from './reference.js';

/** Good for one run, since its plants keep their state. */
export interface Setup {
  scenario: Scenario;
  /** What the device is given. */
  battery: Battery;
  plantCell: Cell;
  reference: Reference;
  comparison?: Reference;
}

/** The datasheet is the plant's too, but for a true capacity of its own. It has its own curve, so no nominal voltage. */
function loadPlantCell({ cell, capacity_Ah, maxVoltage_V, minVoltage_V, pack, plant }: Scenario): Promise<Cell> {
  return loadCellOf({
    cell: plant.cell ?? cell,
    capacity_Ah: plant.capacity_Ah ?? capacity_Ah,
    maxVoltage_V,
    minVoltage_V,
    parallel: pack?.parallel,
  });
}

async function setupOf(scenario: Scenario): Promise<Setup> {
  const { plant, compare } = scenario;
  const cell = await loadCellOf({ ...scenario, parallel: scenario.pack?.parallel });
  const plantCell = await loadPlantCell(scenario);
  if (plantCell.kind === 'fitted' && !plant.recording) {
    throw new InputError(
      'a family or a fitted cell has no P2D parameters. Name a physical one in plant.cell, or give plant.recording.',
    );
  }
  const battery = reduceBattery(cell, { ...scenario.device, ...scenario.pack });
  checkRatings(battery, scenario.device ?? {}, (name) => `device.${name}`);
  return {
    scenario,
    battery,
    plantCell,
    reference: await (plant.recording ? recordedReference(scenario, plantCell) : Program.create(scenario, plantCell)),
    comparison: compare && (await Program.create({ ...scenario, steps: compare.steps }, plantCell)),
  };
}

export async function prepare(scenario: Scenario): Promise<Setup> {
  try {
    return await setupOf(scenario);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`scenario "${scenario.name}": ${error.message}`) : error;
  }
}
