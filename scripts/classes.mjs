// Lowers each class to a constructor and one object of methods. TypeScript's own form spends a function and a scope on
// each class, and an assignment to the prototype on each method.
import { ancestor, simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { parseModule, refuse, reserveNames } from './syntax.mjs';

// Duktape gives every function an object as its `prototype`, which a method never needs.
const HELPER = `function $class(construct, methods, parent) {
  for (var name in methods) if (methods[name].prototype) methods[name].prototype = null;
  if (parent) for (name in parent.prototype) methods[name] = methods[name] || parent.prototype[name];
  construct.prototype = methods;
  return construct;
}
`;

const constructorOf = ({ body }) => body.body.find(({ kind }) => kind === 'constructor');

/** A method with a name such as `toString` would lose to Object's own when it is inherited. */
function isPlainMethod({ kind, computed, key, value, static: isStatic }) {
  const hasPlainName = !computed && key?.type === 'Identifier' && !(key.name in Object.prototype);
  return kind === 'method' && hasPlainName && !isStatic && !value.async && !value.generator;
}

/** Refuses what would behave differently once the methods are copied, with no chain of prototypes. */
function checkSubset(code, program, classes) {
  const names = classes.map(({ id }) => id.name);
  const parents = classes.flatMap(({ superClass }) => superClass?.name ?? []);
  const fail = (node, reason) => refuse(code, node, reason);
  reserveNames(code, program, ['$class']);
  ancestor(program, {
    Class(node) {
      if (!classes.includes(node)) fail(node, 'Declare each class at the top of a module, with a name of its own');
      const odd = node.body.body.find((member) => member.kind !== 'constructor' && !isPlainMethod(member));
      if (odd) fail(odd, `${node.id.name} may have only plain methods, with names that Object does not have`);
      if (node.superClass && !(names.includes(node.superClass.name) && constructorOf(node))) {
        fail(node, `${node.id.name} may extend only a class of the same bundle, and then needs a constructor`);
      }
    },
    VariablePattern(id, ancestors) {
      const isInConstructor = ancestors.some(({ kind }) => kind === 'constructor');
      if (isInConstructor && parents.includes(id.name)) fail(id, `A local ${id.name} hides that class, so rename it`);
    },
    ReturnStatement(node, ancestors) {
      const method = ancestors[ancestors.findLastIndex(({ type }) => type.includes('Function')) - 1];
      if (node.argument && method.kind === 'constructor') fail(node, 'A constructor may not return a value');
    },
    MemberExpression(node) {
      if (node.object.type === 'Super') fail(node, '`super` may only be called. Give the shared method its own name');
      if (node.property.name === 'constructor') fail(node, 'A lowered class has no `constructor`. Name the class');
    },
    MetaProperty: (node) => fail(node, 'ES5 has no `new.target` or `import.meta`. Pass the value in'),
    BinaryExpression(node) {
      if (node.operator === 'instanceof' && parents.includes(node.right.name)) {
        fail(node, `A lowered subclass is no instance of ${node.right.name}. Test a field instead`);
      }
    },
  });
}

function lower(code, text, node) {
  const { id, superClass, body } = node;
  const constructor = constructorOf(node);
  simple(body, {
    CallExpression(call) {
      if (call.callee.type !== 'Super') return;
      const [first] = call.arguments;
      const opening = code.indexOf('(', call.callee.end);
      text.overwrite(call.start, opening + 1, `${superClass.name}.call(this${first ? ', ' : ''}`);
    },
  });
  const source = ({ value }) => `function ${text.slice(value.start, value.end)}`;
  const methods = body.body.filter((one) => one !== constructor).map((one) => `${one.key.name}: ${source(one)}`);
  const parts = [constructor ? source(constructor) : 'function () {}', `{\n${methods.join(',\n')}\n}`];
  if (superClass) parts.push(superClass.name);
  return `const ${id.name} = /*#__PURE__*/ $class(${parts.join(', ')});`;
}

export function lowerClasses(code) {
  const program = parseModule(code);
  const classes = program.body.filter(({ type }) => type === 'ClassDeclaration');
  checkSubset(code, program, classes);
  const text = new MagicString(code);
  for (const node of classes) text.overwrite(node.start, node.end, lower(code, text, node));
  return HELPER + text.toString();
}
