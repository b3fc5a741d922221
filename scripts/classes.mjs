// Lowers each class to a constructor and one object of methods. TypeScript's own form spends a function and a scope on
// each class, and an assignment to the prototype on each method.
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { parseModule } from './syntax.mjs';

// Duktape gives every function an object as its `prototype`, which a method never needs.
const HELPER = `function $class(construct, methods, parent) {
  for (var name in methods) methods[name].prototype = null;
  if (parent) for (name in parent.prototype) methods[name] = methods[name] || parent.prototype[name];
  construct.prototype = methods;
  return construct;
}
`;

const isPlain = (member) => ['constructor', 'method'].includes(member.kind) && !member.static && !member.computed;

function lower(text, { id, superClass, body }) {
  const constructor = body.body.find(({ kind }) => kind === 'constructor');
  if (!body.body.every(isPlain) || (superClass && !constructor)) {
    throw new Error(`${id.name} may have only plain methods, and needs a constructor if it extends a class`);
  }
  simple(body, {
    CallExpression({ callee, arguments: [first] }) {
      if (callee.type !== 'Super') return;
      text.overwrite(callee.start, callee.end + 1, `${superClass.name}.call(this${first ? ', ' : ''}`);
    },
  });
  const source = ({ value }) => `function ${text.slice(value.start, value.end)}`;
  const methods = body.body.filter((one) => one !== constructor).map((one) => `${one.key.name}: ${source(one)}`);
  const parts = [constructor ? source(constructor) : 'function () {}', `{\n${methods.join(',\n')}\n}`];
  if (superClass) parts.push(superClass.name);
  return `const ${id.name} = /*#__PURE__*/ $class(${parts.join(', ')});`;
}

export function lowerClasses(code) {
  const classes = parseModule(code).body.filter(({ type }) => type === 'ClassDeclaration');
  const text = new MagicString(code);
  for (const node of classes) text.overwrite(node.start, node.end, lower(text, node));
  return HELPER + text.toString();
}
