// Translates statements: drops branches that cannot run, unrolls fixed loops and inlines what is called once.
import type { CallExpression, Expression, ForStatement, Statement } from 'acorn';
import { assign, assignVariable, callRoutine, codeOf, evaluate, resolveCall, unsupported } from './expressions.js';
import { countAssignments, Frame } from './frame.js';
import { objectOf, type Call, type Program, type Routine, type Value } from './program.js';

/** Such a function is inlined wherever it is called. What it calls would be repeated too. */
const isShort = (source: string): boolean => source.length < 450 && !/for \(|\.(project|lookAhead)\(/.test(source);

const asStatement = (value: Value): string => ('code' in value ? `${value.code};` : '');

function body(frame: Frame): string {
  return frame.tree.body.body.map((statement) => translate(frame, statement)).join('\n');
}

export function routineFor(program: Program, call: Call): Routine {
  const key = program.keyOf(call);
  if (program.routines.has(key)) return program.routines.get(key)!;
  const routine: Routine = {
    name: program.newName('routine'),
    parameters: [],
    variables: new Set(),
    callees: new Set(),
    body: '',
  };
  const frame = new Frame(program, routine, [new Set()], program.treeOf(call.fn), call.receiver);
  program.routines.set(key, routine);
  frame.parameters.forEach((name, i) => {
    const object = call.args[i] && objectOf(call.args[i]);
    if (object) frame.known.set(name, object);
    else routine.parameters.push(frame.deviceName(name));
  });
  routine.body = body(frame);
  return routine;
}

/** Code that runs a call, and the value that it leaves. */
function inline(caller: Frame, call: Call): [string, Value] {
  const { program } = caller;
  const frame = new Frame(program, caller.routine, caller.certainties, program.treeOf(call.fn), call.receiver);
  const passing = frame.parameters.map((name, i) => asStatement(assignVariable(frame, name, call.args[i])));
  const exit = (frame.exit = { label: program.newName('exit'), result: frame.deviceName('$result') });
  // After an early return, the rest of the function may not run.
  const code = /\breturn\b/.test(String(call.fn)) ? frame.branch(() => body(frame)) : body(frame);
  return [`${passing.join('')} ${exit.label}: { ${code} }`, { code: exit.result }];
}

/** An expression that stands alone, where a call can be replaced by statements. */
function standing(frame: Frame, node: Expression): [string, Value] {
  const call = node.type === 'CallExpression' && resolveCall(frame, node as CallExpression);
  if (!call) {
    const prelude: string[] = (frame.prelude = []);
    const value = evaluate(frame, node);
    frame.prelude = undefined;
    return [prelude.map((code) => `${code};`).join(''), value];
  }
  const sites = frame.program.earlier?.callSites.get(frame.program.keyOf(call)) ?? Infinity;
  const isWorthInlining = sites === 1 || (sites < Infinity && isShort(String(call.fn)));
  return isWorthInlining ? inline(frame, call) : ['', callRoutine(frame, call)];
}

function loop(frame: Frame, node: ForStatement): string {
  const { init, test, update } = node;
  const start = (): string =>
    init?.type === 'VariableDeclaration' ? translate(frame, init) : init ? asStatement(evaluate(frame, init)) : '';
  const counters = update?.type === 'UpdateExpression' ? [...countAssignments(update).keys()] : [];
  counters.forEach((name) => frame.unrolling.add(name));
  let code = start();
  let verdict = test && counters.length > 0 ? frame.branch(() => evaluate(frame, test)) : { code: '' };
  for (; 'known' in verdict && verdict.known; verdict = evaluate(frame, test!)) {
    code += translate(frame, node.body);
    evaluate(frame, update!);
  }
  counters.forEach((name) => frame.unrolling.delete(name));
  if ('known' in verdict) return code;
  const optional = (part: Expression | null | undefined): string => (part ? codeOf(evaluate(frame, part)) : '');
  const before = start();
  const [condition, inside, step] = frame.branch(() => [optional(test), translate(frame, node.body), optional(update)]);
  return `${before} for (; ${condition}; ${step}) { ${inside} }`;
}

function translate(frame: Frame, node: Statement): string {
  const perhaps = (inner: Statement | null | undefined): string =>
    inner ? frame.branch(() => translate(frame, inner)) : '';
  switch (node.type) {
    case 'BlockStatement':
      return node.body.map((inner) => translate(frame, inner)).join('\n');
    case 'VariableDeclaration':
      return node.declarations
        .map(({ id, init }) => {
          if (!init) return '';
          const [before, value] = standing(frame, init);
          return before + asStatement(assignVariable(frame, (id as { name: string }).name, value));
        })
        .join('');
    case 'ExpressionStatement': {
      const expression = node.expression as Expression;
      const [before, value] = standing(
        frame,
        expression.type === 'AssignmentExpression' ? expression.right : expression,
      );
      return (
        before + asStatement(expression.type === 'AssignmentExpression' ? assign(frame, expression, value) : value)
      );
    }
    case 'IfStatement': {
      const test = evaluate(frame, node.test);
      if ('code' in test)
        return `if (${test.code}) { ${perhaps(node.consequent)} } else { ${perhaps(node.alternate)} }`;
      const taken = test.known ? node.consequent : node.alternate;
      return taken ? translate(frame, taken) : '';
    }
    case 'ForStatement':
      return loop(frame, node);
    case 'ReturnStatement': {
      const [before, value] = node.argument ? standing(frame, node.argument) : ['', undefined];
      const code = value && (frame.program.storage.visible.get(objectOf(value) ?? {}) ?? codeOf(value));
      if (!frame.exit) return `${before} return ${code ?? ''};`;
      return `${before} ${code ? `${frame.exit.result} = ${code};` : ''} break ${frame.exit.label};`;
    }
    default:
      return unsupported(node);
  }
}
