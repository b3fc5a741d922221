import { existsSync, readdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { builtInCellNames } from '../../src/cells/load.js';
import { didYouMean, InputError } from '../../src/files/errors.js';
import { readJson } from '../../src/files/json.js';
import { packagePath } from '../../src/files/package.js';
import { checkVersion, validate } from '../../src/files/validate.js';
import { SCENARIO_VERSION, scenarioSchema, type LeafStep, type Scenario } from './schema.js';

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

/** Every step in the order run. */
export function* leafSteps(steps: Scenario['steps'] = []): Generator<LeafStep> {
  for (const step of steps) {
    if (step.do !== 'repeat') yield step;
    else for (let time = 0; time < step.times; time++) yield* step.steps;
  }
}

function faultOf({ steps, plant, probes, pass, pack, compare, sensors, interval_s = 1 }: Scenario): string | undefined {
  const cells = (pack?.series ?? 1) * (pack?.parallel ?? 1);
  if (Boolean(steps?.length) === Boolean(plant.recording))
    return 'steps: give either steps or plant.recording, and not both';
  if (plant.recording && (probes ?? compare ?? pack))
    return 'plant.recording: a recording cannot have probes, compare or pack. Remove them';
  if (!probes && (pass.mostPower ?? pass.leastMeanPower) !== undefined)
    return 'pass: power limits are judged at probes. Add probes';
  if (Object.keys(pass).every((key) => key === 'settle_s'))
    return 'pass: it sets no limit, so nothing could fail. Add one';
  if ((plant.cells?.length ?? 0) > cells)
    return `plant.cells: it lists more than the pack's ${cells} cells. Remove some`;
  if (Math.max(sensors?.jitter_s ?? 0, sensors?.skew_s ?? 0) >= interval_s / 2)
    return 'sensors: keep skew_s and jitter_s under half of interval_s';
  const incomplete = sensors?.faults?.findIndex(
    ({ kind, channel, value }) => kind !== 'dropout' && (!channel || (kind === 'spike' && value === undefined)),
  );
  return incomplete !== undefined && incomplete >= 0
    ? `sensors.faults[${incomplete}]: give it a channel, and a spike its value`
    : undefined;
}

/** Checks a scenario in memory. The files that it names are found from the folder of `path`. */
export function parseScenario(data: unknown, path: string): Scenario {
  checkVersion(data, SCENARIO_VERSION, path);
  const scenario = validate(scenarioSchema, data, path);
  const fault = faultOf(scenario);
  if (fault) throw new InputError(`${path}: ${fault}.`);
  const near = (file: string): string => resolve(dirname(path), file);
  const cellNear = (cell: string): string =>
    builtInCellNames().includes(cell) || !existsSync(near(cell)) ? cell : near(cell);
  const { plant } = scenario;
  scenario.cell = cellNear(scenario.cell);
  plant.cell &&= cellNear(plant.cell);
  plant.recording &&= near(plant.recording);
  for (const step of [...(scenario.steps ?? []), ...(scenario.compare?.steps ?? [])].flatMap((one) =>
    one.do === 'repeat' ? one.steps : one,
  )) {
    if (step.do === 'profile') step.file = near(step.file);
  }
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
