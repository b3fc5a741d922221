// A specialised step is one long function, and MuJS has room for only 256 values on its whole stack.
// Most of its variables are in use for a few lines only, so they can take turns with one name.
import { parse, type FunctionDeclaration, type Identifier, type Node, type VariableDeclaration } from 'acorn';
import { full, simple } from 'acorn-walk';
import MagicString from 'magic-string';

/** Without closures, a variable is dead before the statement or loop of its first mention, and after that of its last. */
function onlyDeclaration(fn: FunctionDeclaration): VariableDeclaration | undefined {
  const [first] = fn.body.body;
  let isStraight = first?.type === 'VariableDeclaration';
  full(fn.body, (node) => {
    if (node !== first && /ForIn|While|Function|VariableDeclaration/.test(node.type)) isStraight = false;
  });
  return isStraight ? (first as VariableDeclaration) : undefined;
}

function share(fn: FunctionDeclaration, declaration: VariableDeclaration, text: MagicString, source: string): void {
  const nameOf = ({ id }: VariableDeclaration['declarations'][number]): string => (id as Identifier).name;
  const bare = declaration.declarations.filter(({ init }) => !init).map(nameOf);
  const mentions = new Map<string, Identifier[]>(bare.map((name) => [name, []]));
  for (const statement of fn.body.body.slice(1)) {
    full(
      statement,
      (node) => void (node.type === 'Identifier' && mentions.get((node as Identifier).name)?.push(node as Identifier)),
    );
  }
  const wholes: Node[] = [];
  const keepWhole = (node: Node): void => void wholes.push(node);
  simple(fn.body, { ForStatement: keepWhole, ExpressionStatement: keepWhole });
  const spans = [...mentions.values()]
    .filter((nodes) => nodes.length > 0)
    .map((nodes) => {
      const around = wholes.filter((whole) => nodes.some(({ start }) => start >= whole.start && start < whole.end));
      const extent = [...nodes, ...around];
      return {
        nodes,
        start: Math.min(...extent.map(({ start }) => start)),
        end: Math.max(...extent.map(({ end }) => end)),
      };
    });
  const names = bare.toSorted((a, b) => a.length - b.length);
  const busyUntil: number[] = [];
  for (const { nodes, start, end } of spans.sort((a, b) => a.start - b.start)) {
    const free = busyUntil.findIndex((until) => until <= start);
    const slot = free < 0 ? busyUntil.length : free;
    busyUntil[slot] = end;
    for (const node of nodes) text.overwrite(node.start, node.end, names[slot]);
  }
  const initialised = declaration.declarations
    .filter(({ init }) => init)
    .map(({ start, end }) => source.slice(start, end));
  text.overwrite(
    declaration.start,
    declaration.end,
    `var ${[...names.slice(0, busyUntil.length), ...initialised].join()};`,
  );
}

/** Only for functions with so many variables that they can only be the specialiser's. */
const MANY = 24;

export function shareVariables(source: string): string {
  const text = new MagicString(source);
  simple(parse(source, { ecmaVersion: 5 }), {
    FunctionDeclaration(node) {
      const declaration = onlyDeclaration(node as FunctionDeclaration);
      const bareCount = declaration?.declarations.filter(({ init }) => !init).length ?? 0;
      if (bareCount > MANY) share(node as FunctionDeclaration, declaration!, text, source);
    },
  });
  return text.toString();
}
