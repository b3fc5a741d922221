// The routines of the specialised script: one for each method and each object that it is called on.
import { parseExpressionAt, type FunctionExpression } from 'acorn';
import type { Slot, Storage } from './storage.js';

/** What an expression comes to: a value known now, or code for the device. */
export type Value = { known: unknown } | { code: string };

export interface Call {
  fn: object;
  receiver: unknown;
  args: Value[];
}

export interface Routine {
  name: string;
  parameters: string[];
  variables: Set<string>;
  callees: Set<Routine>;
  body: string;
}

/** What a first translation, with nothing inlined, finds out for the second. */
export interface Findings {
  callSites: Map<string, number>;
  written: Set<Slot>;
}

export class Program {
  readonly routines = new Map<string, Routine>();
  readonly findings: Findings = { callSites: new Map(), written: new Set() };
  private readonly trees = new Map<object, FunctionExpression>();
  private names = 0;

  /** `scope` is the runtime's module-level names; `kept` its functions that are called as they are. */
  constructor(
    readonly storage: Storage,
    readonly scope: Record<string, unknown>,
    readonly kept: Map<unknown, string>,
    private readonly identities: unknown[],
    readonly earlier?: Findings,
  ) {}

  /** Calls with equal keys can share a routine. */
  keyOf({ fn, receiver, args }: Call): string {
    const identity = (thing: unknown): number =>
      this.identities.includes(thing) ? this.identities.indexOf(thing) : this.identities.push(thing) - 1;
    return [fn, receiver, ...args.map(objectOf)].map(identity).join();
  }

  treeOf(fn: object): FunctionExpression {
    if (!this.trees.has(fn))
      this.trees.set(fn, parseExpressionAt(String(fn), 0, { ecmaVersion: 5 }) as FunctionExpression);
    return this.trees.get(fn)!;
  }

  newName(stem: string): string {
    return `${stem}_${this.names++}`;
  }
}

export function objectOf(value: Value): object | undefined {
  const isObject = 'known' in value && value.known !== null && ['object', 'function'].includes(typeof value.known);
  return isObject ? (value.known as object) : undefined;
}
