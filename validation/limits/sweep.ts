// Tools for sweeps over cases.

export type Sweep<Case> = { [Key in keyof Case]: readonly Case[Key][] };

/** Every combination of the values given for each key. The last key varies fastest. */
export function combinations<Case>(values: Sweep<Case>): Case[] {
  let cases: object[] = [{}];
  for (const [key, options] of Object.entries<readonly unknown[]>(values))
    cases = cases.flatMap((one) => options.map((value) => ({ ...one, [key]: value })));
  return cases as Case[];
}

/** Computes once for each set of arguments, which must be plain data. */
export function remembered<Args extends unknown[], Result>(compute: (...args: Args) => Result) {
  const results = new Map<string, Result>();
  return (...args: Args): Result => {
    const key = JSON.stringify(args);
    if (!results.has(key)) results.set(key, compute(...args));
    return results.get(key)!;
  };
}

export function worstBy<Item>(items: Item[], badness: (item: Item) => number): Item {
  return items.reduce((worst, item) => (badness(item) > badness(worst) ? item : worst));
}
