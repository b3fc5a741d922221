// The functions and calls that @inline accepts. Anything else stops the build.
import { full } from 'acorn-walk';
import { refuse } from './syntax.mjs';

const isPlainConstant = ({ kind, declarations }) =>
  kind === 'const' && declarations.every(({ id }) => id.type === 'Identifier');

/** What would mean something else in the caller's body, or would keep a temporary beyond its statement. */
const belongsToFunction = ({ type, name }) => /This|MetaProperty|Function|Class/.test(type) || name === 'arguments';

function callsItself(definition, outerUses, marked) {
  const reached = new Set([definition]);
  for (const caller of reached) {
    for (const { resolved } of outerUses(caller)) {
      if (marked.get(resolved) === definition) return true;
      if (marked.has(resolved)) reached.add(marked.get(resolved));
    }
  }
  return false;
}

export function checkDefinition({ code, manager, marked }, definition) {
  const fail = (node, fault) => refuse(code, node, `${definition.id.name} ${fault}. Change it, or remove its @inline`);
  const { params, body } = definition;
  const last = body.body.at(-1);
  if (definition.async || definition.generator || params.some(({ type }) => type !== 'Identifier')) {
    fail(definition, 'must be an ordinary function with plain parameters');
  }
  if (last?.type !== 'ReturnStatement' || !last.argument || !body.body.slice(0, -1).every(isPlainConstant)) {
    fail(definition, 'must be plain constants followed by one return');
  }
  full(body, (node) => belongsToFunction(node) && fail(node, 'uses `this`, `arguments`, a function or a class'));
  for (const use of manager.acquire(definition).references) {
    if (use.isWrite() && !use.init) fail(use.identifier, `assigns to the variable ${use.identifier.name}`);
  }
  const overwritten = manager.getDeclaredVariables(definition)[0].references.find((use) => use.isWrite());
  if (overwritten) fail(overwritten.identifier, 'is assigned to');
  if (callsItself(definition, (node) => manager.acquire(node).through, marked)) fail(definition, 'calls itself');
}

export function checkCall({ code, manager, references }, call, definition) {
  const { id, params } = definition;
  if (call.arguments.length !== params.length || call.arguments.some(({ type }) => type === 'SpreadElement')) {
    refuse(code, call, `${id.name} is marked @inline, so give it one plain argument for each parameter`);
  }
  const outerNames = manager.acquire(definition).through.map(({ identifier }) => identifier.name);
  for (let scope = references.get(call.callee).from; scope.type !== 'module'; scope = scope.upper) {
    const hidden = outerNames.find((name) => scope.set.has(name));
    if (hidden) refuse(code, call, `A local ${hidden} hides the one that the @inline ${id.name} uses, so rename it`);
  }
}
