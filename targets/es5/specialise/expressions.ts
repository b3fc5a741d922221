// Translates an expression, working out now whatever does not depend on a sample.
import type {
  AssignmentExpression,
  CallExpression,
  Expression,
  MemberExpression,
  Node,
  Pattern,
  UpdateExpression,
} from 'acorn';
import type { Frame } from './frame.js';
import { objectOf, type Call, type Value } from './program.js';
import { routineFor } from './statements.js';
import { literal } from './storage.js';

/** The operators that decide branches, indices and divisors. Other arithmetic is left for the minifier to fold. */
const FOLDED: Record<string, (a: number, b: number) => unknown> = {
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '*': (a, b) => a * b,
};

export const codeOf = (value: Value): string => ('code' in value ? value.code : literal(value.known));

export function unsupported(node: Node): never {
  throw new Error(`the specialiser does not know this use of ${node.type}`);
}

function keyOf(frame: Frame, { computed, property }: MemberExpression): Value {
  return computed ? evaluate(frame, property as Expression) : { known: (property as { name: string }).name };
}

/** `access` says what to do with a field that lives in a slot. */
function member(frame: Frame, node: MemberExpression, access: 'read' | 'write', written?: Value): Value {
  const { storage } = frame.program;
  const base = evaluate(frame, node.object as Expression);
  const key = keyOf(frame, node);
  const owner = objectOf(base);
  if (!owner)
    return {
      code: node.computed ? `${codeOf(base)}[${codeOf(key)}]` : `${codeOf(base)}.${(key as { known: string }).known}`,
    };
  if ('code' in key) {
    const [, index = key.code, step = 0] = /^\((\w+\$?\w*|\$\w+) \+ \((\d+)\)\)$/.exec(key.code) ?? [];
    return { code: `tables[${index} + ${storage.tableStart(owner as number[]) + Number(step)}]` };
  }
  const name = String(key.known);
  const value = { known: (owner as Record<string, unknown>)[name] };
  if (objectOf(value) || value.known === null || name === 'length' || storage.isFixed(owner)) return value;
  if (storage.visible.has(owner)) return { code: `${storage.visible.get(owner)}.${name}` };
  const slot = storage.slot(owner, name);
  return access === 'read' ? frame.read(slot) : { code: frame.write(slot, written) };
}

export function assignVariable(frame: Frame, name: string, value: Value): Value {
  if ('known' in value && (frame.mayHold(name) || objectOf(value))) {
    frame.known.set(name, value.known);
    return value;
  }
  frame.known.delete(name);
  return { code: `(${frame.deviceName(name)} = ${codeOf(value)})` };
}

/** `value` is the right-hand side, already translated. */
export function assign(
  frame: Frame,
  { left, operator }: Pick<AssignmentExpression, 'left' | 'operator'>,
  value: Value,
): Value {
  if (left.type === 'Identifier' && operator === '=') return assignVariable(frame, left.name, value);
  if (left.type === 'Identifier') return { code: `(${frame.deviceName(left.name)} ${operator} ${codeOf(value)})` };
  if (left.type !== 'MemberExpression') unsupported(left);
  if (operator !== '=') member(frame, left, 'read');
  return {
    code: `(${codeOf(member(frame, left, 'write', operator === '=' ? value : undefined))} ${operator} ${codeOf(value)})`,
  };
}

/** An assignment to a variable, inside a larger expression, is quicker as a statement before it. */
function hoisted(frame: Frame, { left }: AssignmentExpression, assignment: Value): Value {
  if (!frame.prelude || left.type !== 'Identifier' || 'known' in assignment) return assignment;
  frame.prelude.push(assignment.code);
  return { code: frame.deviceName(left.name) };
}

function update(frame: Frame, { argument, operator, prefix }: UpdateExpression): Value {
  const before = evaluate(frame, argument);
  if (argument.type === 'Identifier' && 'known' in before) {
    frame.known.set(argument.name, (before.known as number) + (operator === '++' ? 1 : -1));
    return before;
  }
  const changed = codeOf(
    assign(frame, { left: argument as Pattern, operator: operator === '++' ? '+=' : '-=' }, { known: 1 }),
  );
  return { code: prefix ? changed : `(${changed} ${operator === '++' ? '-' : '+'} 1)` };
}

/** The runtime's own function that a call names, if it does. */
export function resolveCall(frame: Frame, node: CallExpression): Call | undefined {
  const { callee } = node;
  const fn = objectOf(evaluate(frame, callee as Expression));
  if (!fn || frame.program.kept.has(fn)) return undefined;
  const receiver =
    callee.type === 'MemberExpression' ? objectOf(evaluate(frame, callee.object as Expression)) : undefined;
  return { fn, receiver, args: node.arguments.map((argument) => evaluate(frame, argument as Expression)) };
}

export function callRoutine(frame: Frame, call: Call): Value {
  const { callSites } = frame.program.findings;
  const key = frame.program.keyOf(call);
  const routine = routineFor(frame.program, call);
  callSites.set(key, (callSites.get(key) ?? 0) + 1);
  frame.routine.callees.add(routine);
  return {
    code: `${routine.name}(${['slots', ...call.args.filter((value) => !objectOf(value)).map(codeOf)].join(', ')})`,
  };
}

function call(frame: Frame, node: CallExpression): Value {
  const resolved = resolveCall(frame, node);
  if (resolved) return callRoutine(frame, resolved);
  const callee = evaluate(frame, node.callee as Expression);
  // Looking a function up in Math costs an interpreter half as much again as calling it.
  const name = frame.program.kept.get(objectOf(callee)) ?? codeOf(callee).replace(/^Math\./, 'math_');
  return {
    code: `${name}(${node.arguments.map((argument) => codeOf(evaluate(frame, argument as Expression))).join(', ')})`,
  };
}

function binary(operator: string, left: Value, right: Value): Value {
  if ('known' in left && 'known' in right && FOLDED[operator]) {
    return { known: FOLDED[operator](left.known as number, right.known as number) };
  }
  const is = (value: Value, number: number): boolean => 'known' in value && value.known === number;
  if (is(right, '+-'.includes(operator) ? 0 : '*/'.includes(operator) ? 1 : NaN)) return left;
  if (operator === '*' && is(left, 1)) return right;
  if (operator === '/' && is(left, 1)) return { code: `(1 / ${codeOf(right)})` };
  // Without a floating-point unit, a division costs five multiplications.
  if (operator === '/' && 'known' in right) return { code: `(${codeOf(left)} * (1 / ${codeOf(right)}))` };
  return { code: `(${codeOf(left)} ${operator} ${codeOf(right)})` };
}

export function evaluate(frame: Frame, node: Expression): Value {
  const perhaps = (inner: Expression): string => frame.branch(() => codeOf(evaluate(frame, inner)));
  switch (node.type) {
    case 'Literal':
      return { known: node.value };
    case 'ThisExpression':
      return { known: frame.receiver };
    case 'Identifier':
      if (frame.known.has(node.name)) return { known: frame.known.get(node.name) };
      if (frame.isLocal(node.name)) return { code: frame.deviceName(node.name) };
      return node.name in frame.program.scope ? { known: frame.program.scope[node.name] } : { code: node.name };
    case 'MemberExpression':
      return member(frame, node, 'read');
    case 'AssignmentExpression':
      return hoisted(frame, node, assign(frame, node, evaluate(frame, node.right)));
    case 'UpdateExpression':
      return update(frame, node);
    case 'CallExpression':
      return call(frame, node);
    case 'BinaryExpression':
      return binary(node.operator, evaluate(frame, node.left as Expression), evaluate(frame, node.right));
    case 'UnaryExpression': {
      const value = evaluate(frame, node.argument);
      if ('known' in value && node.operator === '!') return { known: !value.known };
      if ('known' in value && node.operator === '-') return { known: -(value.known as number) };
      return { code: `(${node.operator} ${codeOf(value)})` };
    }
    case 'LogicalExpression': {
      const left = evaluate(frame, node.left);
      if ('code' in left) return { code: `(${left.code} ${node.operator} ${perhaps(node.right)})` };
      return Boolean(left.known) === (node.operator === '&&') ? evaluate(frame, node.right) : left;
    }
    case 'ConditionalExpression': {
      const test = evaluate(frame, node.test);
      if ('code' in test) return { code: `(${test.code} ? ${perhaps(node.consequent)} : ${perhaps(node.alternate)})` };
      return evaluate(frame, test.known ? node.consequent : node.alternate);
    }
    case 'SequenceExpression': {
      const steps: string[] = [];
      for (const inner of node.expressions.slice(0, -1)) {
        const step = evaluate(frame, inner);
        if ('code' in step) (frame.prelude ?? steps).push(step.code);
      }
      const last = evaluate(frame, node.expressions[node.expressions.length - 1]);
      return steps.length === 0 ? last : { code: `(${[...steps, codeOf(last)].join(', ')})` };
    }
    default:
      return unsupported(node);
  }
}
