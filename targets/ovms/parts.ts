// A function around the bundle would cost Duktape's compiler some 880 bytes of the module's stack, and would keep
// the whole text in the heap until the last of it was compiled. So the bundle is compiled a statement at a time.
import { parse, type BlockStatement, type Node } from 'acorn';
import { findNodeAfter } from 'acorn-walk';
import MagicString from 'magic-string';
import { declaredIn, findSetUp } from './set-up-names.js';

/**
 * Pieces of code to `eval` in turn in one scope, from a bundle whose object is a function that starts a plugin.
 * The last gives a function that starts it, and then lets go of the code that only the start needs.
 */
export function splitIntoParts(bundle: string): string[] {
  const body = findNodeAfter(parse(bundle, { ecmaVersion: 5 }), 0, 'BlockStatement')!.node as BlockStatement;
  const text = new MagicString(bundle);
  const textOf = ({ start, end }: Node): string => text.slice(start, end);
  // Strict code would keep its variables from the next part.
  const statements = body.body.filter((statement) => !('directive' in statement));
  const last = statements.pop();
  if (last?.type !== 'ReturnStatement' || !last.argument)
    throw new Error('A bundle must be one function that ends by returning its object');
  const { names, runOnce } = findSetUp(body, last.argument);
  const spent = ['$start', ...names];
  // The heap is fullest during the start, so a constructor that runs once lets go of itself there and then.
  for (const [{ body }, name] of runOnce) text.appendLeft(body.start + 1, `${name}=null;`);
  // Variables and functions can be used above their declarations, so they come first.
  return [
    `var ${['$start', ...declaredIn(body)].join()}`,
    ...statements.filter(({ type }) => type === 'FunctionDeclaration').map(textOf),
    ...statements.filter(({ type }) => type !== 'FunctionDeclaration').map(textOf),
    `$start=(${textOf(last.argument)})`,
    `(function(){var $plugin=$start();${spent.map((name) => `${name}=null;`).join('')}return $plugin})`,
  ];
}
