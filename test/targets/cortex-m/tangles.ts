// Bodies of functions of a, b and c that are dense in copies, tests and jumps. They may call `pick(x, y)`.
import fc from 'fast-check';

type Text = fc.Arbitrary<string>;

const text = (parts: TemplateStringsArray, ...holes: Text[]): Text =>
  fc.tuple(...holes).map((fillings) => String.raw(parts, ...fillings));

const variable = fc.constantFrom('a', 'b', 'c', 'd');
const leaf = fc.oneof(variable, variable, fc.constantFrom('0', '1', '2.5', 'o.x', 'true'));
const operator = fc.constantFrom('+', '-', '*', '&', '<', '<=', '>', '>=', '===', '!==', '==', '&&', '||', ',');
const assignment = fc.constantFrom('=', '=', '+=', '-=');

function expression(depth: number): Text {
  if (depth === 0) return leaf;
  const inner = expression(depth - 1);
  return fc.oneof(
    leaf,
    { arbitrary: text`(${inner} ${operator} ${inner})`, weight: 4 },
    text`(${inner} ? ${inner} : ${inner})`,
    text`(${variable} ${assignment} ${inner})`,
    text`(${fc.oneof(fc.constant('o.x'), text`list[${inner} & 1]`)} ${assignment} ${inner})`,
    fc.oneof(text`(${variable}++)`, text`(++${variable})`, text`(${variable}--)`, text`!${inner}`),
    fc.oneof(text`pick(${inner}, ${inner})`, text`o.pick(${inner})`, text`[${inner}, ${inner}][1]`),
  );
}

const value = expression(3);

/** Every loop spends fuel, so that it ends. */
function statements(depth: number, isInLoop: boolean): Text {
  const kinds = [text`${variable} ${assignment} ${value};`, text`${variable} = ${variable};`, text`${value};`];
  if (isInLoop) kinds.push(text`if (${value}) ${fc.constantFrom('break', 'continue')};`);
  if (depth > 0) {
    const [block, body] = [statements(depth - 1, isInLoop), statements(depth - 1, true)];
    kinds.push(
      text`if (${value}) { ${block} } else { ${block} }`,
      text`for (; fuel-- > 0 && ${value}; ${variable}++) { ${body} }`,
      text`for (var i = 0; i < 2; i++) { if (fuel-- < 0) break; ${body} }`,
      fc.oneof(text`do { ${body} } while (${value} && fuel-- > 0);`, text`for (${variable} in list) { ${body} }`),
      text`switch (${value}) { case 0: ${block} case ${variable}: ${block} break; default: ${block} }`,
    );
  }
  return fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 3 }).map((list) => list.join(' '));
}

export const tangledBodies = text`var d, fuel = 12, o = { x: 1, pick: pick }, list = [2, 3]; ${statements(2, false)}
  return [${value}, a, ${variable}, o.x, list, fuel].join();`;
