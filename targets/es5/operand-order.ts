// Duktape reads a variable that is a left operand only after it has run the right one: there `x + (x = 5)` is 10.
// Inlining and minifying can make such code, so this is the last thing done to a bundle.
import { parse, type AnyNode, type Function as FunctionNode, type Node } from 'acorn';
import { ancestor, full, recursive } from 'acorn-walk';
import MagicString from 'magic-string';

/** The variable in which Duktape leaves an expression's value, if it does. */
function variableOf(node: AnyNode): string | undefined {
  if (node.type === 'SequenceExpression') return variableOf(node.expressions.at(-1)!);
  if (node.type === 'AssignmentExpression') return variableOf(node.left) ?? variableOf(node.right);
  return node.type === 'Identifier' ? node.name : undefined;
}

/** The variable that a node assigns to, if it does. */
function targetOf(node: AnyNode): string | undefined {
  if (node.type === 'UpdateExpression') return variableOf(node.argument);
  return node.type === 'AssignmentExpression' || node.type === 'ForInStatement' ? variableOf(node.left) : undefined;
}

const isFunction = (node: Node): node is FunctionNode => node.type.startsWith('Function');

function declares({ params, body }: FunctionNode, name: string): boolean {
  const ids: AnyNode[] = [...params];
  recursive(body, undefined, {
    Function: () => {},
    VariableDeclarator: ({ id }) => void ids.push(id),
  });
  return ids.some((id) => variableOf(id) === name);
}

/** Each function's variables that a function within it assigns to, so that any call may change them. */
function sharedVariables(program: Node): Map<Node | undefined, Set<string>> {
  const shared = new Map<Node | undefined, Set<string>>();
  const note = (node: AnyNode, _: unknown, ancestors: Node[]): void => {
    const name = targetOf(node);
    if (!name) return;
    const functions = ancestors.filter(isFunction);
    const owner = functions.findLast((candidate) => declares(candidate, name));
    if (owner && owner !== functions.at(-1)) shared.set(owner, (shared.get(owner) ?? new Set<string>()).add(name));
  };
  ancestor(program, { AssignmentExpression: note, UpdateExpression: note, ForInStatement: note });
  return shared;
}

export function keepOperandOrder(source: string): string {
  const program = parse(source, { ecmaVersion: 5 });
  const shared = sharedVariables(program);
  const text = new MagicString(source);
  const protect = (first: AnyNode, later: Node[], ancestors: Node[]): void => {
    const name = variableOf(first);
    if (!name) return;
    const isShared = shared.get(ancestors.findLast(isFunction))?.has(name);
    let canChange = false;
    for (const operand of later) {
      full(operand, (node) => {
        if (targetOf(node) === name || (isShared && /^(Call|New)Expression$/.test(node.type))) canChange = true;
      });
    }
    // `x || x` is a copy of x.
    if (canChange) text.prependRight(first.start, '((').appendLeft(first.end, `)||${name})`);
  };
  ancestor(program, {
    BinaryExpression: ({ left, right }, _, ancestors) => protect(left, [right], ancestors),
    // MuJS takes a slash after `++` or `--` for the start of a regular expression.
    UpdateExpression({ start, end, prefix }) {
      if (!prefix && source[end] === '/') text.prependRight(start, '(').appendLeft(end, ')');
    },
    SwitchStatement: ({ discriminant, cases }, _, ancestors) =>
      protect(
        discriminant,
        cases.flatMap(({ test }) => test ?? []),
        ancestors,
      ),
  });
  return text.toString();
}
