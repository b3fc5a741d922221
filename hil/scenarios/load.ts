import { existsSync, readdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { builtInCellNames, familyNames } from '../../src/cells/load.js';
import { didYouMean, InputError } from '../../src/files/errors.js';
import { readJson } from '../../src/files/json.js';
import { packagePath } from '../../src/files/package.js';
import { checkVersion, validate } from '../../src/files/validate.js';
import { contradictionIn } from './rules.js';
import { SCENARIO_VERSION, scenarioSchema, type LeafStep, type Scenario } from './schema.js';
import { writtenSteps } from './steps.js';

/** The built-in scenarios are in a folder for each set. A set includes those before it. */
const SETS = ['short', 'default', 'all'];

function builtIns(): { name: string; set: string; path: string }[] {
  return SETS.flatMap((set) =>
    readdirSync(packagePath('scenarios', set)).map((file) => ({
      name: file.replace(/\.json$/, ''),
      set,
      path: packagePath('scenarios', set, file),
    })),
  );
}

function profileSteps({ steps = [], compare }: Scenario): Extract<LeafStep, { do: 'profile' }>[] {
  return writtenSteps([...steps, ...(compare?.steps ?? [])]).filter((step) => step.do === 'profile');
}

/** The cells and logs that a scenario reads. */
export function inputsOf(scenario: Scenario): string[] {
  const { cell, plant } = scenario;
  return [cell, plant.cell ?? [], plant.recording ?? [], profileSteps(scenario).map((step) => step.file)].flat();
}

/** Checks a scenario in memory. The files that it names are found from the folder of `path`. */
export function parseScenario(data: unknown, path: string): Scenario {
  checkVersion(data, SCENARIO_VERSION, path);
  const scenario = validate(scenarioSchema, data, path);
  const fault = contradictionIn(scenario);
  if (fault) throw new InputError(`${path}: ${fault}.`);
  // A scenario written on Windows names its files with backslashes.
  const near = (file: string): string => resolve(dirname(path), file.replaceAll('\\', '/'));
  const names = [...familyNames(), ...builtInCellNames()];
  const cellNear = (cell: string): string => (names.includes(cell) || !existsSync(near(cell)) ? cell : near(cell));
  const { plant } = scenario;
  scenario.cell = cellNear(scenario.cell);
  plant.cell &&= cellNear(plant.cell);
  plant.recording &&= near(plant.recording);
  for (const step of profileSteps(scenario)) step.file = near(step.file);
  return scenario;
}

/** Each name is a set, a built-in scenario or a file. None means the default set. */
export async function loadScenarios(names: string[]): Promise<Scenario[]> {
  const known = builtIns();
  const paths = (names.length > 0 ? names : ['default']).flatMap((name) => {
    const chosen = known.filter((one) => one.name === name || SETS.indexOf(one.set) <= SETS.indexOf(name));
    if (chosen.length > 0) return chosen.map((one) => one.path);
    if (existsSync(name)) return name;
    const candidates = [...SETS, ...known.map((one) => one.name)];
    throw new InputError(
      `"${name}" is neither a file nor a built-in scenario (see hil --list).${didYouMean(name, candidates)}`,
    );
  });
  return Promise.all(paths.map(async (path) => parseScenario(await readJson(path), path)));
}

export async function listScenarios(): Promise<string[][]> {
  return Promise.all(
    builtIns().map(async ({ name, set, path }) => [name, set, (await loadScenarios([path]))[0].description ?? '']),
  );
}
