// Duktape reads a variable that is a left operand only after it has run the right one: there `x + (x = 5)` is 10.
// Inlining and minifying can make such code, so this is the last thing done to a bundle.
import { parse, type Expression, type Node, type Pattern, type PrivateIdentifier } from 'acorn';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';

type Operand = Expression | Pattern | PrivateIdentifier;

/** The variable in which Duktape leaves an expression's value, if it does. */
function variableOf(node: Operand): string | undefined {
  if (node.type === 'SequenceExpression') return variableOf(node.expressions.at(-1)!);
  if (node.type === 'AssignmentExpression') return variableOf(node.left);
  return node.type === 'Identifier' ? node.name : undefined;
}

function isAssigned(name: string, within: Node): boolean {
  const targets: Operand[] = [];
  simple(within, {
    AssignmentExpression: ({ left }) => void targets.push(left),
    UpdateExpression: ({ argument }) => void targets.push(argument),
  });
  return targets.some((target) => target.type === 'Identifier' && target.name === name);
}

export function keepOperandOrder(source: string): string {
  const text = new MagicString(source);
  simple(parse(source, { ecmaVersion: 5 }), {
    BinaryExpression({ left, right }) {
      const name = variableOf(left);
      // `x || x` is a copy of x.
      if (name && isAssigned(name, right)) text.prependRight(left.start, '((').appendLeft(left.end, `)||${name})`);
    },
  });
  return text.toString();
}
