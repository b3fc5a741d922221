// Finds what a bundle needs only while it starts, such as its constructors, so that they can then leave the heap.
import type { AnyNode, BlockStatement, Function as FunctionNode, Identifier, Node } from 'acorn';
import { ancestor, recursive, simple } from 'acorn-walk';

const isFunction = (node: Node): node is FunctionNode => node.type.startsWith('Function');
const argumentsOf = (node: Node): Node[] => (node as { arguments?: Node[] }).arguments ?? [];

/** The variables and functions that a body declares, without those of the functions inside it. */
export function declaredIn(body: Node): string[] {
  const names: string[] = [];
  recursive(body, undefined, {
    FunctionExpression: () => {},
    FunctionDeclaration: ({ id }) => void names.push(id!.name),
    VariableDeclarator: ({ id }) => void names.push((id as Identifier).name),
  });
  return names;
}

/** The name of each declared function, and of each class's constructor: `var Name = $class(function () {}, {})`. */
function namedFunctions(body: BlockStatement): Map<FunctionNode, string> {
  const names = new Map<FunctionNode, string>();
  for (const statement of body.body) {
    if (statement.type === 'FunctionDeclaration') names.set(statement, statement.id.name);
    if (statement.type !== 'VariableDeclaration') continue;
    for (const { id, init } of statement.declarations) {
      const [construct, methods] = init?.type === 'CallExpression' ? init.arguments : [];
      if (construct?.type === 'FunctionExpression' && methods?.type === 'ObjectExpression')
        names.set(construct, (id as Identifier).name);
    }
  }
  return names;
}

/** The functions in the expression that gives the bundle's object, which run only to start it. */
function startingFunctions(body: BlockStatement, result: AnyNode): Set<Node> {
  const isResult = (id: AnyNode): boolean => result.type === 'Identifier' && (id as Identifier).name === result.name;
  const declarators = body.body.flatMap((node) => (node.type === 'VariableDeclaration' ? node.declarations : []));
  const functions = new Set<Node>();
  simple(declarators.find(({ id }) => isResult(id)) ?? result, { Function: (node) => void functions.add(node) });
  return functions;
}

export interface SetUp {
  /** The names that no code can use once the plugin has started. */
  names: string[];
  /** Of their functions, those that run at most once, and have no local that hides their own name. */
  runOnce: Map<FunctionNode, string>;
}

/** `result` is the bundle's object, which starts the plugin once. */
export function findSetUp(body: BlockStatement, result: AnyNode): SetUp {
  const named = namedFunctions(body);
  const starting = startingFunctions(body, result);
  const locals = new Map<Node, Set<string>>();
  simple(body, {
    Function: (node) =>
      void locals.set(node, new Set([...node.params.map((id) => (id as Identifier).name), ...declaredIn(node.body)])),
  });

  const lasting = new Set<string>();
  const usedBy = new Map([...named.values()].map((name) => [name, new Set<string>()]));
  /** For each name, the function around each of its uses. A use in a loop or a callback is there twice. */
  const users = new Map([...named.values()].map((name) => [name, [] as (FunctionNode | undefined)[]]));
  function noteUse(node: Node, _: unknown, ancestors: Node[]): void {
    if (node.type !== 'Identifier') return;
    const { name } = node as Identifier;
    const functions = ancestors.filter(isFunction);
    if (functions.some((around) => locals.get(around)!.has(name))) return;
    const user = functions.at(-1);
    const isInLoop = ancestors.some(({ type }) => /^(For|While|DoWhile)/.test(type));
    const isInCallback = ancestors.some(
      (around, i) => isFunction(around) && !named.has(around) && argumentsOf(ancestors[i - 1]).includes(around),
    );
    users.get(name)?.push(...(isInLoop || isInCallback ? [user, user] : [user]));
    // A function that is handed on, and not just called, may be called at any time.
    const isHandedOn = usedBy.has(name) && (ancestors.at(-2) as { callee?: Node }).callee !== node;
    if (isHandedOn || (user && !named.has(user) && !starting.has(user))) lasting.add(name);
    else if (user && named.has(user)) usedBy.get(named.get(user)!)!.add(name);
  }
  ancestor(body, {
    Identifier: noteUse,
    AssignmentExpression: ({ left }, state, ancestors) => noteUse(left, state, [...ancestors, left]),
  });
  // A set's loop also visits what is added during it.
  for (const name of lasting) for (const used of usedBy.get(name) ?? []) lasting.add(used);

  function runsOnce(node: FunctionNode | undefined, callees: Node[] = []): boolean {
    if (!node || starting.has(node)) return true;
    const name = named.get(node);
    if (!name || lasting.has(name) || callees.includes(node) || users.get(name)!.length !== 1) return false;
    return runsOnce(users.get(name)![0], [...callees, node]);
  }
  const runOnce = [...named].filter(([node, name]) => runsOnce(node) && !locals.get(node)!.has(name));
  return { names: declaredIn(body).filter((name) => !lasting.has(name)), runOnce: new Map(runOnce) };
}
