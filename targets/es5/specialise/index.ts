// Specialises the runtime for one cell. On an interpreter most of a step goes on finding fields and calling methods.
// With the cell fixed, so is every object: this builds an estimator, follows its own source through those objects,
// and writes what is left as a few flat functions over one array. No formula is written a second time.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { parse } from 'acorn';
import type * as Runtime from '../../../src/runtime/index.js';
import { Program, type Routine } from './program.js';
import { reuseValues } from './reuse.js';
import { routineFor } from './statements.js';
import { literal, Storage, type Slot } from './storage.js';

const METHODS = ['start', 'resume', 'step', 'powerLimits', 'health'] as const;
/** Functions that are called as they are. */
const KEPT = ['option', 'refuseUnknown'];
const MOST_MODES = 12;

/** Models whose parts are few and fixed. Zones and long shells are better left as loops. */
export function canSpecialise(spec: Runtime.ModelSpec): boolean {
  if ('inner' in spec) return canSpecialise(spec.inner);
  return (spec.kind === 'lumped' || spec.kind === 'fitted') && spec.modes.rates.length <= MOST_MODES;
}

/** Runs the ES5 runtime, and returns all its module-level names. */
function loadScope(path: string): Record<string, unknown> {
  const source = readFileSync(path, 'utf8');
  const statements = parse(source, { ecmaVersion: 2015, sourceType: 'module' }).body;
  const names = statements.flatMap((node) => {
    if (node.type === 'FunctionDeclaration') return node.id.name;
    return node.type === 'VariableDeclaration' ? node.declarations.map(({ id }) => (id as { name: string }).name) : [];
  });
  return runInNewContext(`${source.replace(/^export .*/m, '')}; ({ ${names.join(', ')} })`) as Record<string, unknown>;
}

function reaches(routine: Routine, names: Set<string>): boolean {
  return [...routine.callees].some((callee) => names.has(callee.name) || reaches(callee, names));
}

/** A slot that only carries a value within each routine that uses it becomes a variable. */
function isScratch(slot: Slot, routines: Routine[]): boolean {
  const isOverwritten = routines.some((routine) => slot.readers.has(routine.name) && reaches(routine, slot.writers));
  return !slot.isState && !slot.outlives && !isOverwritten;
}

/** `places` has the index of each slot that stays in the array. */
function routineSource(routine: Routine, routines: Routine[], places: Map<Slot, string>): string {
  const variables = new Set(routine.variables);
  const byId = new Map([...places].map(([slot, place]) => [slot.id, place]));
  const byPlace = new Map([...places].map(([slot, place]) => [place, slot]));
  const placed = routine.body.replace(/@(\d+)@/g, (_, id: string) => {
    if (!byId.has(Number(id))) variables.add(`field_${id}`);
    return byId.get(Number(id)) ?? `field_${id}`;
  });
  const code = reuseValues(placed, variables, (name, place) => {
    const [callee, slot] = [routines.find((one) => one.name === name), byPlace.get(place)];
    const isAmong = (names: Set<string>): boolean => names.has(name) || reaches(callee!, names);
    if (!callee || !slot) return undefined;
    return isAmong(slot.writers) ? 'writes' : isAmong(slot.readers) ? 'reads' : undefined;
  });
  const declared = [...variables].filter((name) => !routine.parameters.includes(name));
  if (code.includes('tables[')) declared.push('tables = TABLES');
  const declaration = declared.length > 0 ? `var ${declared.join(', ')};` : '';
  return `function ${routine.name}(${['slots', ...routine.parameters].join(', ')}) { ${declaration}\n${code}\n}`;
}

const plainFields = (object: object): string[] =>
  Object.entries(object).flatMap(([key, value]) => (typeof value === 'object' ? [] : `${key}: ${literal(value)}`));

/** Source that defines `createEstimator`, given the runtime's exports as `runtime`. */
export function specialise(runtimePath: string, cell: Runtime.ReducedCell): string {
  const scope = loadScope(runtimePath);
  const runtime = scope as unknown as typeof Runtime;
  // The device runs `start`, with its own options. Here the fields are wanted as they are before that.
  const { start: realStart } = runtime.Estimator.prototype;
  runtime.Estimator.prototype.start = () => {};
  const estimator = runtime.createEstimator(cell);
  runtime.Estimator.prototype.start = realStart;
  const count = estimator.states.flat().length;
  const visible = [estimator, estimator.powerLimits(0), estimator.health()];
  const storage = new Storage(
    cell,
    estimator.states,
    new Map(visible.map((object, i) => [object, `slots[${count + i}]`])),
  );
  const kept = new Map(KEPT.map((name) => [scope[name], `runtime.${name}`]));
  const identities: unknown[] = [];
  const translate = (earlier?: Program): [Program, string[]] => {
    const program = new Program(storage, scope, kept, identities, earlier?.findings);
    const entries = METHODS.map((name) => {
      const call = { fn: estimator[name], receiver: estimator, args: [] };
      program.findings.callSites.set(program.keyOf(call), Infinity);
      return routineFor(program, call).name;
    });
    return [program, entries];
  };
  const [program, [start, resume, step, powerLimits, health]] = translate(translate()[0]);

  const routines = [...program.routines.values()];
  const lasting = storage.slots.filter((slot) => !isScratch(slot, routines));
  const places = new Map(lasting.map((slot, i) => [slot, `slots[${slot.isState ? i : i + visible.length}]`]));
  const initial = lasting.map((slot) => literal(slot.initial));
  initial.splice(count, 0, 'this', ...visible.slice(1).map((object) => `{ ${plainFields(object).join(', ')} }`));
  const sources = routines.map((routine) => routineSource(routine, routines, places)).join('\n');
  const maths = [...new Set(sources.match(/math_\w+/g))].map((name) => `${name} = Math.${name.slice(5)}`);
  return `
    var ${maths.join(', ')};
    var TABLES = ${JSON.stringify(storage.tables)};
    var FACTS = ${JSON.stringify({ id: cell.id, layout: cell.layout })};
    ${sources}
    function Estimator(options) { ${start}(this.slots = [${initial.join(', ')}], options || {}); }
    Estimator.prototype = {
      step: function (dt, current, voltage, temperature) { return ${step}(this.slots, dt, current, voltage, temperature); },
      powerLimits: function (horizon) { return ${powerLimits}(this.slots, horizon); },
      health: function () { return ${health}(this.slots); },
      save: function () { return runtime.saveStates(FACTS, [this.slots.slice(0, ${count})]); },
      restore: function (snapshot) {
        var state = this.slots.slice(0, ${count});
        runtime.restoreStates(FACTS, [state], snapshot);
        for (var i = 0; i < ${count}; i++) this.slots[i] = state[i];
        ${resume}(this.slots);
      }
    };
    function createEstimator(options) { return new Estimator(options); }`;
}
