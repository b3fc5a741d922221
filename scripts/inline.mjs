// Expands calls to functions marked @inline. A call costs an interpreter more than the arithmetic inside it,
// and makes V8 box the doubles that it passes. A marked function is constants followed by one return.
import { ancestor, simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { parseModule } from './syntax.mjs';

function markedFunctions(code) {
  const comments = [];
  const program = parseModule(code, comments);
  const marks = comments.filter((comment) => comment.value.includes('@inline'));
  const isMarked = (node) => marks.some((mark) => mark.end <= node.start && !code.slice(mark.end, node.start).trim());
  const marked = program.body.filter((node) => node.type === 'FunctionDeclaration' && isMarked(node));
  return { program, marked: new Map(marked.map((node) => [node.id.name, node])) };
}

/** The source of an expression with some of its variables renamed. */
function renamed(code, expression, names) {
  const text = new MagicString(code).snip(expression.start, expression.end);
  simple(expression, {
    Identifier(node) {
      if (names.has(node.name)) text.overwrite(node.start, node.end, names.get(node.name));
    },
  });
  return text.toString();
}

/** A call as a comma expression: arguments and constants go to temporaries, in their order of evaluation. */
function expand(code, call, definition, newTemporary) {
  const names = new Map();
  const steps = [];
  const bind = (name, source) => {
    names.set(name, newTemporary());
    steps.push(`${names.get(name)} = ${source}`);
  };
  definition.params.forEach((parameter, i) => {
    const argument = call.arguments[i];
    const source = code.slice(argument.start, argument.end);
    if (argument.type === 'Identifier' || argument.type === 'Literal') names.set(parameter.name, source);
    else if (argument.operator === '-' && argument.argument?.type === 'Literal')
      names.set(parameter.name, `(${source})`);
    else bind(parameter.name, `(${source})`);
  });
  const statements = definition.body.body;
  for (const statement of statements.slice(0, -1)) {
    const isPlain = statement.kind === 'const' && statement.declarations.every(({ id }) => id.type === 'Identifier');
    if (!isPlain) throw new Error(`${definition.id.name} is too complex for @inline`);
    for (const { id, init } of statement.declarations) bind(id.name, `(${renamed(code, init, names)})`);
  }
  return `(${[...steps, renamed(code, statements.at(-1).argument, names)].join(', ')})`;
}

/** Expands the outermost marked calls; those nested in them are left for the next pass. */
function expandOnce(code, pass) {
  const { program, marked } = markedFunctions(code);
  const output = new MagicString(code);
  const isMarkedCall = (node) => node.type === 'CallExpression' && marked.has(node.callee.name);
  const usedByStatement = new Map();
  const neededByFunction = new Map();
  ancestor(program, {
    CallExpression(call, ancestors) {
      const outer = ancestors.slice(0, -1);
      const host = outer.findLast((node) => node.type.includes('Function'));
      if (!isMarkedCall(call) || outer.some(isMarkedCall)) return;
      if (host?.body.type !== 'BlockStatement' || marked.has(host.id?.name)) return;
      // No temporary outlives its statement, so statements share them.
      const statement = outer.findLast((node) => /Statement|Declaration/.test(node.type));
      const newTemporary = () => {
        const count = (usedByStatement.get(statement) ?? 0) + 1;
        usedByStatement.set(statement, count);
        neededByFunction.set(host, Math.max(count, neededByFunction.get(host) ?? 0));
        return `$${pass}_${count}`;
      };
      output.overwrite(call.start, call.end, expand(code, call, marked.get(call.callee.name), newTemporary));
    },
  });
  for (const [host, count] of neededByFunction) {
    const temporaries = Array.from({ length: count }, (_, i) => `$${pass}_${i + 1}`);
    output.appendLeft(host.body.start + 1, ` var ${temporaries.join(', ')};`);
  }
  return output.toString();
}

export function inlineFunctions(source) {
  let code = source;
  for (let pass = 0; ; pass++) {
    const expanded = expandOnce(code, pass);
    if (expanded === code) return code;
    code = expanded;
  }
}
