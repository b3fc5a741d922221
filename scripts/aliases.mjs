// Gives `this` and the functions of `Math` names that can be shortened, and that an interpreter reaches in fewer steps.
import { ancestor, simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { parseModule, reserveNames } from './syntax.mjs';

/** With fewer, the declaration is longer than what it saves. */
const FEWEST_USES = 3;

/** Classes must have been lowered, because a field or a derived constructor has a `this` of another kind. */
export function aliasThis(code) {
  const program = parseModule(code);
  reserveNames(code, program, ['$this']);
  const usesByFunction = new Map();
  ancestor(program, {
    ThisExpression(use, ancestors) {
      const body = ancestors.findLast(
        ({ type }) => type === 'FunctionExpression' || type === 'FunctionDeclaration',
      )?.body;
      if (body && use.start > body.start) usesByFunction.set(body, [...(usesByFunction.get(body) ?? []), use]);
    },
  });
  const text = new MagicString(code);
  for (const [body, uses] of usesByFunction) {
    if (uses.length < FEWEST_USES) continue;
    text.appendLeft(body.start + 1, ' var $this = this;');
    for (const { start, end } of uses) text.overwrite(start, end, '$this');
  }
  return text.toString();
}

export function aliasMath(code) {
  const program = parseModule(code);
  const text = new MagicString(code);
  const names = new Set();
  simple(program, {
    CallExpression({ callee }) {
      if (callee.object?.name !== 'Math' || callee.computed) return;
      names.add(callee.property.name);
      text.overwrite(callee.start, callee.end, `$${callee.property.name}`);
    },
  });
  reserveNames(code, program, ['Math', ...[...names].map((name) => `$${name}`)]);
  for (const name of names) text.prepend(`var $${name} = Math.${name};\n`);
  return text.toString();
}
