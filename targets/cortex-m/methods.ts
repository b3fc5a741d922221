// Duktape reads ES6's short methods. Those cannot be constructors, which on the board saves each a table of properties.
import { parse, tokenizer, tokTypes } from 'acorn';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';

/** `{ name: function (a) {} }` becomes `{ name(a) {} }`. A script for the board never calls such a function with `new`. */
export function withShortMethods(script: string): string {
  const text = new MagicString(script);
  simple(parse(script, { ecmaVersion: 5 }), {
    Property({ key, value, kind }) {
      if (kind !== 'init' || value.type !== 'FunctionExpression' || value.id || key.type !== 'Identifier') return;
      // Duktape takes no keyword as a short method's name.
      const isKeyword =
        key.name === 'get' ||
        key.name === 'set' ||
        tokenizer(key.name, { ecmaVersion: 5 }).getToken().type !== tokTypes.name;
      if (!isKeyword) text.remove(key.end, script.indexOf('(', value.start));
    },
  });
  return text.toString();
}
