// Terser hands out the names of properties in the order in which it meets them, so the commonest would get two letters.
import { parse } from 'acorn';
import { simple } from 'acorn-walk';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];

function propertyCounts(source: string): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (name: string): void => void counts.set(name, (counts.get(name) ?? 0) + 1);
  simple(parse(source, { ecmaVersion: 'latest' }), {
    MemberExpression({ property, computed }) {
      if (!computed && property.type === 'Identifier') count(property.name);
    },
    Property({ key }) {
      if (key.type === 'Identifier') count(key.name);
      if (key.type === 'Literal') count(String(key.value));
    },
  });
  return counts;
}

/** A `nameCache` for terser that gives one letter to each of the commonest properties. */
export function shortNames(source: string, reserved: string[]): object {
  const counts = propertyCounts(source);
  // Terser would leave a property that already has one of these names as it is.
  const free = LETTERS.filter((letter) => !counts.has(letter));
  const commonest = [...counts].filter(([name]) => !reserved.includes(name)).sort(([, a], [, b]) => b - a);
  const entries = commonest.slice(0, free.length).map(([name], i) => [`$${name}`, free[i]]);
  return { props: { props: Object.fromEntries(entries) as Record<string, string> } };
}
