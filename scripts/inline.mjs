// Expands calls to functions marked @inline. A call costs an interpreter more than the arithmetic inside it,
// and makes V8 box the doubles that it passes. A marked function is constants followed by one return.
import { ancestor } from 'acorn-walk';
import MagicString from 'magic-string';
import { checkCall, checkDefinition } from './inline-subset.mjs';
import { isInside, markedWith, parseModule, replaceUse, scopesOf } from './syntax.mjs';

/** A module's syntax and scopes, and the definition of each variable that is a marked function. */
function readModule(code) {
  const comments = [];
  const program = parseModule(code, comments);
  const { manager, references } = scopesOf(program);
  const isMarked = markedWith('@inline', code, comments);
  const definitions = program.body.filter((node) => node.type === 'FunctionDeclaration' && isMarked(node));
  const marked = new Map(definitions.map((node) => [manager.getDeclaredVariables(node)[0], node]));
  return { code, program, manager, references, marked };
}

/** The source of an expression with some of its variables renamed. */
function renamed(code, expression, names) {
  const text = new MagicString(code).snip(expression.start, expression.end);
  ancestor(expression, {
    Identifier(use, ancestors) {
      if (names.has(use.name)) replaceUse(text, use, ancestors.at(-2), names.get(use.name));
    },
  });
  return text.toString();
}

const isPrimitive = (node) => (node.operator === '-' ? node.argument : node)?.type === 'Literal' && !node.regex;

/** Whether a variable that is an argument could change before the expanded body has finished reading it. */
function canChange({ references }, argument, call) {
  const variable = references.get(argument).resolved;
  if (!variable) return !['undefined', 'NaN', 'Infinity'].includes(argument.name);
  const rest = { start: argument.end, end: call.end };
  // Any call can reach an assignment in another function. While this one waits, so can any other code.
  const isElsewhere = (use) => use.from.variableScope !== variable.scope.variableScope;
  const { async, generator } = references.get(argument).from.variableScope.block;
  const writes = variable.references.filter((use) => use.isWrite());
  return async || generator || writes.some((use) => isInside(use.identifier, rest) || isElsewhere(use));
}

/** A call as the parts of a comma expression: arguments and constants go to temporaries, in their order of evaluation. */
function expand(module, call, definition, newTemporary) {
  const { code } = module;
  const names = new Map();
  const steps = [];
  const bind = (name, source) => {
    names.set(name, newTemporary());
    steps.push(`${names.get(name)} = (${source})`);
  };
  definition.params.forEach(({ name }, i) => {
    const argument = call.arguments[i];
    const source = code.slice(argument.start, argument.end);
    if (argument.type === 'Identifier' && !canChange(module, argument, call)) names.set(name, source);
    else if (isPrimitive(argument)) names.set(name, `(${source})`);
    else bind(name, source);
  });
  const statements = definition.body.body;
  for (const { declarations } of statements.slice(0, -1)) {
    for (const { id, init } of declarations) bind(id.name, renamed(code, init, names));
  }
  return [...steps, renamed(code, statements.at(-1).argument, names)];
}

/** The function whose body can declare a call's temporaries. Without one, the call stays a call. */
function hostOf(call, outer) {
  const host = outer.findLast(({ type }) => /Function|PropertyDefinition|StaticBlock/.test(type));
  return host?.body?.type === 'BlockStatement' && isInside(call, host.body) ? host : undefined;
}

/** `f(a)()` has no `this`, but `(a.b)()` has. */
const takesReference = (parent, call) => parent.callee === call || parent.tag === call || parent.operator === 'delete';

/** Expands the outermost marked calls; those nested in them are left for the next pass. */
function expandOnce(module, prefix) {
  const { code, program, references, marked } = module;
  const output = new MagicString(code);
  const definitionOf = (node) => node.type === 'CallExpression' && marked.get(references.get(node.callee)?.resolved);
  const definitions = new Set(marked.values());
  const usedByStatement = new Map();
  const neededByFunction = new Map();
  ancestor(program, {
    CallExpression(call, ancestors) {
      const definition = definitionOf(call);
      if (!definition) return;
      const outer = ancestors.slice(0, -1);
      const host = hostOf(call, outer);
      if (!host || definitions.has(host) || outer.some(definitionOf)) return;
      checkCall(module, call, definition);
      // A temporary is dead once its expansion has a value, and each function has its own. So statements share them.
      const statement = outer.findLast((node) => /Statement|Declaration/.test(node.type));
      const newTemporary = () => {
        const count = (usedByStatement.get(statement) ?? 0) + 1;
        usedByStatement.set(statement, count);
        neededByFunction.set(host, Math.max(count, neededByFunction.get(host) ?? 0));
        return prefix + count;
      };
      const parts = expand(module, call, definition, newTemporary);
      if (takesReference(outer.at(-1), call)) parts.unshift('0');
      output.overwrite(call.start, call.end, `(${parts.join(', ')})`);
    },
  });
  for (const [host, count] of neededByFunction) {
    const temporaries = Array.from({ length: count }, (_, i) => prefix + (i + 1));
    output.appendLeft(host.body.start + 1, ` var ${temporaries.join(', ')};`);
  }
  return output.toString();
}

export function inlineFunctions(source) {
  let module = readModule(source);
  for (const definition of module.marked.values()) checkDefinition(module, definition);
  for (let pass = 0; ; pass++) {
    const prefix = `$${pass}_`;
    if (source.includes(prefix)) continue;
    const expanded = expandOnce(module, prefix);
    if (expanded === module.code) return expanded;
    module = readModule(expanded);
  }
}
